"""A study with no plan names its causes, and the remedies that it offers work."""

from types import SimpleNamespace

import pytest

from lapcore import Scenario, solve
from lapcore.modelling import solve as solving
from lapcore.modelling.solver import deadline as deadlines
from lapcore.modelling.solver.diagnosis import relaxed
from lapcore.modelling.solver.search.branch_and_bound import Search
from tests.modelling.features.cases import FROM_CARD
from tests.studies import tiny_study

SLOW_TO_NANTES = {
    "lane": {("Lyon", "Nantes"): {"lead_days": 2}, ("Metz", "Nantes"): {"lead_days": 3}},
    "customers": "customer,max_lead_days; Nantes,1; Rennes,",
}
ONLY_LYON_REACHES = {"lane": {("Metz", "Nantes"): {"allowed": "no"}}}
PLANTS = {
    "site": {"Works": {"role": "plant"}, "Mill": {"role": "plant"}},
    "lane": {(plant, "Hub"): {"unit_cost": 0} for plant in ("Works", "Mill")},
}


def both(**cells):
    return {"site": {"Lyon": cells, "Metz": cells}}


# what changes in the study, the scenario, and for each rule to blame some of its words
CASES = {
    "too far": (
        SLOW_TO_NANTES,
        {},
        {"delivery_time": "No site reaches Nantes in 1 day; the fastest is Lyon, in 2."},
    ),
    "capacity": ({"capacity": "capacity; 8"}, {}, {"production_capacity": "2 short. It takes 12.5% more"}),
    "capacity comes too late": (
        {
            "settings": {"lead_in_periods": 0},
            "demand": "customer,period,quantity; Nantes,1,10; Rennes,3,1",
            "capacity": "period,capacity; 1,4; 2,4; 3,50",
        },
        {},
        {"production_capacity": "Up to period 2"},
    ),
    "cold start": (
        {"settings": {"lead_in_periods": 0, "production_lead_days": 14}},
        {},
        {"dispatch": "Give a lead-in of 2 periods"},
    ),
    "forced shut": (
        ONLY_LYON_REACHES,
        {"force_shut": ["Lyon"]},
        {"forced_sites": "Lyon would, but is forced shut"},
    ),
    "more sites than there are": ({}, {"open_rdcs": 3}, {"site_count": "only 2 may open"}),
    "too few sites": (
        {"lane": {("Metz", "Nantes"): {"allowed": "no"}, ("Lyon", "Rennes"): {"allowed": "no"}}},
        {"open_rdcs": 1},
        {"site_count": "The nearest number that does is 2."},
    ),
    "throughput": (
        {**ONLY_LYON_REACHES, "site": {"Lyon": {"throughput_capacity": 5}}},
        {},
        {"throughput_capacity": "Lyon would have to ship 7"},
    ),
    "single sourcing alone": (
        {"demand": "customer,period,quantity; Nantes,1,10", **both(throughput_capacity=6)},
        {},
        {"sourcing": "Only single sourcing is to blame", "throughput_capacity": "Or, with no order split"},
    ),
    "nobody open makes it": (
        PLANTS | {"makes": "plant,product; Works,Boxes"},
        {"force_shut": ["Works"]},
        {"forced_sites": "cannot get goods to Nantes and Rennes. Works would, but is forced shut."},
    ),
    "a site on the way is shut": (
        PLANTS,
        {"model": "network", "force_shut": ["Hub", "Mill", "Metz"]},
        {"forced_sites": "cannot get goods to Nantes and Rennes. Hub would, but is forced shut."},
    ),
    "a shut site hides a full one, once the opening stock is gone": (
        {
            **ONLY_LYON_REACHES,
            "site": {"Lyon": {"throughput_capacity": 8}},
            "opening_stock": "site,quantity; Lyon,1",
        },
        {"model": "network", "force_shut": ["Hub"]},
        {
            "forced_sites": "Hub would, but is forced shut.",
            "throughput_capacity": "Lyon would have to ship 10",
        },
    ),
    "two limits that share a factor": (
        {
            **ONLY_LYON_REACHES,
            "site": {"Lyon": {"storage_capacity": 2}, "Hub": {"throughput_capacity": 20}},
            "opening_stock": "site,quantity; Lyon,20; Metz,22",
        },
        {"force_shut": ["Metz"]},
        {"storage_capacity": "Lyon would have to store", "throughput_capacity": "Hub would have to ship 22"},
    ),
    "returns come too late for the start": (
        FROM_CARD
        | {
            "settings": {"lead_in_periods": 0, "production_lead_days": 7},
            "site": {"Works": {"role": "plant", "ships_direct": "yes"}},
            "products": "product,return_rate,returns_as; Boxes,0.1,Card; Card,0,",
        },
        {},
        {"dispatch": "Give a lead-in of 2 periods"},
    ),
    "only one of the shut depots has a supply": (
        {"lane": {("Hub", "Lyon"): {"allowed": "no"}}},
        {"force_shut": ["Lyon", "Metz"]},
        {"forced_sites": "Metz would, but is forced shut."},
    ),
    "a shut plant has capacity": (
        PLANTS | {"capacity": "plant,capacity; Works,8"},
        {"model": "network", "force_shut": ["Mill"]},
        {"production_capacity": "Letting Mill open may help"},
    ),
    "the size that ships enough stores too little": (
        {
            "demand": "customer,period,quantity; Nantes,3,10",
            "capacity": "capacity; 4",
            "site": {"Lyon": {"throughput_capacity": 2, "storage_capacity": 50}},
            "sizes": "site,size,throughput_capacity,storage_capacity; Lyon,Dock,50,1",
            **ONLY_LYON_REACHES,
        },
        {},
        {"storage_capacity": "Lyon, at size Dock, would have to store 2 in"},
    ),
    "a plant's capacity, in its own units": (
        PLANTS
        | {"makes": "plant,product,capacity_use; Works,Boxes,2", "capacity": "plant,capacity; Works,12"},
        {},
        {"production_capacity": "beyond it at Works in periods 1 and 2. It takes 50% more"},
    ),
    "even the largest size": (
        {
            **ONLY_LYON_REACHES,
            "site": {"Lyon": {"throughput_capacity": 3}},
            "sizes": "site,size,handling_cost,throughput_capacity; Lyon,Large,1,5",
        },
        {},
        {"throughput_capacity": "Lyon, at size Large, would have to ship 7 in periods 1 and 2, and"},
    ),
    "too far and too little capacity": (
        {**SLOW_TO_NANTES, "capacity": "capacity; 8"},
        {},
        {"delivery_time": "Nantes", "production_capacity": "2 short"},
    ),
    "too little capacity and too little throughput": (
        {"capacity": "capacity; 8", **both(throughput_capacity=3)},
        {"sourcing": "split"},
        {"production_capacity": "2 short", "throughput_capacity": "its throughput_capacity is 3"},
    ),
}


