import pytest

from lapcore import Scenario
from lapcore.analysis.lane_costs import PARTS, LaneCosts
from lapcore.analysis.lane_explanation import explain
from lapcore.modelling.study.network import Network
from tests.modelling.study.cards import card_study, random_card_study
from tests.studies import network_study, regional_study, tiny_study

LYON = "customer,product,period,quantity; Lyon,AC,1,5"  # a customer with a site's name


@pytest.mark.parametrize(
    ("study", "scenario"),
    [
        (lambda: random_card_study(1), Scenario()),
        (lambda: random_card_study(2), Scenario(by_family=True)),
        (lambda: network_study(customers="customer,latitude,longitude; Lyon,45,5", demand=LYON), Scenario()),
        (tiny_study, Scenario()),
    ],
)
def test_the_parts_add_up_to_the_cost_of_each_of_the_models_lanes(study, scenario):
    study = study()
    costs, planned = LaneCosts.of(study, scenario), Network.of(study, scenario).lanes
    planned, rows = planned[planned.origin != ""], costs.table()
    assert rows.unit_cost.tolist() == planned.unit_cost.tolist()
    parts = rows[rows.columns.intersection(PARTS)].sum(axis="columns") * rows.get("freight_factor", 1)
    assert parts.tolist() == pytest.approx(rows.unit_cost.tolist(), rel=1e-12)
    for pair, lanes in planned.groupby(["origin", "destination"]):
        columns = [each.table.rows.iloc[:, -1] for each in explain(costs, *pair)]
        expected = pytest.approx(sorted(lanes.unit_cost), rel=1e-12)
        assert [column.iloc[:-1].sum() for column in columns] == expected
        assert [column.iloc[-1] for column in columns] == expected


def test_each_shipment_says_which_rule_priced_it():
    study = card_study(order_sizes="customer,size,count; Shop,10,6; Shop,80,3; Shop,700,1")
    (lane,) = explain(LaneCosts.of(study, Scenario()), "Depot", "Shop")
    assert lane.text == (
        "Depot to Shop costs EUR 0.545 per kg, and takes 2 days. It is 200 km as listed. Shipments are "
        "priced on the card Groupage, by its rows for trips of up to 300 km."
    )
    assert lane.table.rows.iloc[1:4, 1].tolist() == [
        "EUR 20.00 each: in the band up to 100 kg, at its minimum charge",
        "EUR 35.00 each: as 100 kg in the band up to 500 kg, which is cheaper, at 5 a shipment + 0.3 per kg",
        "EUR 220.00 each: above the top band, so 1 × 500 kg at EUR 155.00, and 200 kg in the band up to "
        "500 kg, at 5 a shipment + 0.3 per kg",
    ]
    assert lane.table.rows.iloc[:, -1].tolist() == pytest.approx([0.1, 0.12, 0.105, 0.22, 0.545])


def test_the_detour_and_the_minimum_are_said():
    (lane,) = explain(LaneCosts.of(random_card_study(1), Scenario()), "Hub", "R0")
    assert "in a straight line, times a detour factor of 1.1." in lane.text
    assert "billed for at least 20 units a period" in lane.text


def test_families_get_rows_of_their_own_only_where_they_differ_and_are_apart():
    def products(study, by_family):
        return set(LaneCosts.of(study, Scenario(by_family=by_family)).table().get("product", []))

    assert products(regional_study(), True) == {"AC", "DC"}
    assert products(regional_study(), False) == set()
    assert products(regional_study(products="product; AC; DC"), True) == set()
    unpoolable = regional_study(lanes="from,to,product,allowed; Lyon,Paris,DC,no")
    assert products(unpoolable, False) == {"AC", "DC"}
