"""Rules in cases worked by hand, beyond each feature's own. With none binding, `tiny_study` costs 18."""

import pytest

from lapcore import InputError, Scenario, solve
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.formulation.features import FEATURES
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.audit import RULES
from lapcore.modelling.study.network import Network
from tests.modelling.features.cases import CASES as FEATURE_CASES
from tests.modelling.features.cases import NO_STORAGE
from tests.studies import tiny_study

NINE_A_PERIOD = "capacity; 9"
DATED = {"lead_in_periods": 0}
BUSY_LYON = {"site": {"Lyon": {"throughput_capacity": 11}}}
DEAR_METZ = {"site": {"Metz": {"fixed_cost": 10}}}
DEAR_LYON = {
    "site": {"Lyon": {"fixed_cost": 10}},
    "sizes": "site,size,fixed_cost,opening_cost; Lyon,Small,4,7",
}
TWO_PLANTS = {
    "site": {"Works": {"role": "plant"}, "Mill": {"role": "plant", "production_cost": 2}},
    "lane": {(plant, "Hub"): {"unit_cost": 0} for plant in ("Works", "Mill")},
}
PEERS = {
    "sites": "site,role,handling_cost; Lyon,rdc,0.5; Metz,rdc,0",
    "lanes": "from,to,unit_cost; Lyon,Nantes,1; Lyon,Rennes,1; Metz,Nantes,3; Metz,Rennes,4",
}

# rule, what changes in the study, the scenario, the objective
CASES = [
    # Nantes' 14 go by Metz, at 3.
    ("lanes", {"lane": {("Lyon", "Nantes"): {"allowed": "no"}}}, {}, 46),
    # A blank limit is none, so all 18 can be made in period 1.
    ("production_capacity", {"capacity": "period,capacity; 1,; 2,0"}, {}, 30),
    # A CDC that does not ship direct holds nothing, so the 3 that must be made early are late.
    ("balance", {"capacity": NINE_A_PERIOD, "site": {"Lyon": NO_STORAGE, "Metz": NO_STORAGE}}, {}, 318),
    # Period 2 is 1 over: Metz takes all of Rennes' 2, or Rennes for good.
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
        "balance",
        {
            "capacity": "period,capacity; 1,6; 2,12",
            "lane": {("Hub", n): {"lead_days": 7} for n in ("Lyon", "Metz")},
        },
        {},
        24,
    ),
    ("open_site", {"site": {"Lyon": {"fixed_cost": 100}}}, {}, 58),
    # Only the dearer plant can make them, at 2.
    ("makes", TWO_PLANTS | {"makes": "plant,product; Mill,Boxes"}, {}, 54),
    # Works makes them for nothing, but each takes 2 of its 12, so Mill makes 6 of period 2's.
    (
        "production_capacity",
        TWO_PLANTS
        | {
            "makes": "plant,product,capacity_use; Mill,Boxes,; Works,Boxes,2",
            "capacity": "plant,capacity; Works,12",
        },
        {},
        30,
    ),
    # AS-IS is not held to a minimum, and has today's size.
    ("min_throughput", {"site": {"Lyon": {"min_throughput": 10}}}, {"as_is": True}, 18),
    ("sizes", DEAR_LYON, {"as_is": True}, 28),
    ("sizes", DEAR_LYON, {}, 22),
    ("sizes", DEAR_LYON, {"force_sizes": {"Lyon": ""}}, 28),
    # The rows of site_costs are for today's size alone.
    ("sizes", DEAR_LYON | {"site_costs": "site,period,fixed_cost; Lyon,1,0; Lyon,2,1"}, {}, 19),
    ("sizes", DEAR_LYON | {"site_costs": "site,period,fixed_cost; Lyon,1,50"}, {}, 22),
    # With no plants, goods start at the peers and pay their handling.
    ("balance", PEERS, {}, 27),
    ("forced_sites", DEAR_METZ, {"force_open": ["Metz"]}, 28),
    ("forced_sites", {"site": {"Lyon": {"status": "candidate"}}}, {"as_is": True}, 58),
]


def test_with_no_rule_binding_the_nearest_depot_serves_all():
    result = solve(tiny_study(**DEAR_METZ))
    assert (result.objective, result.open_sites) == (pytest.approx(18), ["Hub", "Lyon"])


@pytest.mark.parametrize(("rule", "changes", "scenario", "objective"), CASES, ids=[case[0] for case in CASES])
def test_rule_binds(rule, changes, scenario, objective):
    result = solve(tiny_study(**changes), Scenario(gap=0, **scenario))
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))


def test_every_rule_has_a_case():
    of_features = {*FEATURE_CASES, *(case.caught_by for case in FEATURE_CASES.values())}
    assert {case[0] for case in CASES} | (of_features & RULES.keys()) == RULES.keys()


