import numpy as np
import pandas as pd
import pytest

from lapcore import InputError, cluster
from lapcore.modelling.study.distances import barycentre
from tests.studies import make_study

NETWORK = {
    "sites": "site,role,latitude,longitude,ships_direct; Hub,cdc,45,9,yes",
    "rates": "leg,cost_per_unit_km; cdc-customer,1",
}


def scattered(seed=1):
    """Thirty customers around each of three cities, with no areas."""
    random = np.random.default_rng(seed)
    places = np.repeat([[45.5, 9.2], [51.5, -0.1], [40.4, -3.7]], 30, axis=0) + random.normal(0, 0.3, (90, 2))
    customers = pd.DataFrame(places, columns=["latitude", "longitude"]).assign(
        customer=[f"C{i}" for i in range(90)]
    )
    return customers, customers[["customer"]].assign(period=1, quantity=random.integers(1, 50, 90))


def test_the_barycentre_is_the_mean_in_the_mercator_projection():
    assert barycentre([45.46, 59.33], [9.19, 18.07], [3, 1]) == pytest.approx((49.34776, 11.41), abs=1e-5)


def test_an_area_across_the_date_line_stays_there():
    assert barycentre([-17, -17], [179, -177], [1, 1]) == pytest.approx((-17, -179))


def test_an_area_without_demand_weighs_all_alike():
    assert barycentre([0, 0], [10, 20], [0, 0]) == pytest.approx((0, 15))


def test_an_area_splits_by_delivery_time_at_one_barycentre():
    study = make_study(
        customers="""
            customer,latitude,longitude,area,max_lead_days
            A,0,10,Coast,2; B,0,20,Coast,2; C,0,30,Coast,; D,0,90,Coast,2; E,5,5,,
        """,
        demand="customer,period,quantity; A,1,1; A,2,1; B,1,1; C,1,1; D,1,100; E,1,7",
        lanes="from,to,unit_cost; Hub,D,1",
        **NETWORK,
    )
    clustered = cluster(study, "area")
    places = clustered.customers.set_index("customer").longitude.to_dict()
    assert places == pytest.approx({"Coast (2 days)": 17.5, "Coast": 17.5, "D": 90, "E": 5})
    demand = clustered.demand.set_index(["customer", "period"]).quantity
    assert (demand["Coast (2 days)", 1], demand["Coast (2 days)", 2], demand.sum()) == (2, 1, 111)
    assert clustered.members.set_index("customer").point["B"] == "Coast (2 days)"


def test_automatic_areas_find_the_cities_whatever_the_order_of_rows():
    customers, demand = scattered()
    first, second = (
        cluster(make_study(customers=rows, demand=demand, **NETWORK), 3)
        for rows in (customers, customers[::-1])
    )
    assert first.members.groupby("point").size().tolist() == [30, 30, 30]
    pd.testing.assert_frame_equal(first.customers, second.customers)
    assert first.demand.quantity.sum() == demand.quantity.sum()


def test_by_area_with_no_areas_makes_some_and_says_so():
    customers, demand = scattered()
    clustered = cluster(make_study(customers=customers, demand=demand, **NETWORK), "area")
    assert len(clustered.customers) == 50
    assert "made automatically" in clustered.assumptions.assumption.iloc[0]


def test_no_areas_at_all_is_refused():
    customers, demand = scattered()
    with pytest.raises(InputError, match="1 or more"):
        cluster(make_study(customers=customers, demand=demand, **NETWORK), 0)
