"""Changes to a study that exists: edited tables, and other sites."""

import pandas as pd
import pytest

from lapcore.inputs.importer.editing import edit, rows_to_edit
from lapcore.inputs.importer.layout import read_upload
from lapcore.inputs.importer.mapping import ImportMapping, Site
from lapcore.inputs.importer.resiting import with_site, with_site_list
from lapcore.problems import InputError
from tests.inputs.importer.exports import demand_by, imported, typed


@pytest.fixture(scope="module")
def study():
    orders = "City,Country,kg,Warehouse\nLeeds,UK,10,Derby\nYork,UK,20,Derby\nExeter,UK,5,Bristol"
    return imported(orders).study


def test_a_new_name_is_carried_into_the_other_tables(study):
    shown = rows_to_edit(study, "sites")
    changed, _ = edit(study, "sites", shown, shown.replace({"site": {"Derby": "Midlands"}}))
    assert set(changed.shipments.site) == {"Midlands", "Bristol"}
    outdated = changed.assumptions.assumption.str.contains("edited since")
    assert outdated.tolist() == (changed.assumptions.table == "sites").tolist()


def test_deleting_a_customer_takes_its_demand_and_says_so(study):
    shown = rows_to_edit(study, "customers", "york")
    changed, notes = edit(study, "customers", shown, shown.head(0))
    assert demand_by(changed, "customer") == {"Leeds": 10, "Exeter": 5}
    assert notes == ["Deleted with York: 1 row of demand and 1 row of shipments."]


def test_rows_are_changed_and_added_among_those_that_were_found(study):
    shown = rows_to_edit(study, "demand", "Leeds")
    added = pd.DataFrame([{"customer": "Exeter", "period": 1, "quantity": 2}])
    changed, _ = edit(study, "demand", shown, pd.concat([shown.assign(quantity=11), added]))
    assert demand_by(changed, "customer") == {"Leeds": 11, "York": 20, "Exeter": 7}


def test_an_edit_that_changes_nothing_leaves_results_fresh_and_a_bad_one_is_refused(study):
    shown = rows_to_edit(study, "sites")
    assert edit(study, "sites", shown, shown)[0] == study
    with pytest.raises(InputError, match="the row of “Derby”, column fixed_cost"):
        edit(study, "sites", shown, shown.assign(fixed_cost=-1))


def test_a_site_is_typed_by_its_town_and_found_near_the_customers(study):
    added = with_site(study, Site("", "Birmingham", "rdc", "candidate")).sites.iloc[-1]
    assert (added.site, round(added.latitude), added.fixed_cost) == (
        "Birmingham RDC",
        52,
        study.sites.fixed_cost[1],
    )
    with pytest.raises(InputError, match="was not found"):
        with_site(study, Site("", "Qwxzv", "rdc"))


def test_a_list_replaces_the_sites_and_keeps_the_rates(study):
    listing = (
        "Site,Type,City,Fixed cost per year,Capacity per year\nDerby,CDC,Derby,900,\nWorks,Plant,Hull,,50"
    )
    changed, remarks = with_site_list(study, read_upload([typed(listing, "sites.csv")]), ImportMapping())
    assert changed.sites.set_index("site").fixed_cost.to_dict() == {"Derby": 900, "Works": 0}
    assert changed.capacity.capacity.tolist() == [50]
    assert changed.rates.head(len(study.rates)).equals(study.rates) and "plant-cdc" in set(changed.rates.leg)
    assert remarks.notes == ["Deleted with Bristol: 1 row of shipments."]
