import math
from fractions import Fraction

import pytest

from lapcore import InputError, Scenario, solve
from lapcore.modelling.study import tariffs
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.study.network import Network
from tests.modelling.study.cards import CARD, card_study, random_card_study

PLACED = {
    "sites": "site,role,latitude,longitude; Hub,cdc,0,0; Depot,rdc,0,0",
    "lanes": "from,to; Hub,Depot",
}


def lanes_of(study):
    return Network.of(study, Scenario(by_family=True)).customer_lanes


@pytest.mark.parametrize(
    ("size", "km", "price", "days"),
    [
        (10, 200, 20, 2),  # the minimum
        (50, 200, 5 + 25, 2),
        (80, 200, 5 + 30, 2),  # as 100 kg in the next band
        (100, 300, 5 + 30, 2),
        (500, 300, 5 + 150, 2),
        (1000, 300, 2 * 155, 2),
        (1010, 300, 2 * 155 + 20, 2),
        (50, 301, 10 + 20 + 30.1, 4),
    ],
)
def test_a_shipment_by_hand(size, km, price, days):
    (lane,) = lanes_of(card_study({"order_size": size}, km)).itertuples()
    assert (lane.unit_cost, lane.lead_days) == pytest.approx((0.1 + price / size, days))


def test_own_sizes_and_the_freight_factor():
    study = card_study(
        order_sizes="customer,size,count; Shop,10,3; Shop,200,1", products="product,freight_factor; Foam,2"
    )
    assert lanes_of(study).unit_cost.tolist() == pytest.approx([2 * (0.1 + (3 * 20 + 65) / 230)])


def test_a_zone_has_its_own_rows_and_a_blank_edge_is_endless():
    study = card_study({"order_size": 5000}, 9000, customers="customer,zone; Shop,Islands")
    assert lanes_of(study).unit_cost.tolist() == pytest.approx([0.1 + 5050 / 5000])


def test_a_listed_cost_replaces_the_card():
    study = card_study(lanes="from,to,unit_cost,distance_km; Hub,Depot,,; Depot,Shop,3,200")
    assert lanes_of(study).unit_cost.tolist() == [3]


def test_rounding_moves_nothing_over_an_edge():
    card = "tariff,up_to_km,up_to_quantity,per_shipment; Groupage,0.3,0.3,6; Groupage,0.3,0.7,9"
    for size, price in ((0.1 + 0.2, 6), (1.0, 9 + 6), (2.1, 3 * 9)):
        study = card_study({"order_size": size}, 0.1 + 0.2, tariffs=card)
        assert lanes_of(study).unit_cost.tolist() == pytest.approx([0.1 + price / size])


def test_only_a_flat_card_needs_no_coordinates():
    flat = card_study(lanes="from,to; Hub,Depot", tariffs="tariff,up_to_quantity,per_shipment; Groupage,,25")
    assert lanes_of(flat).unit_cost.tolist() == pytest.approx([0.6])
    with pytest.raises(InputError, match="'Shop' has no coordinates"):
        card_study(**PLACED)


def plain_price(bands, size, km):
    """One shipment, with its size as an exact fraction."""
    edges = [
        math.inf if math.isnan(band.up_to_quantity) else Fraction(str(band.up_to_quantity)) for band in bands
    ]
    edges, bands = zip(*sorted(zip(edges, bands, strict=True), key=lambda pair: pair[0]), strict=True)

    def ask(band, quantity):
        return max(band.minimum, band.per_shipment + band.per_unit * quantity + band.per_km * km)

    total = 0
    while size > edges[-1]:
        total, size = total + ask(bands[-1], edges[-1]), size - edges[-1]
    own = next(index for index, edge in enumerate(edges) if size <= edge)
    higher = [ask(bands[index], edges[index - 1]) for index in range(own + 1, len(bands))]
    return total + min([ask(bands[own], size), *higher])


