"""What a plan leaves out or takes for granted is said."""

import pytest

from lapcore import Scenario, solve
from tests.modelling.features.cases import FROM_CARD
from tests.studies import TINY_LANES, regional_study, tiny_study


def test_a_plain_study_needs_no_notes():
    assert solve(tiny_study()).notes == ()


def test_cells_and_lanes_that_play_no_part_are_named():
    study = tiny_study(
        site={
            "Works": {"role": "plant", "throughput_capacity": 0},
            "Hub": {"storage_capacity": 5},
            "Lyon": {"production_cost": 2},
            "Nice": {"role": "rdc"},
        },
        lanes=TINY_LANES.replace("Hub,Metz,0", "Hub,Metz,") + "Hub,Nantes,0,0",
        rates="leg,cost_per_unit,cost_per_unit_km; cdc-rdc,9,0",
    )
    notes = " ".join(solve(study).notes)
    for words in (
        "the throughput_capacity of Works.",
        "the storage_capacity of Hub.",
        "the production_cost of Lyon.",
        "The lanes from Hub to customers are not used",
        "No goods can pass through Nice,",
        "whatever the rates say: Hub to Metz.",
    ):
        assert words in notes


def test_stock_that_cannot_go_back_keeps_its_site_open():
    study = tiny_study(
        lane={("Hub", "Metz"): {"allowed": "no"}}, opening_stock="site,quantity; Metz,2; Lyon,1"
    )
    assert "Opening stock keeps Metz open" in " ".join(solve(study).notes)


@pytest.mark.parametrize("cluster", [None, "area"])
def test_a_limit_on_customers_counts_clusters(cluster):
    study = regional_study()
    result = solve(study.replace(sites=study.sites.assign(max_customers=8)), Scenario(cluster=cluster))
    assert any("each cluster as one" in note for note in result.notes) == bool(cluster)


@pytest.mark.parametrize(("mode", "said"), [("air", True), ("road", False), ("", False)])
def test_a_mode_that_a_listed_distance_does_not_name_is_said(mode, said):
    study = tiny_study(
        lane={("Lyon", "Nantes"): {"unit_cost": "", "distance_km": 1, "mode": mode}},
        rates="leg,mode,cost_per_unit,cost_per_unit_km; rdc-customer,road,1,0; rdc-customer,air,2,0",
    )
    assert ("Lyon to Nantes by road" in " ".join(solve(study).notes)) == said


def test_network_inputs_that_play_no_part_or_could_mean_two_things_are_named():
    changes = {
        "site": {"Works": {"role": "plant", "ships_direct": "yes"}, "Mill": {"role": "plant"}},
        "customers": "customer; Nantes; Rennes; Hub",
        "components": "product,component,quantity,plant; Boxes,Card,2,Mill",
        "rates": "leg,from,cost_per_unit,cost_per_unit_km; plant-customer,Mill,1,0; cdc-customer,,1,0",
    }
    notes = " ".join(solve(tiny_study(**FROM_CARD | changes)).notes)
    for words in (
        "The components of Boxes at Mill are not used",
        "The rates from Mill to customers are not used",
        "The cdc-customer rates are not used",
        "both called Hub. A listed lane from a plant leads to the site",
    ):
        assert words in notes


def test_a_result_with_no_plan_says_what_its_model_left_out():
    study = tiny_study(site={"Works": {"role": "plant"}}, lanes=TINY_LANES.replace("Hub,", "Works,"))
    result = solve(study, Scenario(model="scmp2s"))
    assert (result.status, "leaves out the plant-rdc lanes" in result.notes[0]) == ("infeasible", True)