@pytest.mark.parametrize(
    ("name", "as_if_large"),
    [*((name, False) for name in CASES), *((name, True) for name in ("too few sites", "throughput"))],
)
def test_causes_are_named_and_their_remedies_give_a_plan(name, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(relaxed, "LARGE", 0)
    changes, options, expected = CASES[name]
    study, scenario = tiny_study(**changes), Scenario(**options)
    result = solve(study, scenario)
    assert (result.status, result.plan, result.total_cost) == ("infeasible", None, None)
    said = {finding.rule: finding.text for finding in result.findings}
    assert said.keys() == expected.keys()
    for rule, words in expected.items():
        assert words in said[rule]
    remedies = {key: value for finding in result.findings for key, value in finding.changes.items()}
    assert solve(study, scenario.replace(**remedies)).status == "optimal"


@pytest.mark.parametrize(
    ("changes", "rule", "words"),
    [
        (
            {**ONLY_LYON_REACHES, "site": {"Lyon": {"min_throughput": 10}}},
            "min_throughput",
            "has Lyon open, serving 2 less in all",
        ),
        (FROM_CARD | {"makes": "plant,product; Works,Boxes"}, "makes", "No plant makes Card."),
        (
            FROM_CARD
            | {"makes": "plant,product; Works,Card", "opening_stock": "site,product,quantity; Lyon,Boxes,3"},
            "makes",
            "No plant makes Boxes. Add a row for it to the makes table. There is too little from opening",
        ),
        (
            FROM_CARD | PLANTS | {"makes": "plant,product; Works,Boxes; Mill,Card"},
            "lanes",
            "Making Boxes takes Card, and no lane brings that to Works.",
        ),
        ({"lane": {("Lyon", "Hub"): {"unit_cost": 1}}}, "lanes", "Goods start nowhere"),
    ],
)
def test_causes_that_only_the_study_can_mend(changes, rule, words):
    (finding,) = solve(tiny_study(**changes)).findings
    assert (finding.rule, words in finding.text, finding.changes) == (rule, True, {})


def test_a_small_component_takes_little_of_the_early_capacity():
    changes = {
        "demand": "customer,product,period,quantity; Nantes,Boxes,3,10",
        "components": "product,component,quantity; Boxes,Card,0.1",
        "capacity": "plant,period,capacity; Works,1,1; Works,2,10; Works,3,0",
    }
    result = solve(tiny_study({"lead_in_periods": 0, "production_lead_days": 7}, **FROM_CARD | changes))
    assert (result.status, result.objective) == ("optimal", pytest.approx(3 + 10))


def test_goods_that_all_come_back_need_no_maker():
    changes = {"products": "product,return_rate; Boxes,1; Card,0", "makes": "plant,product; Works,Card"}
    result = solve(tiny_study(**FROM_CARD | changes))
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 * 18))


