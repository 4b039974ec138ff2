"""Headers that are easily taken for something else."""

import pytest

from lapcore.inputs.importer.importing import import_files
from lapcore.inputs.spreadsheets.source import Source

ORDERS = "City,Country,Quantity,Qty cancelled\nLyon,France,10,2\nDresden,Germany,5,0\n"


def test_a_cancelled_part_does_not_cancel_its_line():
    imported = import_files([Source("orders.csv", ORDERS.encode())])
    assert len(imported.study.customers) == 2
    assert "status" not in imported.summary()["columns"]


@pytest.mark.parametrize("header", ["Capacity per day", "capacity_per_day", "Kapazität/Tag"])
def test_a_capacity_per_day_is_scaled_to_the_period(header):
    sites = f"Site,Type,City,Country,Fixed cost per year,{header}\nHub,CDC,Lyon,France,1000,2\n"
    study = import_files([Source("orders.csv", ORDERS.encode()), Source("sites.csv", sites.encode())]).study
    assert study.sites.set_index("site").throughput_capacity["Hub"] == pytest.approx(730, rel=0.01)
