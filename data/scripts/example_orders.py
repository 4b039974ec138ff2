"""A year of the example's order lines, and the export that its ERP would make of them."""

import math

import pandas as pd

from data.scripts.example_customers import Dice
from data.scripts.example_network import PERIOD_DAYS, PERIODS, PRODUCTS, SETTINGS
from lapcore.modelling.study.network import Network

CDC = "Bologna CDC"
# By family: material, kg a piece.
_MATERIALS = {
    "AC": [("AC-110 UPS", 12), ("AC-240 drive", 18), ("AC-480 drive", 35)],
    "DC": [("DC-024 power supply", 4), ("DC-048 charger", 9), ("DC-600 solar converter", 26)],
}
_KG = {material: kg for materials in _MATERIALS.values() for material, kg in materials}
_MARK_UP = 1.7
_OUT_OF_STOCK = 0.05  # the share of European orders that the CDC ships in an RDC's place
_RETURNED = 0.006
_OVERSEAS_DEPOTS = ("Taoyuan RDC", "Indianapolis RDC")
_SEASONS = {
    "AC": [
        1 + 0.12 * math.sin(2 * math.pi * (t - 5) / PERIODS) - 0.3 * (t in (0, 25)) for t in range(PERIODS)
    ],
    "DC": [1 + 3.2 * math.exp(-(((t - 13) / 4.2) ** 4)) for t in range(PERIODS)],
}


def make_orders(customers: pd.DataFrame, dice: Dice) -> pd.DataFrame:
    """Order lines in tonnes, by date. A return is a negative line on the day of its delivery."""
    days = pd.date_range(str(SETTINGS["start_date"]), periods=PERIODS * PERIOD_DAYS)
    workdays = [days[t * PERIOD_DAYS : (t + 1) * PERIOD_DAYS] for t in range(PERIODS)]
    workdays = [list(period[period.day_of_week < 5]) for period in workdays]
    lines = []
    for row in customers.itertuples():
        for family, share in (("AC", 1 - row.solar), ("DC", row.solar)):
            tonnes = row.tonnes * share
            count = max(round(3 * tonnes**0.6), 1)
            for _ in range(count):
                period = dice.weighted(_SEASONS[family])
                date = workdays[period][dice.below(len(workdays[period]))]
                material, kg = _MATERIALS[family][dice.below(len(_MATERIALS[family]))]
                pieces = max(round(1000 * tonnes / count * dice.spread(0.35) / kg), 1)
                stand_in = dice.random() < _OUT_OF_STOCK and row.depot not in _OVERSEAS_DEPOTS
                line = (row.customer, CDC if stand_in else row.depot, family, period + 1, date, material)
                lines.append((*line, pieces))
                if dice.random() < _RETURNED and pieces >= 10:
                    lines.append((*line, -(pieces // 10)))
    orders = pd.DataFrame(
        lines, columns=["customer", "site", "product", "period", "date", "material", "pieces"]
    )
    orders["kg"] = orders.pieces * orders.material.map(_KG)
    return orders.sort_values(["date", "customer"], kind="stable", ignore_index=True)


def with_freight(orders: pd.DataFrame, network: Network, dice: Dice) -> pd.DataFrame:
    """Each line goes by the cheapest mode that is fast enough. Its invoice strays from the tariff."""
    lanes = network.customer_lanes
    lanes = lanes[lanes.lead_days <= lanes.destination.map(network.customers.max_lead_days)]
    key = ["origin", "destination", "product"]
    cheapest = lanes.sort_values("unit_cost", kind="stable").drop_duplicates(key).set_index(key)
    priced = orders.join(cheapest[["mode", "unit_cost"]], on=["site", "customer", "product"])
    tariff = priced.kg.clip(lower=0) / 1000 * priced.unit_cost
    return priced.assign(freight_paid=(tariff * [dice.spread(0.1) for _ in range(len(priced))]).round(2))


def summed(orders: pd.DataFrame, *key: str) -> pd.DataFrame:
    """The lines as a table of the study, in tonnes, with any freight paid."""
    amounts = [column for column in ("kg", "freight_paid") if column in orders]
    sums = orders.groupby(list(key), as_index=False)[amounts].sum().round(2)
    return sums.assign(kg=sums.kg / 1000).rename(columns={"kg": "quantity"})


def order_export(orders: pd.DataFrame, customers: pd.DataFrame) -> pd.DataFrame:
    rows = orders.join(customers.set_index("customer"), on="customer")
    returned = rows.pieces < 0
    document = rows.assign(returned=returned).groupby(["date", "customer", "site", "returned"], sort=False)
    price = rows["product"].map(PRODUCTS.set_index("product").production_cost) * _MARK_UP
    return pd.DataFrame(
        {
            "Document": returned.map({False: "SO", True: "RE"}) + (250_001 + document.ngroup()).astype(str),
            "Item": 10 * (document.cumcount() + 1),
            "Delivery date": rows.date.dt.strftime("%Y-%m-%d"),
            "Customer no.": rows.number,
            "Ship-to city": rows.city,
            "Ship-to postcode": rows.postcode,
            "Ship-to region": rows.region,
            "Ship-to country": rows.country,
            "Sales area": rows.area,
            "Delivery time (days)": rows.max_lead_days,
            "Material": rows.material,
            "Product family": rows["product"],
            "Quantity (pcs)": rows.pieces,
            "Net weight (t)": rows.kg / 1000,
            "Net value (EUR)": (price * rows.kg / 1000).round(2),
            "Shipping warehouse": rows.site,
            "Transport mode": rows["mode"],
            "Freight cost (EUR)": rows.freight_paid,
            "Data set": "synthetic",
        }
    )
