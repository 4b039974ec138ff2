"""Returns are netted, and what cannot be netted is listed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lapcore.inputs.importer.netting import net_demand
from tests.inputs.importer.exports import demand_by, flagged, imported, typed

SOLD = """Order,Date,Customer,City,Country,Quantity
1,2025-01-10,A,Lyon,FR,100
2,2025-02-20,A,Lyon,FR,10
3,2025-03-15,B,Milano,IT,50
"""


def test_a_return_comes_off_its_own_period_and_then_the_one_before():
    found = imported(SOLD + "4,2025-02-25,A,Lyon,FR,(30)", period="month")
    assert demand_by(found.study, "period") == {1: 80, 3: 50}
    assert (found.summary()["quantity_read"], found.summary()["left_out"]) == (130, {})
    assert "Returns of 30 units are taken off the deliveries." in found.notes


def test_what_cannot_be_netted_is_listed_with_its_row():
    found = imported(SOLD + "4,2025-03-20,B,Milano,IT,-70\n5,2025-03-21,C,Nantes,FR,5-")
    assert demand_by(found.study, "customer") == {"A": 110}
    assert found.summary()["left_out"] == {"Returns that cannot be netted": -25}
    assert found.reconciliation.left_out()[["Row", "Quantity"]].to_numpy().tolist() == [[5, -20], [6, -5]]
    assert "Returns of 50 units are taken off the deliveries." in found.notes
    assert "Returns that cannot be netted" in flagged(found)


@pytest.mark.parametrize(
    "returns",
    [
        "Order,Date,Customer,City,Country,Quantity\n9,2025-03-01,A,Lyon,FR,30",
        "Order,Quantity\n1,30",
        "Order,Returned quantity\n1,30",
        "Return date,Customer,Qty returned\n2025-03-01,A,30",
    ],
)
def test_a_file_of_returns_is_taken_off(returns):
    found = imported(SOLD, typed(returns, "returns 2025.csv"))
    assert demand_by(found.study, "customer") == {"A": 80, "B": 50}


def test_returns_without_quantities_are_reported_and_not_guessed():
    found = imported(SOLD, typed("Order,Returned\n1,Yes", "Returns.csv"))
    assert found.summary()["quantity_in_study"] == 160
    assert "cannot be netted" in flagged(found)


def test_the_document_type_and_status_decide_what_is_demand():
    found = imported("""Belegart;Status;Kunde;Ort;Land;Menge
        Rechnung;geliefert;A;Dresden;DE;100
        Gutschrift;geliefert;A;;;20
        Angebot;offen;A;Dresden;DE;500
        Rechnung;storniert;B;Kassel;DE;7""")
    assert demand_by(found.study, "customer") == {"A": 80}
    assert found.summary()["left_out"] == {"Cancelled": 7, "Not a sale": 500}


def test_a_column_of_returned_quantities_is_taken_off():
    found = imported("City,Country,Qty shipped,Qty returned\nLyon,FR,10,3\nNantes,FR,5,")
    assert demand_by(found.study, "customer") == {"Lyon": 7, "Nantes": 5}


@pytest.mark.parametrize(
    "header", ["Qty cancelled", "Stornomenge", "Qtà annullata", "Cancelled pallets", "Returned weight (kg)"]
)
def test_an_amount_that_is_not_taken_off_is_reported_and_can_be_chosen(header):
    text = f"City,Country,Qty,{header}\nLyon,FR,10,3\nNantes,FR,5,0"
    found = imported(text)
    assert found.summary()["quantity_in_study"] == 15
    assert f"“{header}” has an amount in 1 row" in flagged(found)
    netted = imported(text, columns={"returned": header})
    assert (netted.summary()["quantity_in_study"], flagged(netted)) == (12, "")


def test_what_was_cancelled_is_not_in_a_quantity_shipped():
    found = imported("City,Country,Qty shipped,Qty cancelled\nLyon,FR,10,3")
    assert not found.problems
    assert "“Qty cancelled” has an amount" in found.notes[0]


def test_purchases_in_a_stock_ledger_are_not_returns():
    rows = [
        "Sale,Lyon,FR,-10",
        "Sale,Lyon,FR,-20",
        "Sale,Nantes,FR,-5",
        "Sale,Lyon,FR,2",
        "Purchase,Lyon,FR,90",
    ]
    found = imported("\n".join(["Entry Type,City,Country,Quantity", *rows]))
    assert demand_by(found.study, "customer") == {"Lyon": 28, "Nantes": 5}


SHIPPED = """Date,Customer,City,Country,Family,Warehouse,Quantity,Freight (EUR)
2025-01-10,A,Lyon,FR,Pumps,Paris,60,12
2025-01-12,A,Lyon,FR,Pumps,Milano,40,8
2025-02-20,A,Lyon,FR,Pumps,Paris,10,5
2025-03-15,B,Nantes,FR,Valves,Paris,50,9
"""


@pytest.mark.parametrize(
    ("back", "by_site"),
    [
        ("2025-02-25,A,Lyon,FR,Pumps,Paris,-30,", {"Paris": 98, "Milano": 32}),
        ("2025-04-02,B,Nantes,FR,Valves,Paris,-20,", {"Paris": 100, "Milano": 40}),
        ("2025-03-20,B,Nantes,FR,Valves,Milano,-20,", {"Paris": 100, "Milano": 40}),
        ("2025-03-20,B,Nantes,FR,Valves,,-20,", {"Paris": 100, "Milano": 40}),
        ("2025-03-20,B,Nantes,FR,,Paris,-20,", {"Paris": 100, "Milano": 40}),
        ("2025-04-02,B,Nantes,FR,Valves,Paris,-80,", {"Paris": 70, "Milano": 40}),
    ],
)
def test_shipments_add_up_to_demand_wherever_a_return_is_booked(back, by_site):
    study = imported(SHIPPED + back, period="month").study
    key = ["customer", "product", "period"]
    shipped, due = (rows.groupby(key).quantity.sum().to_dict() for rows in (study.shipments, study.demand))
    assert shipped == pytest.approx(due)
    assert study.shipments.groupby("site").quantity.sum().to_dict() == pytest.approx(by_site)


def test_freight_for_a_delivery_that_came_back_in_full_is_accounted_for():
    found = imported(SHIPPED + "2025-03-25,A,Lyon,FR,Pumps,Paris,-10,", period="month")
    assert found.study.shipments.freight_paid.sum() == 29
    assert any(note.startswith("Freight of 5 EUR is left out") for note in found.notes)


_LINE = st.tuples(st.integers(0, 2), st.integers(1, 2), st.integers(1, 4), st.integers(-300, 300))


@given(st.lists(_LINE, min_size=1, max_size=25))
def test_netting_keeps_the_total_of_each_customer_and_family(lines):
    customer, product, period, tenths = np.array(lines).T
    demand, excess = net_demand(customer, product, period, tenths / 10)
    assert (demand.quantity > 1e-9).all()
    assert ((excess <= 0) & (excess >= np.minimum(tenths / 10, 0) - 1e-9)).all()
    for who, what in set(zip(customer, product, strict=True)):
        own = (customer == who) & (product == what)
        net = tenths[own].sum() / 10
        kept = demand.quantity[(demand.customer == who) & (demand["product"] == what)].sum()
        assert (kept, excess[own].sum()) == pytest.approx((max(net, 0), min(net, 0)), abs=1e-9)
