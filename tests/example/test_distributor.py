"""The distributor is what its generator makes, and stock and service each change its answer."""

from functools import cache

import pytest

from data.scripts.make_distributor import make_distributor
from lapcore import what_if
from lapcore.analysis.what_if.baseline import SHIPPED
from lapcore.inputs.study_files.files import load
from lapcore.modelling.plan.measures import share_reached
from lapcore.modelling.plan.stock import STANDING, standing_stock
from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from lapcore.resources import DISTRIBUTOR_STUDY


@cache
def distributor():
    return load(DISTRIBUTOR_STUDY)


@cache
def solved(**choices):
    result = solve(distributor(), Scenario(cluster="area", **choices))
    assert (result.status, result.scenario.model, result.late_quantity) == ("optimal", "network", 0)
    return result


def warehouses(result):
    return {site.split()[0] for site in result.open_sites if not site.endswith("plant")}


def test_the_generator_makes_the_shipped_file_which_says_that_it_is_synthetic():
    assert make_distributor() == distributor()
    assert "synthetic" in distributor().settings.name


def test_four_warehouses_in_place_of_five_save_a_believable_share_and_free_working_capital():
    as_is, to_be = solved(as_is=True), solved()
    assert len(warehouses(as_is)) == 5
    assert warehouses(to_be) == {"Kassel", "Piacenza", "Zaragoza", "Brno"}
    assert 0.04 < (as_is.total_cost - to_be.total_cost) / as_is.logistics_cost < 0.15
    assert to_be.stock_value < 0.95 * as_is.stock_value
    assert all(target["reached"] >= target["share"] for target in as_is.targets + to_be.targets)
    assert as_is.movements.deliveries.depot.nunique() == 5  # none of today's stands idle
    assert as_is.notes == to_be.notes == ()


def test_without_safety_stock_a_fifth_warehouse_pays():
    assert warehouses(solved(service_level="none")) == warehouses(solved()) | {"Orléans"}


def test_without_targets_three_are_enough_and_service_is_worse():
    free, target = solved(targets=()), solved().network.targets[0]
    assert warehouses(free) == warehouses(solved()) - {"Brno"}
    assert free.total_cost < solved().total_cost
    assert share_reached(free.plan, target) < target.share - 0.05


def test_what_was_shipped_ties_out_with_the_spend_and_the_stock_held():
    shipped = what_if(distributor(), "baseline", Scenario(cluster="area")).results[SHIPPED]
    assert shipped.logistics_cost == pytest.approx(distributor().settings.actual_spend, rel=0.02)
    modelled = standing_stock(shipped.plan).groupby("site")[STANDING].sum().sum(axis="columns")
    held = distributor().sites.set_index("site").average_stock.dropna()
    assert modelled.to_dict() == pytest.approx(held.to_dict(), rel=0.1)
