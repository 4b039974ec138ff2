"""Each rule, in a case worked by hand in which it binds. Without it, `tiny_study` costs 18."""

import pytest

from lapcore import Scenario, solve
from lapcore.modelling.plan.audit import RULES
from tests.studies import tiny_study

NINE_A_PERIOD = "capacity; 9"
DATED = {"lead_in_periods": 0}
BUSY_LYON = {"site": {"Lyon": {"throughput_capacity": 11}}}
DEAR_METZ = {"site": {"Metz": {"fixed_cost": 10}}}

# rule, what changes in the study, the scenario, the objective
CASES = [
    # Nantes' 14 go by Metz, at 3.
    ("lanes", {"lane": {("Lyon", "Nantes"): {"allowed": "no"}}}, {}, 46),
    # 3 of period 2's 12 are made early and held.
    ("production_capacity", {"capacity": NINE_A_PERIOD}, {}, 21),
    # A blank limit is none, so all 18 can be made in period 1.
    ("production_capacity", {"capacity": "period,capacity; 1,; 2,0"}, {}, 30),
    # The CDC cannot hold those 3 either, so they are late.
    (
        "cdc_balance",
        {"capacity": NINE_A_PERIOD, "site": {name: {"storage_capacity": 0} for name in ("Lyon", "Metz")}},
        {},
        318,
    ),
    # Period 2 is 1 over: Metz takes 1 of Nantes', or all of Rennes' 2, or Rennes for good.
    ("throughput_capacity", BUSY_LYON, {"sourcing": "split"}, 20),
    ("sourcing", BUSY_LYON, {"sourcing": "single"}, 24),
    ("sourcing", BUSY_LYON, {"sourcing": "fixed"}, 30),
    ("throughput_capacity", {"site": {"Hub": {"throughput_capacity": 9}}}, {}, 21),
    # 3 days round to no period, and are too slow all the same.
    (
        "delivery_time",
        {
            "lane": {("Lyon", "Nantes"): {"lead_days": 3}},
            "customers": "customer,max_lead_days; Nantes,2; Rennes,",
        },
        {},
        46,
    ),
    # Nantes' first 4 would have to leave Lyon in period 0.
    ("dispatch", {"settings": DATED, "lane": {("Lyon", "Nantes"): {"lead_days": 7}}}, {}, 26),
    ("backlog", {"settings": DATED, "capacity": "period,capacity; 1,5; 2,13"}, {}, 118),
    # 12 made in period 2 arrive in period 1 of the next year, and 6 of them wait.
    (
        "depot_balance",
        {
            "capacity": "period,capacity; 1,6; 2,12",
            "lane": {("Hub", n): {"lead_days": 7} for n in ("Lyon", "Metz")},
        },
        {},
        24,
    ),
    ("open_site", {"site": {"Lyon": {"fixed_cost": 100}}}, {}, 58),
    ("max_customers", {"site": {"Lyon": {"max_customers": 1}}}, {}, 30),
    # Metz holds the 3, so it serves Nantes' 10.
    ("storage_capacity", {"capacity": NINE_A_PERIOD, "site": {"Lyon": {"storage_capacity": 0}}}, {}, 41),
    # Metz's 5 go back at 0.5.
    (
        "opening_stock",
        {"opening_stock": "site,quantity; Metz,5", "lane": {("Hub", "Metz"): {"unit_cost": 0.5}}},
        {"force_shut": ["Metz"]},
        20.5,
    ),
    ("opening_backlog", {**DEAR_METZ, "opening_backlog": "site,customer,quantity; Metz,Nantes,1"}, {}, 31),
    (
        "site_changes",
        {
            "site": {
                "Lyon": {"status": "candidate", "opening_cost": 7},
                "Metz": {"fixed_cost": 10, "closing_cost": 4},
            }
        },
        {"model": "open-closed"},
        29,
    ),
    ("forced_sites", DEAR_METZ, {"force_open": ["Metz"]}, 28),
    ("forced_sites", {"site": {"Lyon": {"status": "candidate"}}}, {"as_is": True}, 58),
    ("site_count", DEAR_METZ, {"open_rdcs": 2}, 28),
]


def test_with_no_rule_binding_the_nearest_depot_serves_all():
    result = solve(tiny_study(**DEAR_METZ))
    assert (result.objective, result.open_sites) == (pytest.approx(18), ["Hub", "Lyon"])


@pytest.mark.parametrize(("rule", "changes", "scenario", "objective"), CASES, ids=[case[0] for case in CASES])
def test_rule_binds(rule, changes, scenario, objective):
    result = solve(tiny_study(**changes), Scenario(gap=0, **scenario))
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))


def test_every_rule_has_a_case():
    assert {case[0] for case in CASES} == set(RULES)


def test_one_off_costs_stand_beside_the_total_unless_sites_change_by_period():
    sites = {
        "Lyon": {"status": "candidate", "opening_cost": 7},
        "Metz": {"fixed_cost": 10, "closing_cost": 4},
    }
    result = solve(tiny_study(site=sites))
    assert result.total_cost == pytest.approx(18)
    assert result.one_off_costs == {"opening": 7, "closing": 4}


def test_the_late_penalty_is_in_the_objective_and_in_no_cost():
    result = solve(tiny_study(DATED, capacity="period,capacity; 1,5; 2,13"))
    assert (result.total_cost, result.late_quantity) == pytest.approx((18, 1))
    assert any("leave one period late" in note for note in result.notes)


def test_a_site_opens_for_the_peak_alone():
    study = tiny_study(site={"Lyon": {"fixed_cost": 40}})  # Lyon saves 14 in period 1, and 26 in period 2
    result = solve(study, Scenario(model="open-closed"))
    assert result.plan.open_sites.query("site == 'Lyon'").period.tolist() == [2]
    assert result.total_cost == pytest.approx(20 + 12 + 20)


def test_every_cost_key_by_hand():
    study = tiny_study(
        site={
            "Works": {"role": "plant", "production_cost": 2},
            "Hub": {"fixed_cost": 30, "handling_cost": 0.5},
            "Lyon": {"fixed_cost": 8, "handling_cost": 0.25},
            "Metz": {"fixed_cost": 99},
        },
        lane={("Works", "Hub"): {"unit_cost": 3}, ("Hub", "Lyon"): {"unit_cost": 0.1}},
        products="product,production_cost,holding_cost; Boxes,5,1",
        capacity="plant,capacity; Works,9",
        site_costs="site,period,fixed_cost; Lyon,2,6",
    )
    charged = {key: cost for key, cost in solve(study, Scenario(model="three-stage")).costs.items() if cost}
    assert charged == pytest.approx(
        {
            "production": 18 * 7,
            "plant_transport": 18 * 3,
            "inbound_transport": 1.8,
            "outbound_transport": 18,
            "cdc_handling": 9,
            "rdc_handling": 4.5,
            "cdc_fixed": 30,
            "rdc_fixed": 4 + 6,
            "holding": 3,
        }
    )