def test_a_shut_rdc_is_not_offered_for_a_full_cdc():
    study = tiny_study(site={"Hub": {"throughput_capacity": 5}})
    assert solve(study, Scenario(force_shut=["Metz"])).problems[0].endswith("or add a site.")


def test_a_missing_lane_has_no_button():
    result = solve(tiny_study(lane={(site, "Nantes"): {"allowed": "no"} for site in ("Lyon", "Metz")}))
    (finding,) = result.findings
    assert finding.text.startswith("No lane leads to Nantes.")
    assert not finding.changes


def test_a_wrong_verdict_of_presolve_is_not_believed(monkeypatch):
    monkeypatch.setattr(Search, "run", lambda search: float("inf"))
    result = solve(tiny_study())
    assert (result.status, result.objective) == ("optimal", pytest.approx(18))


def test_with_no_time_the_plain_causes_are_named_and_nothing_more_is_tried(monkeypatch):
    monkeypatch.delattr(relaxed, "compile_program")
    result = solve(tiny_study(**SLOW_TO_NANTES), Scenario(time_limit=0))
    assert result.status == "infeasible"
    assert [finding.rule for finding in result.findings] == ["delivery_time", "time_limit"]


def test_the_search_for_causes_ends_at_the_time_limit_and_says_so(monkeypatch):
    clock, allowed = SimpleNamespace(monotonic=lambda: now), []
    now = 0.0

    def slow(instance, program, deadline, split):
        nonlocal now
        allowed.append(deadline.left)
        now = deadline.at

    for module in (deadlines, solving):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(relaxed, "solve_elastic", slow)
    monkeypatch.setattr(Search, "run", lambda search: float("inf"))
    result = solve(tiny_study(), Scenario(time_limit=5))
    assert (allowed, result.seconds, result.status) == ([5], 5, "no_plan")
    assert "time ran out before the cause was found" in result.problems[0]
