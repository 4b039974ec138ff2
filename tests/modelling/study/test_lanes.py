import pytest

from lapcore import InputError, Scenario
from lapcore.modelling.study.network import Network
from tests.studies import make_study

DEGREE = 111.19508  # km along the equator
RATES = """
    leg,from,mode,cost_per_unit,cost_per_unit_km,detour_factor,km_per_day,fixed_days,max_km
    cdc-rdc,,road,0,0,,,,
    rdc-customer,,road,2,0.1,1.5,100,1,
"""


def outbound(scenario=None, rates=RATES, **tables):
    """The lanes to Port, which lies 1 degree from West and 3 from East."""
    defaults = {
        "sites": "site,role,latitude,longitude; Hub,cdc,0,0; West,rdc,0,1; East,rdc,0,5",
        "customers": "customer,latitude,longitude; Port,0,2",
        "demand": "customer,period,quantity; Port,1,1",
    }
    study = make_study({"period_days": 4}, rates=rates, **(defaults | tables))
    return Network.of(study, scenario or Scenario()).customer_lanes


def costs(lanes, key=("origin", "mode")):
    return lanes.set_index(list(key)).unit_cost.to_dict()


TWO_FAMILIES = {
    "products": "product,freight_factor; Light,1; Heavy,3",
    "demand": "customer,product,period,quantity; Port,Light,1,3; Port,Heavy,1,1",
}


def test_a_rate_gives_distance_cost_days_and_shift():
    lane = outbound().set_index("origin").loc["East"]
    km = 3 * DEGREE * 1.5
    assert (lane.distance_km, lane.unit_cost, lane.lead_days) == pytest.approx(
        (km, 2 + km / 10, 1 + km / 100)
    )
    assert lane["shift"] == 2  # 6.004 days


def test_max_km_is_judged_after_the_detour():
    assert outbound(rates=RATES.replace("100,1,", "100,1,500")).origin.tolist() == ["West"]


def test_rates_of_an_origin_replace_the_general_ones():
    lanes = outbound(rates=RATES + "rdc-customer,East,air,50,0,,,,")
    assert costs(lanes) == pytest.approx({("West", "road"): 2 + 0.15 * DEGREE, ("East", "air"): 50})


def test_a_listed_pair_replaces_its_rates_or_removes_them():
    lanes = outbound(lanes="from,to,mode,unit_cost,allowed; West,Port,rail,7,; East,Port,,,no")
    assert costs(lanes) == {("West", "rail"): 7}


def test_a_listed_distance_takes_the_rate_with_no_detour():
    lane = outbound(lanes="from,to,distance_km; West,Port,200").set_index("origin").loc["West"]
    assert (lane.unit_cost, lane.lead_days) == pytest.approx((22, 3))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (",200,,", {"road": (22, 3), "air": (250, 0.5)}),
        ("air,200,,", {"road": (22, 3), "air": (250, 0.5)}),
        ("barge,200,9,", {"road": (22, 9), "air": (250, 9)}),
        ("air,200,1,", {"road": (22, 3), "air": (250, 1)}),
        ("air,200,,; West,Port,road,300,,", {"road": (32, 4), "air": (250, 0.5)}),
        ("air,200,,; West,Port,road,,,no", {"air": (250, 0.5)}),
    ],
)
def test_every_rate_applies_to_a_listed_distance_unless_its_mode_has_its_own(rows, expected):
    lanes = outbound(
        rates=RATES + "rdc-customer,,air,50,1,,,0.5,",
        lanes=f"from,to,mode,distance_km,lead_days,allowed; West,Port,{rows}",
    )
    found = lanes.loc[lanes.origin == "West", ["mode", "unit_cost", "lead_days"]]
    assert sorted(found.itertuples(index=False)) == sorted((mode, *rest) for mode, rest in expected.items())


def test_a_listed_distance_takes_only_the_rates_of_its_origin():
    rates = RATES + "rdc-customer,East,air,50,0,,,,; rdc-customer,East,rail,5,0,,,,"
    lanes = outbound(rates=rates, lanes="from,to,mode,distance_km; West,Port,air,200; East,Port,air,200")
    assert costs(lanes) == pytest.approx({("West", "road"): 22, ("East", "air"): 50, ("East", "rail"): 5})


def test_only_a_rate_that_depends_on_distance_needs_coordinates():
    sites = "site,role,latitude,longitude; Hub,cdc,,; West,rdc,0,1; East,rdc,,"
    lanes = outbound(rates=RATES + "rdc-customer,East,air,50,0,,,2,", sites=sites).set_index("origin")
    assert (lanes.unit_cost["East"], lanes.lead_days["East"]) == (50, 2)
    with pytest.raises(InputError, match="'East' has no coordinates"):
        outbound(sites=sites)


def test_the_freight_factor_spares_a_row_that_names_its_product():
    listed = "from,to,product,unit_cost; West,Port,,10; East,Port,Light,4; East,Port,Heavy,8"
    by_family = outbound(Scenario(by_family=True), lanes=listed, **TWO_FAMILIES)
    assert costs(by_family, ("origin", "product")) == {
        ("West", "Light"): 10,
        ("West", "Heavy"): 30,
        ("East", "Light"): 4,
        ("East", "Heavy"): 8,
    }
    pooled = outbound(lanes=listed, **TWO_FAMILIES)
    assert costs(pooled, ("origin",)) == pytest.approx({"West": 15, "East": 5})


def test_families_with_other_lanes_cannot_be_pooled():
    with pytest.raises(InputError, match="--by-family"):
        outbound(lanes="from,to,product,allowed; West,Port,Heavy,no", **TWO_FAMILIES)


def test_two_existing_cdcs_point_to_the_model_that_chooses():
    with pytest.raises(InputError, match="multi-cdc"):
        outbound(sites="site,role,latitude,longitude; Hub,cdc,0,0; Hub 2,cdc,0,3; West,rdc,0,1")
