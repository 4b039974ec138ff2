"""One case for each feature, worked by hand. As it stands, `tiny_study` costs 18."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from tests.studies import TINY_LANES, table


@dataclass(frozen=True)
class Case:
    objective: float
    study: dict  # the arguments of `tiny_study`
    scenario: dict = field(default_factory=dict)
    # How the audit objects to the plan of a model that lacks the feature: by a rule, or by the plan's "cost".
    caught_by: str = ""  # by default, the rule of the feature's name
    # For a feature that only adds choices, so that the plan without it is sound: how to spoil the plan with
    # it.
    breach: Callable | None = None


def with_decision(name, **cells):
    return lambda plan: replace(plan, decisions={name: plan.decisions[name].assign(**cells)})


NETWORK = {"model": "network"}
NINE_A_PERIOD = "capacity; 9"
DEAR_METZ = {"Metz": {"fixed_cost": 10}}
NO_STORAGE = {"storage_capacity": 0}
BOXES = "customer,period,quantity; Nantes,1,4; Nantes,2,10; Rennes,1,2; Rennes,2,2"
FROM_CARD = {
    "site": {"Works": {"role": "plant"}},
    "lane": {("Works", "Hub"): {"unit_cost": 0}},
    "products": "product,production_cost; Boxes,0; Card,3",
    "demand": table(BOXES).assign(product="Boxes"),
    "makes": "plant,product; Works,Boxes; Works,Card",
    "components": "product,component,quantity; Boxes,Card,2",
}
SLOW_OR_DEAR = table(TINY_LANES.replace("Hub,Lyon,0,0", "Hub,Lyon,0,3; Hub,Lyon,0.25,0"))
ONE_DEVIATION = 0.8413447460685429  # the service level at which z is 1
LONG_TO_RENNES = {
    "lane": {
        (depot, customer): {"distance_km": 500 if (depot, customer) == ("Lyon", "Rennes") else 100}
        for depot in ("Lyon", "Metz")
        for customer in ("Nantes", "Rennes")
    },
    "rates": "leg,cost_per_unit_km,co2_per_unit_km; rdc-customer,0,0.1",
}
UNCERTAIN = {
    "settings": {"service_level": ONE_DEVIATION, "review_days": 0},
    "site": {"Lyon": {"replenishment_days": 7}, "Metz": {"replenishment_days": 7}},
    "lane": {("Metz", "Rennes"): {"unit_cost": 0.5}},
    "variability": "customer,deviation; Nantes,3; Rennes,4",
}

CASES = {
    # From Lyon, all emits 340. Metz takes one period's 2 for Rennes, which emit 80 less and cost 6 more.
    "carbon": Case(24, LONG_TO_RENNES | {"settings": {"co2_cap": 260}}, caught_by="co2_cap"),
    # The Hub could hold the 3 that must be made early, but only for customers of its own. So they are late.
    "cdc_balance": Case(
        318,
        {
            "capacity": NINE_A_PERIOD,
            "site": {"Hub": {"ships_direct": "yes"}, "Lyon": NO_STORAGE, "Metz": NO_STORAGE},
        },
    ),
    # 36 of card, at 3.
    "components": Case(126, FROM_CARD, caught_by="balance"),
    # Lyon holds half of a week's 9, for two periods.
    "cycle_stock": Case(27, {"settings": {"service_level": 0.5}}, caught_by="cost"),
    # Metz serves Rennes' 4, at 4.
    "max_customers": Case(30, {"site": {"Lyon": {"max_customers": 1}}}),
    # The lane to Lyon is paid for 60, at 0.5. That is still less than the 58 that Metz costs in all.
    "min_billed": Case(
        48, {"lane": {("Hub", "Lyon"): {"unit_cost": 0.5, "min_billed": 30}}}, caught_by="cost"
    ),
    # Lyon could serve only 9 a period, so Metz serves all.
    "min_throughput": Case(58, {"site": {"Lyon": {"min_throughput": 10}}}),
    # Metz stays open, and ships 1 at 3.
    "opening_backlog": Case(
        31, {"site": DEAR_METZ, "opening_backlog": "site,customer,quantity; Metz,Nantes,1"}
    ),
    # Metz's 5 go back at 0.5.
    "opening_stock": Case(
        20.5,
        {"opening_stock": "site,quantity; Metz,5", "lane": {("Hub", "Metz"): {"unit_cost": 0.5}}},
        {"force_shut": ["Metz"]},
    ),
    # Three days on the way cost 3/7 a unit, so the dearer lane at 0.25 is the one to keep.
    "pipeline_stock": Case(22.5, {"lanes": SLOW_OR_DEAR}, NETWORK, caught_by="cost"),
    # 3 of period 2's 12 are made early and held.
    "production_capacity": Case(21, {"capacity": NINE_A_PERIOD}),
    # 9 come back at 1, and 4.5 are scrapped at 2. The other 4.5 are sold again, so 13.5 are made, at 6.
    "returns": Case(
        117,
        {"products": "product,production_cost,return_rate,recovery_share,scrap_cost; Boxes,6,0.5,0.5,2"},
        breach=with_decision("kept_returns", quantity=4.0),
    ),
    # Metz would save 2 on Rennes. But two depots hold 3 + 4, and one only 5, for two periods.
    "safety_stock": Case(28, UNCERTAIN, caught_by="cost"),
    # Lyon opens at 7, and Metz closes at 4.
    "site_changes": Case(
        29,
        {
            "site": {
                "Lyon": {"status": "candidate", "opening_cost": 7},
                "Metz": {"fixed_cost": 10, "closing_cost": 4},
            }
        },
        {"model": "open-closed"},
        caught_by="cost",
    ),
    "site_count": Case(28, {"site": DEAR_METZ}, {"open_rdcs": 2}),
    # A large Lyon costs 6, and 0.5 for each of the 18.
    "sizes": Case(
        33,
        {
            "site": {"Lyon": {"throughput_capacity": 5}},
            "sizes": "site,size,fixed_cost,handling_cost,throughput_capacity; Lyon,Large,6,0.5,20",
        },
        breach=with_decision("sizes", size="Huge"),
    ),
    # Metz holds the 3 that are made early, so it serves Nantes' 10.
    "storage_capacity": Case(41, {"capacity": NINE_A_PERIOD, "site": {"Lyon": NO_STORAGE}}),
    # Only 14 of the 18 are near Lyon, so Metz takes one period's 2 for Rennes.
    "targets": Case(24, LONG_TO_RENNES | {"targets": "share,within_km; 0.85,200"}),
    # Period 2 is 1 over, which Metz takes at 3.
    "throughput_capacity": Case(20, {"site": {"Lyon": {"throughput_capacity": 11}}}, {"sourcing": "split"}),
}
