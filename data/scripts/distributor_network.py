"""The distributor's sites, products, freight and targets. Every figure is invented, in euros and tonnes."""

import pandas as pd

from data.scripts.example_network import place_of

PERIODS = 12
SETTINGS = {
    "name": "Example Distributor (synthetic data)",
    "currency": "EUR",
    "unit": "t",
    "model": "network",
    "periods": PERIODS,
    "period_days": 30.4,
    "start_date": "2025-01-01",
    "production_lead_days": 7,
    "service_level": 0.97,
    "review_days": 14,
    "co2_price": 0.08,
    "actual_spend": 11_480_000,
}
CARD, ISLANDS = "Parcel and groupage", "Islands"

# A year in stock costs 18% of the value: capital, racking, insurance and write-offs.
_CARRYING_RATE = 0.18
# A truck takes 20 t, for 100 a trip and 1.40 a km. A plant's shuttle to the CDC is paid for 16 trips a month.
_TRUCK_TONNES, _TRUCK_TRIP, _TRUCK_KM, _SHUTTLE_TRIPS = 20, 100, 1.4, 12

# fmt: off
_PRODUCTS = pd.DataFrame(
    [
        ("Valves",    6_000, 120, 0.9),
        ("Pumps",    10_000,  70, 1.0),
        ("Controls", 18_000,  50, 1.4),
    ],
    columns=["product", "production_cost", "articles", "freight_factor"],
)
_PLANTS = pd.DataFrame(
    [
        ("Brescia", "IT", 1900, ["Valves", "Pumps"]),
        ("Ostrava", "CZ", 1200, ["Pumps", "Controls"]),
    ],
    columns=["city", "country", "capacity", "product"],
)
# The floor is in square metres, and its rent for one of them and a year. Handling is for a tonne, in and out.
_WAREHOUSES = pd.DataFrame(
    [
        ("Kassel",   "DE", "cdc", "existing",  4_500, 56, 54,  670),
        ("Piacenza", "IT", "rdc", "existing",  3_500, 56, 54,  365),
        ("Orléans",  "FR", "rdc", "existing",  1_800, 50, 56,  350),
        ("Madrid",   "ES", "rdc", "existing",  2_600, 74, 52,  265),
        ("Warsaw",   "PL", "rdc", "existing",  3_000, 64, 44,  240),
        ("Lyon",     "FR", "rdc", "candidate", 2_500, 66, 60, None),
        ("Zaragoza", "ES", "rdc", "candidate", 2_000, 46, 48, None),
        ("Brno",     "CZ", "rdc", "candidate", 2_800, 74, 46, None),
    ],
    columns=["city", "country", "role", "status", "floor", "rent", "handling_cost", "average_stock"],
)
# Up to so many km: the days, a parcel's price, groupage's minimum, and a tonne's price in each weight band.
_BANDS = [
    ( 150, 1,  6.0, 30, 170, 110,  65),
    ( 300, 1,  7.0, 35, 225, 150,  95),
    ( 450, 2,  8.5, 42, 285, 195, 125),
    ( 600, 2, 10.0, 50, 345, 240, 160),
    ( 800, 3, 12.0, 60, 415, 295, 200),
    (1000, 3, 14.0, 70, 485, 350, 240),
    (1500, 4, 16.0, 85, 590, 430, 300),
    (None, 5, 19.0, 99, 720, 530, 380),
]
# fmt: on
TARGETS = pd.DataFrame(
    [(0.80, 600, ""), (0.90, 300, "Northern Italy")], columns=["share", "within_km", "area"]
)


def _sites() -> pd.DataFrame:
    # Beside rent: 30 a square metre for energy and equipment, and 100,000 for managers and systems.
    fixed = _WAREHOUSES.floor * (_WAREHOUSES.rent + 30) + 100_000
    existing = _WAREHOUSES.status == "existing"
    warehouses = _WAREHOUSES.assign(
        fixed_cost=fixed,
        opening_cost=(_WAREHOUSES.floor * 90 + 80_000).where(~existing),  # racking, systems and the move
        closing_cost=(0.6 * fixed).round(-4).where(existing),  # severance, and the rest of the lease
    )
    plants = _PLANTS[["city", "country"]].assign(role="plant", status="existing")
    sites = pd.concat([plants, warehouses], ignore_index=True)
    places = pd.DataFrame(map(place_of, sites.city, sites.country))
    return sites.assign(
        site=sites.city + sites.role.map({"plant": " plant", "cdc": " CDC", "rdc": " RDC"}),
        latitude=places.latitude,
        longitude=places.longitude,
        ships_direct=sites.role.map({"cdc": "yes"}),
    ).drop(columns=["city", "country", "floor", "rent"])


def _rates() -> pd.DataFrame:
    truck = {
        "mode": "truck",
        "cost_per_unit": _TRUCK_TRIP / _TRUCK_TONNES,
        "cost_per_unit_km": round(_TRUCK_KM / _TRUCK_TONNES, 3),
        "km_per_day": 650,
        "fixed_days": 0.5,
        "co2_per_unit_km": 0.065,
    }
    carrier = {"mode": "carrier", "tariff": CARD, "cost_per_unit_km": 0, "co2_per_unit_km": 0.13}
    shuttle = truck | {"min_billed": _SHUTTLE_TRIPS * _TRUCK_TONNES}
    rows = [{"leg": "plant-cdc"} | shuttle, {"leg": "plant-rdc"} | truck, {"leg": "cdc-rdc"} | truck]
    rows += [{"leg": leg} | carrier for leg in ("cdc-customer", "rdc-customer")]
    return pd.DataFrame(rows).assign(route="road")


def _tariffs() -> pd.DataFrame:
    """Parcels up to 30 kg, and then three weight bands. An island costs 40% more, and takes a day longer."""
    rows = []
    for zone, factor, crossing in (("", 1.0, 0), (ISLANDS, 1.4, 1)):
        for km, days, parcel, minimum, *per_tonne in _BANDS:
            band = {"tariff": CARD, "zone": zone, "up_to_km": km, "lead_days": days + crossing}
            rows.append(band | {"up_to_quantity": 0.03, "per_shipment": round(parcel * factor, 1)})
            for tonnes, price in zip((0.5, 2.5, 10), per_tonne, strict=True):
                prices = {"per_unit": round(price * factor), "minimum": round(minimum * factor)}
                rows.append(band | {"up_to_quantity": tonnes} | prices)
    return pd.DataFrame(rows)


def network_tables() -> dict[str, pd.DataFrame]:
    """Every table of the study but those of customers and their orders."""
    plants = _PLANTS.assign(plant=_PLANTS.city + " plant")
    holding = (_PRODUCTS.production_cost * _CARRYING_RATE / PERIODS).round()
    return {
        "settings": pd.DataFrame({"setting": list(SETTINGS), "value": list(map(str, SETTINGS.values()))}),
        "sites": _sites(),
        "products": _PRODUCTS.assign(value=_PRODUCTS.production_cost, holding_cost=holding),
        "capacity": plants[["plant", "capacity"]],
        "makes": plants[["plant", "product"]].explode("product", ignore_index=True),
        "rates": _rates(),
        "tariffs": _tariffs(),
        "targets": TARGETS,
    }
