"""Money is labelled as the files label it, and amounts in two currencies are never added up."""

import pytest

from lapcore.inputs.spreadsheets.currencies import currency_in
from tests.inputs.importer.exports import assumed, flagged, imported, typed


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("Frete (R$)", "BRL"),
        ("A$ 12", "AUD"),
        ("Freight NZ$", "NZD"),
        ("Cost $ CAD", "CAD"),
        ("cost_nzd", "NZD"),
        ("Sales$", "$"),
        ("1.200,- kr.", "kr"),
        ("Navlun (try)", "TRY"),
        ("Prezzo cad.", ""),
        ("Kr. Steinfurt", ""),
        ("Country", ""),
    ],
)
def test_codes_and_signs_are_told_from_words(text, currency):
    assert currency_in(text) == currency


@pytest.mark.parametrize(
    ("town", "header", "cell", "currency", "said"),
    [
        ("Recife,BR", "Freight", "R$ 120", "BRL", ""),
        ("Lyon,FR", "Freight (NZD)", "120", "NZD", ""),
        ("Perth,AU", "Freight", "$120", "AUD", "“$” in the files is taken to mean AUD"),
        ("Lyon,FR", "Freight $", "120", "USD", ""),
        ("Oslo,NO", "Freight", "120 kr", "NOK", "taken to mean NOK"),
        ("Kraków,PL", "Freight", "120", "PLN", "name no currency"),
    ],
)
def test_the_currency_is_the_one_named_or_else_the_main_markets(town, header, cell, currency, said):
    found = imported(f"City,Country,kg,{header},Warehouse\n{town},5,{cell},W1")
    assert found.study.settings.currency == currency
    assert found.study.shipments.freight_paid.sum() == 120
    assert said in assumed(found) and ("name no currency" in assumed(found)) == ("no currency" in said)


def test_a_sign_in_the_orders_agrees_with_a_code_in_the_list_of_sites():
    sites = typed("Warehouse,City,Cost (CAD)\nW1,Toronto,9000", "sites.csv")
    found = imported("City,Country,kg,Freight,Warehouse\nBoston,US,5,$120,W1", sites)
    assert (found.study.settings.currency, found.study.shipments.freight_paid.sum()) == ("CAD", 120)
    assert found.study.sites.fixed_cost.tolist() == [9000]


@pytest.mark.parametrize(
    "costs",
    [("Fixed cost,Currency", "100,EUR", "2500,CZK"), ("Fixed cost", "€100", "2500 Kč")],
    ids=["in a column", "in the cells"],
)
def test_a_sites_cost_in_another_currency_is_reported_and_not_used(costs):
    sites = "Warehouse,City,{0}\nA,Lyon,{1}\nB,Metz,{1}\nC,Nice,{1}\nD,Prague,{2}".format(*costs)
    found = imported("City,Country,kg\nLyon,FR,5", typed(sites, "sites.csv"))
    assert found.study.settings.currency == "EUR"
    assert found.study.sites.set_index("site").fixed_cost["D"] == 100
    assert "row 5" in flagged(found) and "2500" in flagged(found)
