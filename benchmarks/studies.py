"""Seeded, synthetic studies. Those of the world take their areas, sites and rates from the example."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from lapcore.inputs.study_files.files import load
from lapcore.modelling.study.study import Study
from lapcore.resources import EXAMPLE_STUDY

SEED = 2008
_LIMITS = ["throughput_capacity", "storage_capacity"]
_DELIVERY_DAYS = [3, 4, 5, 7, 10]
_ORDER_SHARES = [0.02, 0.1, 0.4, 1.0]  # of a period's demand
_DISTANCE_BANDS = [100, 200, 400, 700, 1200, 2000, 3500, 6000, 12000, 25000]
_WEIGHT_BANDS = {0.05: 2.0, 0.25: 1.4, 1.0: 1.0, 5.0: 0.7}  # by top, in usual demands: how much dearer
_TIGHT = 0.4  # leaves the overseas RDCs about their average demand, so that the limits bind all summer


@cache
def _example() -> Study:
    return load(EXAMPLE_STUDY)


def _areas() -> pd.DataFrame:
    """The example's areas, heaviest first: latitude, longitude and quantity."""
    study = _example()
    demand = study.customers.customer.map(study.demand.groupby("customer").quantity.sum())
    grouped = study.customers.assign(quantity=demand).groupby("area")
    areas = grouped.agg({"latitude": "median", "longitude": "median", "quantity": "sum"})
    return areas.sort_values("quantity", ascending=False)


def world(points: int, depots: int, periods: int, families: int = 1) -> Study:
    """A dated horizon with a peak above capacity. Nearly every point has demand in every period."""
    random, areas, example = np.random.default_rng(SEED), _areas(), _example()
    home = areas.iloc[np.arange(points) % len(areas)]
    customers = pd.DataFrame(
        {
            "customer": [f"{area} {number + 1}" for number, area in enumerate(home.index)],
            "latitude": home.latitude.to_numpy() + random.normal(0, 0.6, points),
            "longitude": home.longitude.to_numpy() + random.normal(0, 0.9, points),
            "max_lead_days": random.choice(_DELIVERY_DAYS, points),
        }
    ).round(3)
    products = example.products.head(families)
    size = home.quantity.to_numpy() * random.lognormal(0, 0.5, points)
    season = 1 + 0.9 * np.exp(-(((np.linspace(0, 1, periods) - 0.55) / 0.15) ** 2))
    shape = (points, families, periods)
    due = size[:, None, None] * season * random.lognormal(0, 0.25, shape) * (random.random(shape) > 0.07)
    due *= areas.quantity.sum() / due.sum()
    keys = [customers.customer, products["product"], range(1, periods + 1)]
    index = pd.MultiIndex.from_product(keys, names=["customer", "product", "period"])
    demand = pd.DataFrame({"quantity": due.ravel().round(3)}, index).query("quantity > 0").reset_index()
    settings = replace(
        example.settings, name="World (synthetic data)", periods=periods, lead_in_periods=3, actual_spend=None
    )
    return Study.from_tables(
        {
            "settings": settings.table(),
            "sites": _world_sites(depots, random),
            "customers": customers,
            "demand": demand,
            "products": products,
            "capacity": pd.DataFrame({"capacity": [round(1.15 * due.sum() / periods)]}),
            "rates": example.rates,
        }
    )


