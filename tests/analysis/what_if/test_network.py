"""The analyses under the network model and with sizes, on synthetic studies that are worked by hand."""

from functools import cache

import pytest

from lapcore import InputError, NewSite, Scenario
from lapcore.analysis.what_if.as_shipped import as_shipped
from lapcore.analysis.what_if.catalogue import analyse
from lapcore.analysis.what_if.changes import changes
from lapcore.analysis.what_if.cost_groups import cost_groups
from lapcore.analysis.what_if.footprint import Footprint
from lapcore.analysis.what_if.rate_fit import fit_rates
from lapcore.modelling.study.distances import great_circle_km
from lapcore.views.exhibits.what_if import exhibits
from tests.analysis.what_if.cases import YEAR, ask, column, solved, two_depots, two_plants
from tests.studies import make_study, network_study

SHIPPED = "site,customer,period,quantity; East,A,1,10; Depot,B,1,10"


def totals(answer):
    return {
        name: result.total_cost and round(result.total_cost, 6) for name, result in answer.results.items()
    }


def test_scenarios_tell_plants_and_sizes_apart():
    scenarios = [
        Scenario(name="Small", force_sizes={"Depot": ""}, force_shut=["West"]),
        Scenario(name="Both", force_open=["West"], force_shut=["East"]),
    ]
    answer = ask(two_plants(), "scenarios", scenarios=scenarios)
    assert totals(answer) == {"Base": 150, "Small": 191, "Both": 170}
    assert column(answer, "Network") == {
        "Base": "1 plant and 1 RDC",
        "Small": "Runs Depot at today's size",
        "Both": "Keeps West open; closes Depot and East",
    }
    assert column(answer, "Saving on its AS-IS (EUR)") == pytest.approx({"Base": 51, "Small": 10, "Both": 31})
    assert answer.details[0] == "Small runs Depot at today's size. That costs EUR 41 a year."
    assert column(answer, "Transport, plants to other sites (EUR)", 1) == {"Base": 20, "Small": 10, "Both": 0}
    assert column(answer, "Changes", 2)["Small"] == "West forced shut, Depot at today's size"


def test_a_scenario_that_is_named_by_its_changes_does_not_say_them_twice():
    small, shut = Scenario(force_sizes={"Depot": ""}), Scenario(force_shut=["East"])
    said = ask(two_plants(), "scenarios", scenarios=[small, shut]).details
    assert said[0].startswith("Depot at today's size ") and said[0].count("Depot") == 1
    assert said[1].startswith("East forced shut also keeps West open") and said[1].count("East") == 1


def test_a_size_is_described_when_it_is_set_and_when_it_is_freed():
    large = Scenario(force_sizes={"Depot": "Large"})
    assert changes(large, Scenario()) == ["Depot at size Large"]
    assert changes(Scenario(), large) == ["Depot at any size"]


def test_sensitivity_holds_the_plants_and_the_size():
    answer = ask(two_plants(), "sensitivity", demand=[0.8], fixed_cost=[3], find_flips=False)
    assert totals(answer) == {"Base": 150, "Demand −20%": 144, "Fixed costs +200%": 250}
    assert "At demand −20%, the base network cannot keep its minimum throughputs." in answer.details
    assert "At fixed costs +200%, keeping the base network costs EUR 60 a year." in answer.details


def test_the_plants_fixed_costs_lead_straight_to_a_flip():
    """80 g + 70 meets 40 g + 130 at 1.5, where the two tie."""
    stages = []

    def solve_all(runs):
        stages.append([scenario.fixed_cost_factor for _, scenario in runs])
        return [solved(*run) for run in runs]

    analyse(two_plants(), "sensitivity", Scenario(), {"fixed_cost": [3]}, solve_all)
    assert stages[2] in ([1.49, 1.5], [1.5, 1.51])


@pytest.mark.parametrize("minimum", ["", 15])
def test_regret_holds_plants_and_sizes_and_costs_today_as_as_is(minimum):
    answer = ask(two_plants(minimum), "regret", fixed_cost=[3])
    assert totals(answer) == {
        "Network A, Base": 150,
        "Network A, Fixed costs +200%": 310,
        "Network B, Base": 170,
        "Network B, Fixed costs +200%": 250,
        "Today's network, Base": 201,
        "Today's network, Fixed costs +200%": 423,
    }
    assert answer.finding == "Network B is the safest: its worst regret is EUR 20 a year."
    assert column(answer, "Against today")["Network A"] == "Closes West; runs Depot at size Large"
    assert any("not held to minimum" in caveat for caveat in answer.caveats) == bool(minimum)


