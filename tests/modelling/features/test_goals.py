"""Targets, carbon and minimum billing, worked by hand on `tiny_study`."""

import pytest

from lapcore import InputError, Scenario, Target, cluster, solve
from tests.modelling.features.cases import LONG_TO_RENNES
from tests.studies import make_study, tiny_study

EXACT = Scenario(gap=0)
NEAR = Target(0.95, within_km=200)


def test_as_is_pays_for_carbon_and_is_held_to_neither_target_nor_cap():
    study = tiny_study({"co2_price": 0.05, "co2_cap": 1}, **LONG_TO_RENNES)
    result = solve(study, Scenario(as_is=True, targets=[NEAR]))
    assert (result.objective, result.co2_kg) == pytest.approx((18 + 17, 340))
    assert result.targets[0]["reached"] == pytest.approx(14 / 18)


def test_a_high_price_on_carbon_buys_the_shorter_lane():
    result = solve(tiny_study(**LONG_TO_RENNES), EXACT.replace(co2_price=0.1))
    assert (result.costs["outbound_transport"], result.costs["carbon"]) == pytest.approx((30, 18))


def test_a_target_by_area_counts_that_areas_demand_alone():
    study = tiny_study(customers="customer,area; Nantes,Loire; Rennes,Brittany", **LONG_TO_RENNES)
    costs = [
        solve(study, EXACT.replace(targets=[Target(0.5, 200, area=a)])).objective
        for a in ("Loire", "Brittany")
    ]
    assert costs == pytest.approx([18, 24])


def test_a_dearer_lane_of_the_same_period_is_kept_where_it_meets_a_target():
    lanes = "from,to,mode,unit_cost,lead_days; Hub,Lyon,,0,0; Lyon,Rennes,,1,1; "
    lanes += "Lyon,Nantes,,1,2; Lyon,Nantes,air,2,1"
    result = solve(tiny_study(lanes=lanes), EXACT.replace(targets=[Target(0.4, within_days=1)]))
    assert result.objective == pytest.approx(18 + 4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"targets": [NEAR], "force_shut": ["Metz"]}, "the best share that any plan reaches is 77.7%"),
        ({"co2_cap": 100}, "the least that any plan reaches is 180 kg"),
        (
            {"targets": [NEAR], "co2_cap": 100, "force_shut": ["Metz"]},
            "with the targets, that any plan reaches is 340",
        ),
    ],
)
def test_a_goal_that_cannot_be_met_gives_the_best_that_can(changes, words):
    study, scenario = tiny_study(**LONG_TO_RENNES), EXACT.replace(**changes)
    result = solve(study, scenario)
    assert result.status == "infeasible"
    assert words in " ".join(result.problems)
    remedies = {name: value for finding in result.findings for name, value in finding.changes.items()}
    assert solve(study, scenario.replace(**remedies)).status == "optimal"


def test_the_best_share_allows_for_capacity_and_whole_orders():
    """Metz can ship 3 of Rennes' 4 in all, which is one whole order of 2."""
    study = tiny_study(site={"Metz": {"throughput_capacity": 1.5}}, **LONG_TO_RENNES)
    shares = [
        solve(study, Scenario(targets=[NEAR], sourcing=kind)).problems[0] for kind in ("single", "split")
    ]
    assert ("is 88.8%" in shares[0], "is 94.4%" in shares[1]) == (True, True)


def test_a_target_is_not_blamed_for_what_it_does_not_cause():
    study = tiny_study(capacity="capacity; 5", **LONG_TO_RENNES)
    assert [finding.rule for finding in solve(study, Scenario(targets=[NEAR])).findings] == [
        "production_capacity"
    ]


def test_a_target_on_distance_needs_distances():
    with pytest.raises(InputError, match="needs distances, and that from 'Lyon' to 'Nantes' is not known"):
        solve(tiny_study(), Scenario(targets=[NEAR]))


def test_a_cluster_is_judged_at_its_members_own_places():
    """The barycentre is 222 km from the depot, but three quarters of the demand is 111 km from it."""
    study = make_study(
        sites="site,role,latitude,longitude,ships_direct; Hub,cdc,0,0,yes",
        customers="customer,latitude,longitude,area; Near,0,1,All; Far,0,5,All",
        demand="customer,period,quantity; Near,1,3; Far,1,1",
        rates="leg,cost_per_unit_km; cdc-customer,1",
        targets="share,within_km; 0.7,150",
    )
    assert solve(cluster(study)).targets[0]["reached"] == pytest.approx(0.75)


def test_the_shortfall_is_counted_in_freight_units_and_priced_at_a_factor_of_one():
    study = tiny_study(
        lane={("Hub", "Lyon"): {"unit_cost": 0.5, "min_billed": 20}},
        products="product,holding_cost,freight_factor; Boxes,1,2",
    )
    costs = solve(study, EXACT).costs
    assert (costs["inbound_transport"], costs["unused_transport"]) == pytest.approx((18, (40 - 36) * 0.5))


def test_an_open_site_that_nothing_goes_to_pays_no_minimum():
    study = tiny_study(lane={("Hub", "Metz"): {"unit_cost": 1, "min_billed": 50}})
    result = solve(study, Scenario(as_is=True))
    assert ("Metz" in result.open_sites, result.objective) == (True, pytest.approx(18))