def test_one_off_costs_stand_beside_the_total_unless_sites_change_by_period():
    sites = {
        "Lyon": {"status": "candidate", "opening_cost": 7},
        "Metz": {"fixed_cost": 10, "closing_cost": 4},
    }
    result = solve(tiny_study(site=sites))
    assert result.total_cost == pytest.approx(18)
    assert result.one_off_costs == {"opening": 7, "closing": 4}


def test_a_change_of_size_stands_beside_the_total():
    result = solve(tiny_study(**DEAR_LYON), Scenario(model="open-closed"))
    assert (result.sizes, result.one_off_costs) == ({"Lyon": "Small"}, {"opening": 7, "closing": 0})
    assert result.summary()["sizes"] == {"Lyon": "Small"}


def test_a_study_with_no_cdc_takes_the_network_model_and_names_where_goods_start():
    result = solve(tiny_study(**PEERS), Scenario(as_is=True))
    assert result.scenario.model == "network"
    assert "no transport cost: Lyon and Metz." in result.notes[0]
    with pytest.raises(InputError, match=r"No site is a CDC.*\(network\)"):
        solve(tiny_study(**PEERS), Scenario(model="scmp2s"))


def test_a_plant_ships_direct_and_the_papers_models_say_what_they_leave_out():
    study = tiny_study(
        site={"Works": {"role": "plant", "ships_direct": "yes", "fixed_cost": 5}},
        lane={("Works", "Hub"): {"unit_cost": 1}, ("Works", "Nantes"): {"unit_cost": 1.5}},
    )
    result = solve(study)
    assert {key: cost for key, cost in result.costs.items() if cost} == pytest.approx(
        {"plant_transport": 4, "outbound_transport": 14 * 1.5 + 4, "plant_fixed": 5}
    )
    assert result.plan.production.groupby(["plant", "cdc"]).quantity.sum().round(6).to_dict() == {
        ("Works", "Works"): 18
    }
    assert result.plan.transfers.groupby(["cdc", "depot"]).quantity.sum().round(6).to_dict() == {
        ("Hub", "Lyon"): 4,
        ("Works", "Hub"): 4,
    }
    chain = solve(study, Scenario(model="three-stage"))
    assert (chain.total_cost, "plant_fixed" in chain.costs) == (pytest.approx(36), False)
    assert "leaves out the plant-customer lanes" in chain.notes[0]


def test_of_two_lanes_alike_but_for_distance_a_feature_may_keep_the_dearer(monkeypatch):
    short = Feature(applies=lambda _: True, route_measures=("distance_km",))
    lanes = (
        "from,to,unit_cost,distance_km; Hub,Lyon,0,1; Lyon,Rennes,1,1; Lyon,Nantes,1,90; Lyon,Nantes,2,50; "
        "Lyon,Nantes,3,60"
    )
    network = Network.of(tiny_study(lanes=lanes), Scenario())

    def kept():
        routes = Instance.of(network).routes.query("customer == 'Nantes' and period == 1")
        return network.lanes.loc[routes.lane, ["unit_cost", "variant"]].to_numpy().tolist()

    assert kept() == [[1, 0]]
    assert "distance_km" not in Instance.of(network).routes
    monkeypatch.setitem(FEATURES, "short", short)
    assert kept() == [[1, 0], [2, 1]]


def test_a_feature_that_reads_the_mode_gets_the_cheapest_lane_of_each(monkeypatch):
    monkeypatch.setitem(FEATURES, "modes", Feature(applies=lambda _: True, transfer_measures=("mode",)))
    lanes = "from,to,mode,unit_cost,lead_days; Hub,Lyon,road,1,0; Hub,Lyon,rail,2,1; Hub,Lyon,rail,3,0"
    moved = Instance.of(Network.of(tiny_study(lanes=lanes), Scenario())).transfers.query("origin == 'Hub'")
    assert set(zip(moved["mode"], moved.unit_cost, strict=True)) == {("road", 1), ("rail", 2)}


def test_the_flows_come_stage_by_stage_with_their_lanes_figures():
    study = tiny_study(
        {"production_lead_days": 7},
        site={"Hub": {"ships_direct": "yes"}},
        lane={("Hub", "Rennes"): {"unit_cost": 0.5}, ("Hub", "Lyon"): {"unit_cost": 0.25}},
    )
    flows = solve(study).flows
    made = flows.production.sort_values("period")[["plant", "cdc", "period", "arrives", "quantity"]]
    assert made.round(6).to_numpy().tolist() == [["", "Hub", 1, 2, 12], ["", "Hub", 2, 1, 6]]
    moved = flows.transfers.groupby(["cdc", "depot", "unit_cost"]).quantity.sum()
    assert moved.round(6).to_dict() == {("Hub", "Hub", 0): 4, ("Hub", "Lyon", 0.25): 14}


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
