"""The example's sales areas, and invented customers in their real towns."""

import math
from random import Random
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from data.scripts.example_network import place_of
from lapcore.inputs.places import gazetteer
from lapcore.modelling.study.distances import great_circle_km

CUSTOMERS = 1100
_AREA_RADIUS_KM = 650
_SMALLEST_TOWN = 15_000
# The gazetteer holds these countries' postcodes in full.
_WITH_POSTCODES = ("AT", "AU", "BE", "CH", "DE", "DK", "ES", "FI", "FR", "HU", "IT", "NO", "TR", "US")

# The delivery times that are promised in a market, in days, each with its share of the customers.
_HOME = {2: 0.10, 3: 0.20, 4: 0.25, 5: 0.25, 7: 0.20}
_EUROPE = {3: 0.10, 4: 0.20, 5: 0.30, 7: 0.25, 10: 0.15}
_OUTER_EUROPE = {4: 0.10, 5: 0.20, 7: 0.30, 10: 0.25, 14: 0.15}
_URGENT = {2: 0.25, 3: 0.35, 4: 0.15, 5: 0.15, 7: 0.10}
_OVERSEAS = {4: 0.10, 5: 0.15, 7: 0.30, 10: 0.25, 14: 0.20}


class Area(NamedTuple):
    """`centre` lies in the first of `countries`. `solar` is the share of DC, which sells in summer."""

    name: str
    centre: str
    countries: str
    tonnes: float
    solar: float
    promised: dict[int, float]


# The areas by the depot that serves them today.
# fmt: off
TERRITORIES = {
    "Bologna CDC": [
        Area("North-west Italy",   "Milan",        "IT",          520, 0.35, _HOME),
        Area("North-east Italy",   "Padua",        "IT",          400, 0.35, _HOME),
        Area("Central Italy",      "Rome",         "IT",          260, 0.40, _HOME),
        Area("Southern Italy",     "Cosenza",      "IT",          170, 0.45, _EUROPE),
        Area("Adriatic",           "Zagreb",       "HR SI RS",     60, 0.35, _EUROPE),
        Area("Greece",             "Athens",       "GR",           70, 0.45, _OUTER_EUROPE),
        Area("Romania & Bulgaria", "Bucharest",    "RO BG",       110, 0.35, _EUROPE),
        Area("Marmara",            "Istanbul",     "TR",          540, 0.30, _URGENT),
        Area("Anatolia",           "Isparta",      "TR",          170, 0.30, _URGENT),
        Area("Gulf",               "Dubai",        "AE QA OM BH",  25, 0.30, _OVERSEAS),
        Area("South Africa",       "Johannesburg", "ZA",           12, 0.30, _OVERSEAS),
    ],
    "Birmingham RDC": [
        Area("Southern England",   "London",       "GB",          230, 0.30, _EUROPE),
        Area("Northern England",   "Manchester",   "GB",          160, 0.25, _OUTER_EUROPE),
        Area("Scotland",           "Glasgow",      "GB",           45, 0.20, _OUTER_EUROPE),
        Area("Ireland",            "Dublin",       "IE",           35, 0.20, _OUTER_EUROPE),
    ],
    "Paris RDC": [
        Area("Northern France",    "Paris",        "FR",          270, 0.30, _EUROPE),
        Area("South-east France",  "Lyon",         "FR",          230, 0.40, _EUROPE),
        Area("Western France",     "Bordeaux",     "FR",          120, 0.40, _EUROPE),
        Area("Eastern Spain",      "Barcelona",    "ES",          190, 0.45, _EUROPE),
        Area("Central Spain",      "Madrid",       "ES",          150, 0.45, _OUTER_EUROPE),
        Area("Portugal",           "Lisbon",       "PT",           50, 0.40, _OUTER_EUROPE),
    ],
    "Frankfurt RDC": [
        Area("Western Germany",    "Cologne",      "DE",          480, 0.75, _HOME),
        Area("Southern Germany",   "Munich",       "DE",          380, 0.75, _HOME),
        Area("Northern Germany",   "Hamburg",      "DE",          280, 0.75, _HOME),
        Area("Eastern Germany",    "Leipzig",      "DE",          230, 0.75, _HOME),
        Area("Netherlands",        "Utrecht",      "NL",          230, 0.75, _HOME),
        Area("Belgium",            "Brussels",     "BE LU",       130, 0.70, _EUROPE),
        Area("Switzerland",        "Zurich",       "CH",          110, 0.50, _EUROPE),
        Area("Austria & Hungary",  "Vienna",       "AT HU",       130, 0.50, _EUROPE),
        Area("Czechia & Slovakia", "Brno",         "CZ SK",       100, 0.50, _EUROPE),
        Area("Poland",             "Łódź",         "PL",          190, 0.60, _EUROPE),
        Area("Denmark",            "Odense",       "DK",           70, 0.70, _OUTER_EUROPE),
        Area("Sweden & Norway",    "Örebro",       "SE NO",       110, 0.65, _OUTER_EUROPE),
    ],
    "Taoyuan RDC": [
        Area("Taiwan",             "Taichung",     "TW",          210, 0.30, _HOME),
        Area("Eastern China",      "Shanghai",     "CN",          240, 0.30, _OVERSEAS),
        Area("Southern China",     "Guangzhou",    "CN HK",       190, 0.30, _OVERSEAS),
        Area("Northern China",     "Beijing",      "CN",           80, 0.30, _OVERSEAS),
        Area("South Korea",        "Daejeon",      "KR",          100, 0.30, _OVERSEAS),
        Area("Japan",              "Nagoya",       "JP",          120, 0.30, _OVERSEAS),
        Area("Malaysia",           "Kuala Lumpur", "MY",           50, 0.25, _OVERSEAS),
        Area("India",              "Pune",         "IN",           25, 0.30, _OVERSEAS),
        Area("Australia",          "Canberra",     "AU",           20, 0.20, _OVERSEAS),
    ],
    "Indianapolis RDC": [
        Area("US Midwest",         "Chicago",      "US",          330, 0.30, _EUROPE),
        Area("US North-east",      "Philadelphia", "US",          290, 0.30, _EUROPE),
        Area("US South-east",      "Atlanta",      "US",          190, 0.35, _EUROPE),
        Area("Texas",              "Austin",       "US",          140, 0.40, _OVERSEAS),
        Area("California",         "Fresno",       "US",          120, 0.45, _OVERSEAS),
        Area("Canada",             "Ottawa",       "CA",           90, 0.30, _EUROPE),
        Area("Mexico",             "Querétaro",    "MX",           50, 0.30, _OVERSEAS),
        Area("Brazil",             "São Paulo",    "BR",           15, 0.25, _OVERSEAS),
    ],
}
# fmt: on
AREAS = [area for areas in TERRITORIES.values() for area in areas]


