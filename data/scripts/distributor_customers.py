"""The distributor's markets, and invented wholesalers in their real towns, with what they order."""

import math
from typing import NamedTuple

import pandas as pd

from data.scripts.distributor_network import ISLANDS, PERIODS
from data.scripts.example_customers import Dice
from data.scripts.example_network import place_of


class Market(NamedTuple):
    """`depot` serves it today. Its `towns` are in order of size."""

    area: str
    country: str
    depot: str
    tonnes: float
    towns: str
    max_lead_days: int = 3
    zone: str = ""


# fmt: off
_MARKETS = [
    Market("Western Germany", "DE", "Kassel CDC", 2400,
           "Cologne, Frankfurt am Main, Düsseldorf, Dortmund, Essen, Bielefeld, Münster, Mannheim, Aachen, "
           "Kassel, Saarbrücken, Koblenz"),
    Market("Northern Germany", "DE", "Kassel CDC", 1120,
           "Hamburg, Hannover, Bremen, Braunschweig, Kiel, Osnabrück, Rostock"),
    Market("Eastern Germany", "DE", "Kassel CDC", 1040,
           "Berlin, Leipzig, Dresden, Magdeburg, Erfurt, Chemnitz"),
    Market("Southern Germany", "DE", "Kassel CDC", 1680,
           "Munich, Stuttgart, Nuremberg, Karlsruhe, Augsburg, Freiburg im Breisgau, Regensburg, Ulm, "
           "Würzburg"),
    Market("Austria", "AT", "Kassel CDC", 800, "Vienna, Graz, Linz, Salzburg, Innsbruck"),
    Market("Netherlands", "NL", "Kassel CDC", 1040,
           "Amsterdam, Rotterdam, Utrecht, Eindhoven, Groningen, Zwolle"),
    Market("Belgium", "BE", "Kassel CDC", 720, "Brussels, Antwerp, Ghent, Liège, Charleroi"),
    Market("Northern France", "FR", "Orléans RDC", 1520,
           "Paris, Lille, Strasbourg, Rouen, Reims, Metz, Orléans, Dijon"),
    Market("Western France", "FR", "Orléans RDC", 800, "Nantes, Bordeaux, Rennes, Tours, Caen, Limoges"),
    Market("Southern France", "FR", "Orléans RDC", 1200,
           "Lyon, Marseille, Toulouse, Nice, Montpellier, Grenoble, Clermont-Ferrand"),
    Market("Corsica", "FR", "Orléans RDC", 40, "Ajaccio", 6, ISLANDS),
    Market("Northern Italy", "IT", "Piacenza RDC", 2240,
           "Milan, Turin, Bologna, Verona, Padua, Genoa, Bergamo, Parma, Udine, Trento, Rimini"),
    Market("Central Italy", "IT", "Piacenza RDC", 720, "Rome, Florence, Perugia, Ancona, Pisa"),
    Market("Southern Italy", "IT", "Piacenza RDC", 320, "Naples, Bari, Pescara", 4),
    Market("Sicily", "IT", "Piacenza RDC", 150, "Palermo, Catania", 6, ISLANDS),
    Market("Sardinia", "IT", "Piacenza RDC", 60, "Cagliari", 6, ISLANDS),
    Market("Eastern Spain", "ES", "Madrid RDC", 960, "Barcelona, Valencia, Zaragoza, Alicante, Tarragona"),
    Market("Majorca", "ES", "Madrid RDC", 60, "Palma", 6, ISLANDS),
    Market("Central Spain", "ES", "Madrid RDC", 880, "Madrid, Bilbao, Valladolid, Pamplona, Seville"),
    Market("Poland", "PL", "Warsaw RDC", 1360,
           "Warsaw, Kraków, Wrocław, Poznań, Katowice, Łódź, Gdańsk, Lublin"),
    Market("Czechia & Slovakia", "CZ", "Warsaw RDC", 610, "Prague, Brno, Ostrava, Pilsen"),
    Market("Czechia & Slovakia", "SK", "Warsaw RDC", 240, "Bratislava, Žilina"),
]
# Each family's share of the tonnes, and how far the heating season lifts it above its mean.
_FAMILIES = {"Valves": (0.52, 0.10), "Pumps": (0.38, 0.22), "Controls": (0.10, 0.30)}
# Parcels, small consignments, pallets and stock orders: a typical size, and their share of the tonnes.
_ORDERS = [(0.015, 0.04), (0.12, 0.21), (0.6, 0.45), (3.0, 0.30)]
# fmt: on
_PEAK_MONTH = 10
# A month's forecast is typically 35% out where it is for 2 t, and by a smaller share where it is for more.
_ERROR, _ERROR_TONNES, _ERROR_POWER = 0.35, 2.0, 0.75


def make_customers(dice: Dice) -> pd.DataFrame:
    """One customer a town, with its yearly tonnes and today's depot."""
    rows = []
    for market in _MARKETS:
        towns = market.towns.split(", ")
        sizes = [dice.spread(0.25) / rank**0.5 for rank in range(1, len(towns) + 1)]
        for town, size in zip(towns, sizes, strict=True):
            place = place_of(town, market.country)
            where = {"customer": town, "latitude": place.latitude, "longitude": place.longitude}
            rows.append(market._asdict() | where | {"tonnes": market.tonnes * size / sum(sizes)})
    return pd.DataFrame(rows)


def order_tables(customers: pd.DataFrame, dice: Dice) -> dict[str, pd.DataFrame]:
    """Demand, how uncertain it is, and the shipments in which it goes."""
    demand, variability, order_sizes = [], [], []
    for customer, tonnes in zip(customers.customer, customers.tonnes, strict=True):
        for family, (share, swing) in _FAMILIES.items():
            mean = tonnes * share * dice.spread(0.2) / PERIODS
            deviation = _ERROR * _ERROR_TONNES * (mean / _ERROR_TONNES) ** _ERROR_POWER
            variability.append((customer, family, round(deviation, 2)))
            for month in range(1, PERIODS + 1):
                season = 1 + swing * math.cos(2 * math.pi * (month - _PEAK_MONTH) / PERIODS)
                demand.append((customer, family, month, round(mean * season * dice.spread(0.1), 2)))
        for typical, share in _ORDERS:
            size = round(typical * (tonnes / 100) ** 0.3 * dice.spread(0.2), 3)
            order_sizes.append((customer, size, max(round(tonnes * share / size), 1)))
    return {
        "demand": pd.DataFrame(demand, columns=["customer", "product", "period", "quantity"]),
        "variability": pd.DataFrame(variability, columns=["customer", "product", "deviation"]),
        "order_sizes": pd.DataFrame(order_sizes, columns=["customer", "size", "count"]),
    }