def plain_lane(study, rate, customer, km):
    rows = [
        row for row in study.tariffs.fillna({"up_to_km": math.inf}).itertuples() if row.tariff == rate.tariff
    ]
    rows = [row for row in rows if row.zone == customer.zone] or [row for row in rows if row.zone == ""]
    reach = min((row.up_to_km for row in rows if row.up_to_km >= km), default=None)
    if reach is None:
        return None
    bands = [row for row in rows if row.up_to_km == reach]
    sizes = [(size, count) for name, size, count in study.order_sizes.to_numpy() if name == customer.customer]
    sizes = sizes or [(study.settings.order_size, 1)]
    paid = sum(count * plain_price(bands, Fraction(str(size)), km) for size, count in sizes)
    cost = rate.cost_per_unit + rate.cost_per_unit_km * km + paid / sum(size * count for size, count in sizes)
    return cost, max(
        (row.lead_days for row in bands if not math.isnan(row.lead_days)), default=rate.fixed_days
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_cards_agree_with_pricing_each_shipment(seed, monkeypatch):
    monkeypatch.setattr(tariffs, "_AT_ONCE", 7)
    study, expected = random_card_study(seed), {("R0", "C1", ""): (7, 0)}
    for site in study.sites[1:].itertuples():
        rates = study.rates[1:][study.rates["from"][1:] == ("R2" if site.site == "R2" else "")]
        for rate in rates.itertuples():
            for customer in study.customers.itertuples():
                pair = (site.site, customer.customer)
                straight = great_circle_km(
                    site.latitude, site.longitude, customer.latitude, customer.longitude
                )
                km = 400 if pair == ("R0", "C0") else float(straight) * rate.detour_factor
                if pair != ("R0", "C1") and (lane := plain_lane(study, rate, customer, km)):
                    expected[(*pair, rate.mode)] = lane
    lanes = lanes_of(study)
    found = {
        (lane.origin, lane.destination, lane.mode): (lane.unit_cost / 1.5, lane.lead_days)
        for lane in lanes[lanes["product"] == "Heavy"].itertuples()
    }
    assert found == {key: pytest.approx(lane, rel=1e-12) for key, lane in expected.items()}


ZONED = "tariff,zone,up_to_quantity,per_unit; Groupage,Islands,,1"
RATES = "leg,mode,cost_per_unit_km,tariff,min_billed; rdc-customer,,0,Groupage,;"
BILLED = "from,to,mode,product,unit_cost,min_billed; Depot,Shop,,,1,;"


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"tariffs": CARD + "Groupage,,300,100,1,1,,,"}, ("tariffs", 6, "up_to_quantity"), "that of row 2"),
        ({"tariffs": CARD + "Groupage,Islands,,,1,1,,,"}, ("tariffs", 6, "up_to_quantity"), "that of row 5"),
        ({"settings": {"order_size": None}}, ("rates", 2, "tariff"), "no shipment sizes"),
        (
            {
                "settings": {"order_size": None},
                "customers": "customer; Idle; Sized; Shop",
                "lanes": "from,to; Hub,Depot",
                "tariffs": "tariff,up_to_quantity; Groupage,5",
                "order_sizes": "customer,size; Sized,1",
            },
            ("customers", 4, "customer"),
            "'Shop' has no shipment sizes",
        ),
        (
            {"tariffs": ZONED, "customers": "customer,zone; Shop,island"},
            ("customers", 2, "zone"),
            "Is it 'Islands'?",
        ),
        ({"tariffs": ZONED, "lanes": "from,to; Hub,Depot"}, ("customers", 2, "zone"), "'Shop' has no zone"),
        ({"rates": RATES + "cdc-rdc,,0,Groupage,"}, ("rates", 3, "tariff"), "this leg is cdc-rdc"),
        ({"rates": RATES + "rdc-customer,van,0,,5"}, ("rates", 3, "min_billed"), "is for customers"),
        ({"lanes": BILLED + "Depot,Shop,van,,1,5"}, ("lanes", 3, "min_billed"), "is for customers"),
        ({"rates": RATES + "cdc-rdc,,0,,5; cdc-rdc,,0,,6"}, ("rates", 4, "min_billed"), "min_billed of 5"),
        (
            {"lanes": BILLED + "Hub,Depot,,,1,5; Hub,Depot,,,2,6"},
            ("lanes", 4, "min_billed"),
            "min_billed of 5",
        ),
        (
            {
                "rates": RATES + "cdc-rdc,truck,0,,5",
                "lanes": BILLED + "Hub,Depot,truck,A,1,6",
                "demand": "customer,product,period,quantity; Shop,A,1,1; Shop,B,1,1",
            },
            ("lanes", 3, "min_billed"),
            "min_billed of 5",
        ),
    ],
)
def test_a_slip_is_named_with_its_cell(changes, place, words):
    with pytest.raises(InputError) as raised:
        card_study(**changes)
    (problem,) = raised.value.problems
    assert (problem.table, problem.row, problem.column) == place
    assert words in problem.cause


def test_a_customer_beyond_every_band_is_diagnosed():
    result = solve(card_study(km=900))
    assert result.status == "infeasible"
    assert (
        "The card Groupage has no band for the zone and distance of Depot to Shop (900 km)"
        in result.problems[0]
    )
    assert "max_km" not in result.problems[0]