def test_regret_holds_sizes_in_the_papers_models():
    """At its size Small, SOUTH alone costs 50 g + (180 + 30 × 2) f, against 101 g + 180 f."""
    study = two_depots(sizes="site,size,fixed_cost,handling_cost; <script>,Small,50,2")
    answer = ask(study, "regret", fixed_cost=[4])
    assert column(answer, "Against today")["Network B"] == "Closes =1+1; runs <script> at size Small"
    logistics = {name: result.logistics_cost for name, result in answer.results.items()}
    assert logistics["Network B, Base"] == pytest.approx(290)
    assert logistics["Today's network, Fixed costs +300%"] == pytest.approx(4 * 201 + 70)


def test_regret_costs_all_with_the_network_model_if_one_scenario_has_it():
    """The three-stage model ignores the plants' fixed costs, so its network has both plants."""
    study = make_study(
        YEAR,
        sites="site,role,fixed_cost; East,plant,50; West,plant,40; Hub,cdc,; Depot,rdc,20; Idle,rdc,5",
        customers="customer; A",
        demand="customer,period,quantity; A,1,10",
        lanes="from,to,unit_cost; East,Hub,1; West,Hub,3; Hub,Depot,0; Hub,Idle,0; Depot,A,1; Idle,A,9",
    )
    base, other = Scenario(model="three-stage"), Scenario(name="Any", model="network")
    answer = ask(study, "regret", base, scenarios=[other], demand=[])
    assert totals(answer) == {"Network A, Base": 130, "Network B, Base": 90, "Today's network, Base": 135}
    assert Footprint.of(solved(study, other)).against(Footprint.of(solved(study, base))) == ""


def test_each_plant_and_warehouse_is_overruled():
    answer = ask(two_plants(), "overrule")
    assert column(answer, "Extra cost (EUR)") == pytest.approx(
        {"Closing Depot": 20, "Closing East": 20, "Keeping West open": 20}
    )
    assert column(answer, "The rest of the network")["Closing Depot"] == "Keeps West open; closes East"
    with pytest.raises(InputError, match="does not decide on 'Modena plant'"):
        ask(network_study(), "overrule", Scenario(model="multi-cdc"), sites=["Modena plant"])


def test_plants_that_ship_direct_can_do_without_rdcs():
    answer = ask(two_plants(), "site-count")
    assert column(answer, "Total cost (EUR)") == pytest.approx({0: 170, 1: 150})
    bars = exhibits(answer)[0].chart.series
    assert [sum(part.values[bar] for part in bars) for bar in (0, 1)] == pytest.approx([170, 150])
    assert answer.tables[1].rows.to_numpy().tolist() == [[0, "None", "West"], [1, "Depot (Large)", "East"]]


def test_what_a_plant_shipped_is_costed_at_todays_size_with_no_minimum():
    """As shipped, A gets East's at 1 + 7, and B through Depot at 1 + 1 + 2, beside 111 of fixed costs."""
    answer = ask(two_plants(15, shipments=SHIPPED), "baseline")
    assert totals(answer) == {"As shipped": 231, "AS-IS (best flows)": 201, "TO-BE": 150}
    assert column(answer, "As shipped")["Plant fixed cost"] == 90
    assert not any("usable" in caveat for caveat in answer.caveats)


def test_tying_orders_to_their_sites_adds_no_leg_and_takes_no_lane_to_a_site_for_a_delivery():
    """The CDC and a customer are both called Hub, and the lane from Works leads to the CDC."""
    tables = {
        "sites": "site,role,ships_direct; Works,plant,yes; Hub,cdc,; Depot,rdc,",
        "customers": "customer; Hub",
        "demand": "customer,period,quantity; Hub,1,10",
        "lanes": "from,to,unit_cost; Works,Hub,1; Hub,Depot,1; Depot,Hub,1",
    }
    study = make_study(YEAR, **tables, shipments="site,customer,period,quantity; Depot,Hub,1,10")
    assert as_shipped(study, set(study.sites.site)).study.model == study.model == "scmp2s"
    direct = make_study(
        YEAR,
        **tables,
        rates="leg,cost_per_unit,cost_per_unit_km; plant-customer,7,0",
        shipments="site,customer,period,quantity; Works,Hub,1,10",
    )
    assert totals(ask(direct, "baseline"))["As shipped"] == 70


def test_a_plants_delivery_rate_is_fitted_too():
    paid = "site,customer,product,period,quantity,freight_paid; Brno plant,Paris,AC,1,18,3000"
    fit = fit_rates(network_study(shipments=paid))
    assert fit.lanes.fitted.tolist() == pytest.approx([3000], rel=1e-5)


