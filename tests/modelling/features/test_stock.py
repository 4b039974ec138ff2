"""Safety, cycle and pipeline stock, worked by hand on `tiny_study`."""

import math

import pytest

from lapcore import Scenario, solve
from lapcore.modelling.plan.stock import standing_stock
from lapcore.modelling.study.network import Network
from tests.modelling.features.cases import ONE_DEVIATION, UNCERTAIN
from tests.studies import TINY_LANES, table, tiny_study

EXACT = Scenario(gap=0)
TWO_FAMILIES = {
    "products": "product,holding_cost,articles,value,production_cost; A,1,4,10,2; B,3,1,,7",
    "demand": "customer,product,period,quantity; Nantes,A,1,6; Nantes,B,2,2; Rennes,A,2,8",
    "variability": "customer,product,deviation; Nantes,A,3; Rennes,A,4",
}


def uncertain(settings=None, **changes):
    return tiny_study(**(UNCERTAIN | changes | {"settings": UNCERTAIN["settings"] | (settings or {})}))


@pytest.mark.parametrize("by_family", [False, True])
def test_each_family_has_its_own_stock_and_holding_cost_pooled_or_not(by_family):
    study = uncertain({"demand_cv": 2, "review_days": 21, "stock_factor": 1.5}, **TWO_FAMILIES)
    result = solve(study, EXACT.replace(by_family=by_family, force_shut=["Metz"]))
    # Four weeks are covered. A: 1.5 × √(4 articles × 4 × 25). B has no row: 1.5 × √4 × (2 × 2 / 2).
    assert standing_stock(result.plan).to_numpy().tolist() == [
        ["Lyon", "A", pytest.approx(30), pytest.approx(10.5)],
        ["Lyon", "B", pytest.approx(6), pytest.approx(1.5)],
    ]
    assert result.costs["safety_stock"] == pytest.approx(2 * (30 + 3 * 6))
    assert result.costs["cycle_stock"] == pytest.approx(2 * (10.5 + 3 * 1.5))
    assert result.summary()["stock_value"] == pytest.approx(40.5 * 10 + 7.5 * 7)


def test_a_factor_on_demand_multiplies_safety_stock():
    assert solve(uncertain(), EXACT.replace(demand_factor=3)).costs["safety_stock"] == pytest.approx(30)


@pytest.mark.parametrize(
    ("sourcing", "share_from_metz"), [("single", 0.5), ("fixed", 1), ("split", 0.296875)]
)
def test_safety_stock_takes_up_storage(sourcing, share_from_metz):
    """Lyon has room for 4.5, the root of 20.25. So 4.75 of Rennes' variance of 16 must go to Metz."""
    room = {"Lyon": {"replenishment_days": 7, "storage_capacity": 4.5}, "Metz": {"replenishment_days": 7}}
    lanes = {("Metz", "Rennes"): {"unit_cost": 4}, ("Metz", "Nantes"): {"unit_cost": 30}}
    result = solve(uncertain(site=room, lane=lanes), Scenario(gap=1e-7, sourcing=sourcing))
    stock = math.sqrt(25 - 16 * share_from_metz) + math.sqrt(16 * share_from_metz)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(18 + 12 * share_from_metz + 2 * stock),
    )


def test_too_little_room_for_safety_stock_is_named_with_a_remedy_that_works():
    room = {"Lyon": {"replenishment_days": 7, "storage_capacity": 4}}
    study, scenario = uncertain(site=room), EXACT.replace(force_shut=["Metz"])
    [finding] = solve(study, scenario).findings
    assert "Lyon would have to store 5 in periods 1 and 2, and its storage_capacity is 4" in finding.text
    assert solve(study, scenario.replace(**finding.changes)).status == "optimal"


def test_stock_that_is_always_held_does_not_keep_a_depot_open():
    study = uncertain(
        site={"Lyon": {"replenishment_days": 7, "storage_capacity": 9, "fixed_cost": 8}},
        demand="customer,period,quantity; Nantes,2,10; Rennes,2,2",
    )
    result = solve(study, EXACT.replace(open_closed=True, force_shut=["Metz"]))
    assert result.plan.open_sites.query("site == 'Lyon'").period.tolist() == [2]
    assert result.objective == pytest.approx(12 + 4 + 2 * 5)


def test_replenishment_takes_the_cheapest_lane_from_an_existing_site_of_a_higher_tier():
    lanes = "Hub,Lyon,2,5; Hub,Lyon,2,3; Hub,Lyon,4,1; New,Lyon,0,9; Metz,Lyon,0,0; New,Metz,1,6"
    study = tiny_study(
        {"service_level": 0.9, "production_lead_days": 2},
        site={"New": {"role": "cdc", "status": "candidate"}, "Hub": {"ships_direct": "yes"}},
        lanes=table(TINY_LANES.replace("Hub,Lyon,0,0", lanes).replace("    Hub,Metz,0,0\n", "")),
    )
    days = Network.of(study, Scenario(model="network")).depot_days
    assert days.replenishment_days.to_dict() == {"Hub": 2, "Lyon": 5, "Metz": 8}


@pytest.mark.parametrize(("model", "periods"), [("scmp2s", 4 / 7), ("network", 1)])
def test_goods_in_transit_count_by_their_days_and_under_network_by_their_shift(model, periods):
    study = tiny_study({"service_level": 0.5}, lane={("Hub", "Lyon"): {"lead_days": 4}})
    result = solve(study, EXACT.replace(model=model, force_shut=["Metz"]))
    assert result.costs["pipeline_stock"] == pytest.approx(18 * periods)


@pytest.mark.parametrize(("days", "said"), [(20, True), (8, False)])
def test_a_depot_that_is_supplied_more_slowly_than_assumed_is_named(days, said):
    notes = solve(uncertain(lane={("Hub", "Lyon"): {"lead_days": days}}), Scenario(force_shut=["Metz"])).notes
    assert any("Lyon (20 days against 7) more slowly" in note for note in notes) == said
    assert any("more slowly" in note for note in notes) == said


def test_a_scenario_turns_the_service_level_on_and_off():
    assert "safety_stock" not in solve(uncertain(), Scenario(service_level="none")).costs
    study = uncertain({"service_level": None})
    assert solve(study, Scenario(service_level=100 * ONE_DEVIATION)).objective == pytest.approx(28)
