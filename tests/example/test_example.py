"""The shipped example is what its generator makes, and each model has something to show on it."""

from functools import cache

import pandas as pd
import pytest

from data.scripts.make_example import make_example
from lapcore.analysis.what_if.as_shipped import as_shipped
from lapcore.analysis.what_if.candidates import candidates
from lapcore.inputs.places.locate import locate
from lapcore.inputs.spreadsheets.write import csv_bytes
from lapcore.inputs.study_files.files import load
from lapcore.modelling.solve import solve
from lapcore.modelling.study.clustering import cluster
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.study.scenario import Scenario
from lapcore.resources import EXAMPLE_STUDY

ORDERS, SITES = EXAMPLE_STUDY.with_name("orders.csv"), EXAMPLE_STUDY.with_name("sites.xlsx")
KEPT = ["Bologna CDC", "Indianapolis RDC", "Taoyuan RDC"]


@cache
def example():
    return load(EXAMPLE_STUDY)


@cache
def points():
    return cluster(example(), "area")


@cache
def solved(**choices):
    result = solve(points(), Scenario(**choices))
    assert result.status == "optimal"
    assert result.late_quantity == 0
    return result


def test_the_generator_makes_the_shipped_files():
    made = make_example()
    assert made.study == example()
    assert csv_bytes(made.orders).splitlines() == ORDERS.read_bytes().splitlines()
    assert csv_bytes(made.sites) == csv_bytes(pd.read_excel(SITES, engine="calamine"))


def test_it_has_the_size_of_the_paper_s_case_and_says_that_it_is_synthetic():
    study = example()
    assert (len(study.customers), study.customers.area.nunique(), study.periods) == (1100, 50, 26)
    assert 240 <= len(points().customers) <= 260
    assert study.product_names == ["AC", "DC"]
    assert "synthetic" in study.settings.name
    assert study.rates.co2_per_unit_km.notna().all()


def test_shipments_add_up_to_demand_and_were_all_paid_for():
    study, key = example(), ["customer", "product", "period"]
    shipped, due = (rows.groupby(key).quantity.sum() for rows in (study.shipments, study.demand))
    pd.testing.assert_series_equal(shipped, due)
    assert (study.shipments.freight_paid > 0).all()


def test_the_addresses_in_the_order_file_lead_to_the_study_s_customers():
    orders = pd.read_csv(ORDERS, dtype=str, keep_default_na=False).drop_duplicates("Customer no.")
    found = locate(orders.rename(columns=lambda header: header.removeprefix("Ship-to ")))
    true = (
        example().customers.set_index("customer").loc[orders["Customer no."] + " " + orders["Ship-to city"]]
    )
    assert great_circle_km(found.latitude, found.longitude, true.latitude, true.longitude).max() < 30
    assert found.doubtful.sum() <= 3


def test_the_european_rdcs_close_for_a_believable_saving():
    as_is, to_be = solved(as_is=True), solved()
    assert to_be.open_sites == KEPT
    assert 0.10 < (as_is.total_cost - to_be.total_cost) / as_is.logistics_cost < 0.20


def test_stock_is_built_ahead_of_a_peak_above_capacity():
    due = example().demand.groupby("period").quantity.sum()
    stock = solved().plan.stock.groupby("period").quantity.sum()
    assert due.max() > 1.2 * example().capacity.capacity.sum()
    assert stock.max() > due.mean()
    assert stock.idxmax() < due.idxmax()


def test_the_network_holds_by_family_with_five_percent_more_demand():
    assert solved(model="mcmp2s", demand_factor=1.05).open_sites == KEPT


def test_frankfurt_opens_for_the_peak_only():
    opened = solved(model="open-closed").plan.open_sites
    periods = sorted(opened.period[opened.site == "Frankfurt RDC"])
    assert 4 <= len(periods) <= 10
    assert periods == list(range(periods[0], periods[-1] + 1))
    assert example().demand.groupby("period").quantity.sum().idxmax() in periods


def test_the_second_cdc_pays():
    assert solved(model="multi-cdc").open_sites == sorted([*KEPT, "Wrocław CDC"])


def test_of_the_candidates_at_the_heaviest_barycentres_the_one_in_turkey_pays():
    offered = candidates(points(), Scenario(), 4, cities=(), like=None)
    result = solved(new_sites=tuple(candidate.site for candidate in offered))
    assert [candidate.area for candidate in offered if candidate.site.name in result.open_sites] == [
        "Marmara"
    ]
    assert result.total_cost < solved().total_cost - 100_000


def test_what_was_shipped_costs_more_than_the_best_flows_and_about_what_was_spent():
    shipped = solve(as_shipped(points(), solved(as_is=True).open_sites).study, Scenario(as_is=True))
    assert solved(as_is=True).logistics_cost < shipped.logistics_cost
    assert shipped.logistics_cost == pytest.approx(example().settings.actual_spend, rel=0.03)