@cache
def on_the_equator(rates, sites="", **tables):
    """A and B take 10 each, and lie 10 degrees apart. Near stands at A."""
    return make_study(
        YEAR,
        sites=f"site,role,latitude,longitude,fixed_cost,ships_direct; Near,rdc,0,22,100,{sites}",
        customers="customer,latitude,longitude,area; A,0,22,All; B,0,32,All",
        demand="customer,period,quantity; A,1,10; B,1,10",
        rates=f"leg,from,cost_per_unit,cost_per_unit_km; rdc-customer,,0,0.1{rates}",
        **tables,
    )


@pytest.mark.parametrize(
    ("study", "supply", "starts_there"),
    [
        (("; plant-rdc,,2,0", "; Works,plant,0,0,,"), 40, False),
        (("",), 0, True),
        (("; rdc-rdc,Near,3,0",), 30, False),
    ],
    ids=["from a plant", "among peers", "from the site that it is like"],
)
def test_a_new_site_is_supplied_as_its_like_is(study, supply, starts_there):
    answer = ask(on_the_equator(*study), "new-sites", cities=["Kampala"])
    after = answer.results["With new sites"]
    (site,) = after.scenario.new_sites
    assert after.total_cost == pytest.approx(
        200 + supply + great_circle_km(site.latitude, site.longitude, 0, 32)
    )
    assert answer.finding.startswith("Opening Kampala RDC saves")
    assert any("Goods start at Kampala RDC" in said for said in answer.details) == starts_there


def test_a_study_of_plants_alone_has_no_rdcs_to_copy_or_to_count():
    study = make_study(
        YEAR,
        sites="site,role,latitude,longitude,ships_direct; Works,plant,0,0,yes",
        customers="customer,latitude,longitude; A,0,22",
        demand="customer,period,quantity; A,1,10",
        rates="leg,cost_per_unit_km; plant-customer,1",
    )
    with pytest.raises(InputError, match="no CDC or RDC whose costs"):
        ask(study, "new-sites", cities=["Kampala"])
    with pytest.raises(InputError, match="no RDCs to count"):
        ask(study, "site-count")


def test_a_new_site_is_held_at_its_size():
    study = on_the_equator("", sizes="site,size,fixed_cost; Near,Cheap,60")
    result = solved(study, Scenario(new_sites=[NewSite("Far", 0, 32, like="Near")], force_sizes={"Near": ""}))
    held = Footprint.of(result).held(study, Scenario().on(study))
    assert held.force_sizes == {"Near": "", "Far": "Cheap"}
    assert solved(study, held).total_cost == pytest.approx(160)


def test_the_clustering_error_is_that_of_the_same_plants_and_sizes():
    """At the barycentre all goes through Near, which is then large. Apart, B is better off with Works."""
    study = on_the_equator(
        "; plant-rdc,,0,0; plant-customer,,60,0.1",
        "; Works,plant,0,32,7,yes; Spare,plant,0,0,9,",
        sizes="site,size,fixed_cost,handling_cost; Near,Large,130,0",
    )
    study = study.replace(sites=study.sites.assign(handling_cost=[2, 0, 0]))
    answer = ask(study, "clustering-error", Scenario(cluster="area"))
    fine = answer.results["TO-BE, original customers"]
    assert (fine.open_sites, fine.sizes) == (["Near", "Works"], {"Near": "Large"})
    assert fine.total_cost == pytest.approx(130 + 7 + 600)
    assert solved(study, Scenario()).total_cost == pytest.approx(100 + 20 + 7 + 600)


def test_the_groups_of_a_chart_hold_every_logistics_cost_once():
    result = solved(network_study(), Scenario(as_is=True))
    costs = result.costs
    assert cost_groups({"Run": result}).loc["Run"].to_dict() == pytest.approx(
        {
            "Fixed": 15000 + 24000 + 4000 + 9000,
            "Handling and stock": sum(
                costs[key] for key in ("plant_handling", "rdc_handling", "holding", "pipeline_stock", "scrap")
            ),
            "Transport between sites": costs["plant_transport"] + costs["inbound_transport"],
            "Customer transport": costs["outbound_transport"] + costs["return_transport"],
        }
    )


def test_returning_a_shut_depots_stock_is_transport():
    study = two_depots(opening_stock="site,quantity; <script>,5")
    study = study.replace(lanes=study.lanes.assign(unit_cost=study.lanes.unit_cost.replace(0, 1)))
    result = solved(study, Scenario(force_shut=["<script>"]))
    groups = cost_groups({"Run": result}).loc["Run"]
    assert (result.costs["stock_return"], groups["Handling and stock"]) == (5, 0)
    assert groups.sum() == pytest.approx(result.logistics_cost)
