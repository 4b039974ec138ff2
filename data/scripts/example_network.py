"""The sites, products and freight rates of the example. Every figure is invented."""

import pandas as pd

from lapcore.inputs.places import gazetteer
from lapcore.inputs.places.cities import Place, find_city

PERIODS, PERIOD_DAYS = 26, 14
SETTINGS = {
    "name": "Example Electronics (synthetic data)",
    "currency": "EUR",
    "unit": "t",
    "periods": PERIODS,
    "period_days": PERIOD_DAYS,
    "start_date": "2025-01-01",
    "production_lead_days": 14,
    "actual_spend": 5_940_000,
}

# fmt: off
_PLANTS = pd.DataFrame(
    [
        ("Arezzo",  "IT", 140, 240),
        ("Legnica", "PL",   0, 150),
    ],
    columns=["city", "country", "production_cost", "capacity"],
)
# Frankfurt is rented space on a monthly contract, so it is cheap to open and to close.
_WAREHOUSES = pd.DataFrame(
    [
        ("Bologna",      "IT", "cdc", "existing",  620_000, 14,    None,    None, None, None),
        ("Wrocław",      "PL", "cdc", "candidate", 340_000, 11, 290_000,    None, None, None),
        ("Birmingham",   "GB", "rdc", "existing",  410_000, 27, 150_000, 120_000,  100,   60),
        ("Paris",        "FR", "rdc", "existing",  440_000, 25, 160_000, 150_000,  140,   80),
        ("Frankfurt",    "DE", "rdc", "existing",  330_000, 22,   9_000,   7_000,  320,   80),
        ("Taoyuan",      "TW", "rdc", "existing",  240_000, 19, 110_000,  70_000,  120,   60),
        ("Indianapolis", "US", "rdc", "existing",  350_000, 24, 140_000,  90_000,  130,   80),
    ],
    columns=["city", "country", "role", "status", "fixed_cost", "handling_cost", "opening_cost",
             "closing_cost", "throughput_capacity", "storage_capacity"],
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


def place_of(city: str, country_code: str) -> Place:
    found = find_city(f"{city}, {gazetteer.countries()[country_code].name}")
    if found is None:
        raise LookupError(f"The gazetteer does not know {city} in {country_code}.")
    return found


def _sites() -> pd.DataFrame:
    sites = pd.concat([_PLANTS.assign(role="plant", status="existing"), _WAREHOUSES], ignore_index=True)
    places = pd.DataFrame(map(place_of, sites.city, sites.country))
    return sites.assign(
        site=sites.city + sites.role.map({"plant": " plant", "cdc": " CDC", "rdc": " RDC"}),
        city=places.name,
        country=places.country,
        latitude=places.latitude,
        longitude=places.longitude,
        ships_direct=sites.role.map({"cdc": "yes"}),
    )


def network_tables() -> dict[str, pd.DataFrame]:
    """Every table of the study but those of customers and their orders."""
    sites = _sites()
    return {
        "settings": pd.DataFrame({"setting": list(SETTINGS), "value": list(map(str, SETTINGS.values()))}),
        "sites": sites.drop(columns=["city", "country", "capacity"]),
        "products": PRODUCTS,
        "capacity": sites[["site", "capacity"]].dropna().rename(columns={"site": "plant"}),
        "rates": RATES,
    }


def site_sheet() -> pd.DataFrame:
    """The sites as a controller would list them: by city, with yearly figures."""
    sites = _sites()
    return pd.DataFrame(
        {
            "Site": sites.site,
            "Type": sites.role.map({"plant": "Plant", "cdc": "Central DC", "rdc": "Regional DC"}),
            "City": sites.city,
            "Country": sites.country,
            "Status": sites.status.str.capitalize(),
            "Ships direct": sites.ships_direct.str.capitalize(),
            "Fixed cost per year (EUR)": sites.fixed_cost,
            "Handling cost (EUR/t)": sites.handling_cost,
            "Capacity per year (t)": sites.capacity.fillna(sites.throughput_capacity) * PERIODS,
            "Storage capacity (t)": sites.storage_capacity,
            "Opening cost (EUR)": sites.opening_cost,
            "Closing cost (EUR)": sites.closing_cost,
            "Data set": "synthetic",
        }
    )
