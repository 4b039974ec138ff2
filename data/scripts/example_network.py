"""The sites, products and freight rates of the example. Every figure is invented."""

import pandas as pd

from lapcore.geo.cities import Place, find_city

PERIODS, PERIOD_DAYS = 26, 14
SETTINGS = {
    "name": "Example Electronics (synthetic data)",
    "currency": "EUR",
    "unit": "t",
    "periods": PERIODS,
    "period_days": PERIOD_DAYS,
    "start_date": "2025-01-01",
    "production_lead_days": 14,
}

# fmt: off
PLANTS = pd.DataFrame(
    [
        ("Arezzo plant",  "Arezzo",  "Italy",  140, 240),
        ("Legnica plant", "Legnica", "Poland",   0, 150),
    ],
    columns=["site", "city", "country", "production_cost", "capacity"],
)
# Frankfurt is rented space on a monthly contract, so it is cheap to open and to close.
WAREHOUSES = pd.DataFrame(
    [
        ("Bologna CDC",      "Bologna",           "Italy",          "cdc", "existing",  620_000, 14,    None,    None, None),
        ("Wrocław CDC",      "Wrocław",           "Poland",         "cdc", "candidate", 340_000, 11, 420_000,    None, None),
        ("Birmingham RDC",   "Birmingham",        "United Kingdom", "rdc", "existing",  410_000, 27, 150_000, 120_000,  120),
        ("Paris RDC",        "Paris",             "France",         "rdc", "existing",  440_000, 25, 160_000, 150_000,  160),
        ("Frankfurt RDC",    "Frankfurt am Main", "Germany",        "rdc", "existing",  330_000, 22,   9_000,   7_000,  400),
        ("Taoyuan RDC",      "Taoyuan City",      "Taiwan",         "rdc", "existing",  240_000, 19, 110_000,  70_000,  120),
        ("Indianapolis RDC", "Indianapolis",      "United States",  "rdc", "existing",  350_000, 24, 140_000,  90_000,  160),
    ],
    columns=["site", "city", "country", "role", "status", "fixed_cost", "handling_cost", "opening_cost",
             "closing_cost", "throughput_capacity"],
)
PRODUCTS = pd.DataFrame(
    [
        ("AC", 5200, 24, 1.1),
        ("DC", 4100, 17, 0.9),
    ],
    columns=["product", "production_cost", "holding_cost", "freight_factor"],
)
_DELIVERY = [
    ("truck",  35, 0.170, 1.25,    600, 1.0, 4200, 0.120),
    ("air",   560, 0.260, 1.05, 12_000, 1.5, None, 0.650),
]
RATES = pd.DataFrame(
    [
        ("plant-cdc", "", "truck",  12, 0.060, 1.25, 650, 0.5, None, 0.065),
        ("cdc-rdc",   "", "truck",  15, 0.060, 1.25, 650, 1.0, 3200, 0.065),
        ("cdc-rdc",   "", "sea",   140, 0.009, 1.60, 650, 6.0, None, 0.015),
        *[(leg, "", *rate) for leg in ("cdc-customer", "rdc-customer") for rate in _DELIVERY],
        # No truck leaves an island.
        ("rdc-customer", "Taoyuan RDC", "truck",  35, 0.170, 1.25, 600, 1.0,  350, 0.120),
        ("rdc-customer", "Taoyuan RDC", "sea",   110, 0.030, 1.30, 800, 3.0, None, 0.020),
        ("rdc-customer", "Taoyuan RDC", *_DELIVERY[1]),
    ],
    columns=["leg", "from", "mode", "cost_per_unit", "cost_per_unit_km", "detour_factor", "km_per_day",
             "fixed_days", "max_km", "co2_per_unit_km"],
)
# fmt: on


def place_of(city: str, country: str) -> Place:
    found = find_city(f"{city}, {country}")
    if found is None:
        raise LookupError(f"The gazetteer does not know {city}, {country}.")
    return found


def network_tables() -> dict[str, pd.DataFrame]:
    """Every table of the study but those of customers and their orders."""
    sites = pd.concat([PLANTS.assign(role="plant", status="existing"), WAREHOUSES], ignore_index=True)
    places = list(map(place_of, sites.city, sites.country))
    sites = sites.assign(
        latitude=[place.latitude for place in places],
        longitude=[place.longitude for place in places],
        ships_direct=sites.role.map({"cdc": "yes"}),
    )
    return {
        "settings": pd.DataFrame({"setting": list(SETTINGS), "value": list(map(str, SETTINGS.values()))}),
        "sites": sites.drop(columns=["city", "country", "capacity"]),
        "products": PRODUCTS,
        "capacity": PLANTS[["site", "capacity"]].rename(columns={"site": "plant"}),
        "rates": RATES,
    }


def site_sheet() -> pd.DataFrame:
    """The sites as a controller would list them: by city, with yearly figures."""
    sites = pd.concat([PLANTS.assign(role="plant", status="existing"), WAREHOUSES], ignore_index=True)
    return pd.DataFrame(
        {
            "Site": sites.site,
            "Type": sites.role.map({"plant": "Plant", "cdc": "Central DC", "rdc": "Regional DC"}),
            "City": sites.city,
            "Country": sites.country,
            "Status": sites.status.str.capitalize(),
            "Ships direct": sites.role.map({"cdc": "Yes"}),
            "Fixed cost per year (EUR)": sites.fixed_cost,
            "Handling cost (EUR/t)": sites.handling_cost,
            "Capacity per year (t)": sites.capacity.fillna(sites.throughput_capacity) * PERIODS,
            "Opening cost (EUR)": sites.opening_cost,
            "Closing cost (EUR)": sites.closing_cost,
            "Data set": "synthetic",
        }
    )
