"""Cards, stock inputs and CO2 rules that play no part, or less than meets the eye, are said."""

import pytest

from lapcore import Scenario
from lapcore.modelling.plan.unused_inputs import unused_inputs
from lapcore.modelling.study.network import Network
from tests.modelling.study.cards import CARD, card_study
from tests.studies import regional_study, tiny_study

SERVICE = {"service_level": 0.95, "demand_cv": 0.2}
MANY = {
    "sites": "site,role,latitude,longitude; Hub,cdc,0,0; Depot,rdc,0,0",
    "customers": "customer,zone,latitude,longitude; Shop,Islands,0,30; Far,,0,9; Further,islands,0,20",
    "lanes": "from,to,unit_cost; Hub,Depot,0",
}


def notes(study):
    return list(unused_inputs(Network.of(study, Scenario())))


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (lambda: card_study(**MANY), "2 pairs of places, such as Depot to Far (1,001 km)"),
        (
            lambda: card_study(**MANY),
            "No card names the zone 'islands', so it is priced as having none. Is it",
        ),
        (lambda: card_study(tariffs=CARD + "Old,,,,1,,,,"), "No rate names Old as its tariff"),
        (card_study, "No customer has the zone Islands"),
        (lambda: tiny_study(order_sizes="customer,size; Nantes,1"), "no account of the order_sizes table."),
        (
            lambda: tiny_study(
                {"demand_cv": 0.2},
                site={"Lyon": {"review_days": 3}},
                variability="customer,deviation; Nantes,1",
                products="product,articles; Boxes,4",
            ),
            "no account of the variability table, demand_cv, review_days and articles.",
        ),
        (lambda: tiny_study({"service_level": 0.9}), "demand has no deviation"),
        (lambda: tiny_study(SERVICE, products=None), "The holding_cost is 0"),
        (
            lambda: regional_study(SERVICE, products="product,holding_cost; AC,1; DC,0"),
            "holding_cost of DC is 0",
        ),
        (
            lambda: tiny_study(
                SERVICE,
                customers="customer; Nantes; Rennes; Brest",
                variability="customer,deviation; Brest,1",
            ),
            "The variability of Brest is not used",
        ),
        (
            lambda: tiny_study(SERVICE, site={"Hub": {"replenishment_days": 3}}),
            "the replenishment_days of Hub.",
        ),
        (lambda: tiny_study({"co2_cap": 0}), "nothing counts towards the CO2 cap"),
        (
            lambda: regional_study(
                {"co2_price": 1}, rates="leg,cost_per_unit_km,co2_per_unit_km; cdc-rdc,1,; rdc-customer,1,1"
            ),
            "no figure for CO2 on 3 of 27 lanes, such as Bologna to Lyon",
        ),
    ],
)
def test_it_is_said(study, words):
    assert words in " ".join(notes(study()))


def test_inputs_that_are_used_need_no_note():
    assert notes(tiny_study(SERVICE, site={"Lyon": {"review_days": 3}})) == []
    assert notes(card_study(customers="customer,zone; Shop,Islands")) == []
    assert notes(regional_study({"co2_price": 1})) == notes(regional_study())
