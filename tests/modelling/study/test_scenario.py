import json
import pickle

import numpy as np
import pytest

from lapcore import InputError, NewSite, Scenario
from lapcore.modelling.plan.result import fingerprint
from lapcore.modelling.study.changes import apply_scenario
from tests.studies import network_study, regional_study, tiny_study


@pytest.fixture(scope="module")
def study():
    return regional_study()


@pytest.mark.parametrize(
    "fields",
    [
        {"model": "best"},
        {"sourcing": "any"},
        {"cluster": 0},
        {"demand_factor": -1},
        {"demand_factor": "x"},
        {"by_family": "perhaps"},
        {"time_limit": [10]},
        {"model": None},
        {"area_factors": ["North"]},
        {"open_periods": {"Lyon": ["May"]}},
        {"new_sites": [{"name": "Porto"}]},
        {"gap": float("nan")},
        {"open_rdcs": 1.5},
        {"force_open": ["Lyon"], "force_shut": ["Lyon"]},
        {"force_shut": ["Lyon"], "open_periods": {"Lyon": [1]}},
        {"as_is": True, "open_rdcs": 1},
    ],
)
def test_nonsense_is_refused(fields):
    with pytest.raises(InputError):
        Scenario(**fields)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"time_limit": 10}, {"time_limit": 10.0}),
        ({"by_family": "no", "as_is": 0}, {}),
        ({"by_family": "Yes", "open_closed": np.True_}, {"by_family": True, "open_closed": True}),
        ({"open_rdcs": 2.0, "cluster": np.int64(5)}, {"open_rdcs": 2, "cluster": 5}),
        ({"new_sites": [NewSite("A", 41, 8, "Lyon")]}, {"new_sites": [NewSite("A", 41.0, 8.0, "Lyon")]}),
        ({"model": "scmp2s", "name": "Another"}, {}),
    ],
)
def test_equal_inputs_have_one_fingerprint(study, given, meant):
    assert fingerprint(study, Scenario(**given)) == fingerprint(study, Scenario(**meant))


def test_a_scenario_that_asks_for_no_model_takes_the_studys(study):
    network, asked = network_study(), Scenario(model="scmp2s")
    assert Scenario().model == Scenario().on(study).model == "scmp2s"
    assert Scenario().baseline().on(network).model == "network"
    assert Scenario().on(regional_study({"model": "multi-cdc"})).model == "multi-cdc"
    for kept in (
        Scenario.from_dict(asked.to_dict()),
        Scenario.from_key(asked.key),
        pickle.loads(pickle.dumps(asked)),
    ):
        assert kept.on(network).model == "scmp2s"
    assert fingerprint(network, asked) != fingerprint(network, Scenario())


def test_sizes_are_scaled_and_go_with_a_new_site():
    scenario = Scenario(
        fixed_cost_factor=2, site_capacity_factor=3, new_sites=[NewSite("Porto", 41, -8, "Lyon")]
    )
    changed = apply_scenario(network_study(), scenario)
    figures = changed.sizes[["site", "fixed_cost", "throughput_capacity", "min_throughput"]]
    assert figures.to_numpy().tolist() == [["Lyon", 10000, 450, 40], ["Porto", 10000, 450, 40]]
    assert set(changed.rates.leg[changed.rates["from"] == "Porto"]) == {"rdc-customer", "rdc-rdc"}


def test_a_scenario_survives_json():
    scenario = Scenario(
        name="Growth",
        force_open=["Lyon", "Leeds"],
        open_periods={"Madrid DC": [3, 2]},
        new_sites=[NewSite("Porto", 41.15, -8.61, "Lyon")],
        area_factors={"Iberia": 2},
    )
    assert Scenario.from_dict(json.loads(json.dumps(scenario.to_dict()))) == scenario


def test_factors_multiply_only_what_they_name(study):
    scenario = Scenario(
        demand_factor=2, area_factors={"Iberia": 3}, family_factors={"DC": 5}, fixed_cost_factor=0.5
    )
    changed = apply_scenario(study, scenario)
    factor = (
        study.demand.assign(by=changed.demand.quantity / study.demand.quantity)
        .groupby(["customer", "product"])
        .by.mean()
    )
    assert factor[["Paris", "Lisbon"]].tolist() == pytest.approx([2, 10, 6, 30])
    assert changed.sites.fixed_cost.sum() == study.sites.fixed_cost.sum() / 2
    assert changed.capacity.equals(study.capacity)
    assert changed.rates.equals(study.rates)


def test_a_new_site_is_a_candidate_with_the_costs_of_its_model(study):
    changed = apply_scenario(study, Scenario(new_sites=[NewSite("Porto", 41.15, -8.61, "Leeds")]))
    porto = changed.sites.set_index("site").loc["Porto"]
    assert (porto.status, porto.role, porto.fixed_cost, porto.latitude) == ("candidate", "rdc", 9000, 41.15)


def test_unknown_names_are_all_reported(study):
    with pytest.raises(InputError) as refusal:
        apply_scenario(study, Scenario(force_open=["Lyons"], area_factors={"Spain": 2}))
    assert [problem.cause.split("'")[1] for problem in refusal.value.problems] == ["Lyons", "Spain"]


@pytest.mark.parametrize(
    ("tables", "model"),
    [
        ({}, "scmp2s"),
        ({"sizes": "site,size; Lyon,Large"}, "scmp2s"),
        ({"sizes": "site,size; Works,Large"}, "network"),
        ({"opening_stock": "site,quantity; Works,1"}, "network"),
        ({"opening_backlog": "site,customer,quantity; Works,Nantes,1"}, "network"),
    ],
)
def test_what_a_plant_has_only_under_the_network_model_selects_it(tables, model):
    study = tiny_study(site={"Works": {"role": "plant", "ships_direct": "yes", "fixed_cost": 5}}, **tables)
    assert Scenario().on(study).model == model