class Dice(Random):
    """Draws that rest on `random()` alone, the one sequence that Python keeps from version to version."""

    def below(self, count: int) -> int:
        return int(self.random() * count)

    def spread(self, sigma: float) -> float:
        """A log-normal factor with a mean of 1."""
        return math.exp(sigma * NormalDist().inv_cdf(self.random()) - sigma**2 / 2)

    def weighted(self, weights: list[float]) -> int:
        return int(np.cumsum(weights).searchsorted(self.random() * sum(weights)))


def make_customers(dice: Dice) -> pd.DataFrame:
    """One customer a town, with its address, area, promised days, yearly tonnes and today's depot."""
    towns = _towns_by_area()
    depots = {area.name: depot for depot, areas in TERRITORIES.items() for area in areas}
    weights = np.array([area.tonnes**0.55 for area in AREAS])
    counts = np.diff(np.round(np.cumsum([0, *weights]) * CUSTOMERS / weights.sum())).astype(int)
    parts = []
    for area, count in zip(AREAS, counts, strict=True):
        local = towns[towns.area == area.name]
        # Larger towns are likelier to have a customer, and theirs are larger.
        luck = local.population * [dice.spread(0.7) for _ in range(len(local))]
        chosen = local.loc[luck.nlargest(count).index]
        size = chosen.population**0.35 * [dice.spread(0.6) for _ in range(len(chosen))]
        days = _promised_days(area, len(chosen), dice)
        tonnes = area.tonnes * size / size.sum()
        parts.append(chosen.assign(tonnes=tonnes, max_lead_days=days, solar=area.solar))
    customers = pd.concat(parts)
    numbers = [f"C{number}" for number in range(1001, 1001 + len(customers))]
    return customers.assign(
        number=numbers,
        customer=numbers + (" " + customers.city),
        depot=customers.area.map(depots),
        region=[gazetteer.town(number).region_name for number in customers.index],
        postcode=_postcodes().reindex(customers.index).where(customers.country.isin(_WITH_POSTCODES)),
    ).reset_index(drop=True)


def _promised_days(area: Area, count: int, dice: Dice) -> list[int]:
    """Each delivery time in its share, so that every area has them all, in a random order."""
    bounds = np.cumsum(list(area.promised.values()))
    days = [list(area.promised)[bounds.searchsorted((n + 0.499) / count)] for n in range(count)]
    return sorted(days, key=lambda _: dice.random())


def _towns_by_area() -> pd.DataFrame:
    """The towns near an area's centre, each in the nearest area of its country, by their gazetteer number."""
    fields = ("country", "latitude", "longitude", "population", "suburb")
    towns = pd.DataFrame({field: gazetteer.column("towns", field) for field in fields})
    towns = towns[(towns.population >= _SMALLEST_TOWN) & ~towns.suburb]
    km = {}
    for area in AREAS:
        countries = area.countries.split()
        centre = place_of(area.centre, countries[0])
        local = towns[towns.country.isin(countries)]
        away = great_circle_km(centre.latitude, centre.longitude, local.latitude, local.longitude)
        km[area.name] = pd.Series(away, index=local.index)[away < _AREA_RADIUS_KM]
    towns = towns.join(pd.DataFrame(km).idxmin(axis="columns").rename("area"), how="inner")
    towns["city"] = gazetteer.table("towns")["name"].take(towns.index.to_numpy()).to_pylist()
    # A name that two towns of a country share would leave the order file ambiguous.
    return towns.sort_values("population", kind="stable").drop_duplicates(["country", "city"], keep="last")


def _postcodes() -> pd.Series:
    """The postcode nearest to the middle of each town, where one is near."""
    codes = pd.DataFrame(
        {field: gazetteer.column("postcodes", field) for field in ("latitude", "longitude", "town")}
    )
    centre = (gazetteer.column("towns", axis)[codes.town] for axis in ("latitude", "longitude"))
    km = pd.Series(great_circle_km(codes.latitude, codes.longitude, *centre)).round(3)
    rows = km[km < 10].groupby(codes.town).idxmin()
    return pd.Series(gazetteer.column("postcodes", "key")[rows], index=rows.index).str.decode("ascii").str[2:]