def _world_sites(depots: int, random: np.random.Generator) -> pd.DataFrame:
    """The example's six depots without their limits, then candidates in its heaviest areas."""
    today = _example().sites.query("role != 'plant' and status == 'existing'").drop(columns=_LIMITS)
    # At a third of the example's fixed costs, which RDCs to keep is a close call.
    today = today.assign(
        fixed_cost=today.fixed_cost.where(today.role == "cdc", today.fixed_cost // 3),
        opening_cost=6000,
        closing_cost=4000,
    )
    areas = _areas().head(depots - len(today)).drop(columns="quantity")
    candidates = areas.assign(
        site="New " + areas.index,
        role="rdc",
        status="candidate",
        fixed_cost=1000 * random.integers(60, 160, len(areas)),
        handling_cost=random.integers(15, 32, len(areas)),
    )
    return pd.concat([today, candidates])


def repeating(study: Study) -> Study:
    return study.replace(settings=replace(study.settings, lead_in_periods=None))


def with_stock_and_tariffs(study: Study) -> Study:
    """With a service level, and a rate card in place of each rate by the km to customers."""
    random, rates = np.random.default_rng(SEED), study.rates
    carded = rates.leg.str.endswith("customer") & (rates.cost_per_unit_km > 0)
    usual = study.demand.groupby("customer").quantity.mean()
    sizes = usual.repeat(len(_ORDER_SHARES)) * np.tile(_ORDER_SHARES, len(usual))
    sizes *= random.lognormal(0, 0.3, len(sizes))
    bands = [
        (f"Card {row}", km, usual.median() * top, rate.cost_per_unit_km * dearer * 0.7 * km)
        for row, rate in rates[carded].iterrows()
        for km in _DISTANCE_BANDS
        for top, dearer in _WEIGHT_BANDS.items()
    ]
    tariffs = pd.DataFrame(bands, columns=["tariff", "up_to_km", "up_to_quantity", "per_unit"])
    return study.replace(
        settings=replace(study.settings, service_level=0.97, demand_cv=0.8, review_days=14),
        products=study.products.assign(articles=40),
        rates=rates.assign(
            tariff=[f"Card {row}" if carded[row] else "" for row in rates.index],
            cost_per_unit_km=rates.cost_per_unit_km.mask(carded, 0.0),
        ),
        tariffs=tariffs.assign(minimum=tariffs.per_unit * tariffs.up_to_quantity.min() / 4),
        order_sizes=pd.DataFrame({"size": sizes, "count": random.integers(1, 30, len(sizes))}).reset_index(),
    )


def pooling(cities: int) -> Study:
    """Each city may have a depot, with its own square root. Safety stock is half of the cost."""
    random, names = np.random.default_rng(SEED), [f"City {n + 1}" for n in range(cities)]
    places = {"latitude": random.uniform(28, 48, cities), "longitude": random.uniform(-122, -72, cities)}
    demand = (100 * random.lognormal(0.8, 0.9, cities)).round()
    depots = pd.DataFrame({"site": [f"Depot {n + 1}" for n in range(cities)], "role": "rdc", **places})
    depots = depots.assign(status="candidate", fixed_cost=random.integers(400, 2500, cities))
    source = pd.DataFrame({"site": ["Source"], "role": "cdc", "latitude": 40.0, "longitude": -90.0})
    settings = {
        "name": "Pooling (synthetic data)",
        "period_days": "364",
        "service_level": "0.975",
        "review_days": "0",
    }
    return Study.from_tables(
        {
            "settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
            "sites": pd.concat([source, depots.assign(replenishment_days=364)]),
            "customers": pd.DataFrame({"customer": names, **places}),
            "demand": pd.DataFrame({"customer": names, "period": 1, "quantity": demand}),
            "variability": pd.DataFrame({"customer": names, "deviation": np.sqrt(demand)}),
            "products": pd.DataFrame({"product": ["Goods"], "holding_cost": 30}),
            "rates": pd.DataFrame({"leg": ["cdc-rdc", "rdc-customer"], "cost_per_unit_km": [0, 0.003]}),
        }
    )


def example(every: int = 1) -> Study:
    """The example, or one in so many of its customers."""
    study = _example()
    customers = study.customers[::every]
    demand = study.demand[study.demand.customer.isin(customers.customer)]
    return study.replace(customers=customers, demand=demand, shipments=study.shipments.head(0))


def tight(study: Study) -> Study:
    return study.replace(sites=study.sites.assign(**{name: study.sites[name] * _TIGHT for name in _LIMITS}))


def plane(sites: int, customers: int, spare_capacity: float | None = None) -> Study:
    """The textbook problem: one period, random points in a square, and every lane listed.

    With `spare_capacity`, all the sites together can ship that multiple of the demand.
    """
    random = np.random.default_rng(SEED)
    depots, names = [f"S{n + 1}" for n in range(sites)], [f"C{n + 1}" for n in range(customers)]
    demand = random.integers(1, 101, customers)
    km = np.linalg.norm(1000 * (random.random((sites, 1, 2)) - random.random((customers, 2))), axis=2)
    costs = (km * random.uniform(1, 1.25, km.shape)).round(2)
    outbound = pd.DataFrame(
        {"from": np.repeat(depots, customers), "to": np.tile(names, sites), "unit_cost": costs.ravel()}
    )
    rdcs = pd.DataFrame({"site": depots, "role": "rdc", "status": "candidate"})
    rdcs["fixed_cost"] = (demand.sum() * random.uniform(15, 25, sites)).round()
    if spare_capacity:
        rdcs["throughput_capacity"] = round(spare_capacity * demand.sum() / sites)
    settings = {"name": "Plane (synthetic data)", "period_days": "364", "lead_in_periods": "0"}
    return Study.from_tables(
        {
            "settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
            "sites": pd.concat([pd.DataFrame({"site": ["Source"], "role": "cdc"}), rdcs]),
            "customers": pd.DataFrame({"customer": names}),
            "demand": pd.DataFrame({"customer": names, "period": 1, "quantity": demand}),
            "lanes": pd.concat([pd.DataFrame({"from": "Source", "to": depots, "unit_cost": 0.0}), outbound]),
        }
    )


def without_fixed_costs(study: Study) -> Study:
    return study.replace(sites=study.sites.assign(fixed_cost=0.0))
