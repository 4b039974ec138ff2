"""Tiny random studies that use every feature, as plain data and as a Study."""

import random
from itertools import product
from types import SimpleNamespace

import pandas as pd

from lapcore import Scenario
from lapcore.modelling.study.presets import MODELS
from tests.studies import make_study

PERIOD_DAYS = 7


def random_case(seed):
    rng = random.Random(seed)

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def site(name, role):
        warehouse = role != "plant"
        direct = role == "cdc" and rng.random() < 0.5
        depot = role == "rdc" or direct
        return {
            "site": name,
            "role": role,
            "status": sometimes(0.4, "candidate", "existing") if name != "H1" and warehouse else "existing",
            "fixed_cost": rng.randint(0, 120) * warehouse,
            "handling_cost": rng.randint(0, 3) * warehouse,
            "production_cost": rng.randint(0, 4) * (not warehouse),
            "opening_cost": rng.randint(0, 20) * warehouse,
            "closing_cost": rng.randint(0, 20) * warehouse,
            "ships_direct": "yes" if direct else "no",
            "max_customers": sometimes(0.15 * depot, rng.randint(1, 4)),
            "throughput_capacity": sometimes(0.3 * warehouse, rng.randint(8, 20) * (1 + (role == "cdc"))),
            "storage_capacity": sometimes(0.3 * depot, rng.randint(0, 12)),
        }

    model, periods = rng.choice(list(MODELS)), rng.randint(1, 4)
    plants = [f"P{i}" for i in range(1, rng.randint(0, 2) + 1)]
    cdcs = ["H1", "H2"][: 2 if model == "multi-cdc" else 1]
    rdcs = [f"R{i}" for i in range(1, rng.randint(2, 3) + 1)]
    sites = {
        name: site(name, role)
        for role, names in (("plant", plants), ("cdc", cdcs), ("rdc", rdcs))
        for name in names
    }
    depots = rdcs + [cdc for cdc in cdcs if sites[cdc]["ships_direct"] == "yes"]
    customers = {f"C{i}": sometimes(0.3, rng.choice([3, 7])) for i in range(1, rng.randint(2, 4) + 1)}
    products = {
        name: {
            "production_cost": rng.randint(0, 9),
            "holding_cost": rng.randint(0, 2),
            "freight_factor": rng.choice([1, 1.5]),
        }
        for name in ["A", "B"][: rng.randint(1, 2)]
    }
    demand = {
        key: rng.randint(1, 6)
        for key in product(customers, products, range(1, periods + 1))
        if rng.random() < 0.7
    }
    demand["C1", "A", periods] = 3
    lanes = [
        (origin, destination, mode, rng.randint(0, 6) + 5 * (mode == "air"), rng.choice(days))
        for origins, destinations in ((plants, cdcs), (cdcs, rdcs), (depots, customers))
        for origin, destination in product(origins, destinations)
        for mode, chance, days in (("road", 0.93, [1, 3, 4, 7]), ("air", 0.3, [0, 1]))
        if rng.random() < chance
    ]
    load = sum(demand.values()) / periods / max(len(plants), 1)
    capacity = {
        (plant, t): round(load * rng.uniform(0.8, 1.9))
        for plant in plants or [""]
        if rng.random() < 0.8
        for t in range(1, periods + 1)
    }
    lead_in = sometimes(0.5, rng.randint(1, 4))
    stock = {(depot, "A"): rng.randint(1, 9) for depot in depots if lead_in and rng.random() < 0.3}
    backlog = {
        (depot, "C1", "A"): rng.randint(1, stock[depot, "A"]) for depot, _ in stock if rng.random() < 0.3
    }
    choice = rng.choice(
        [
            {},
            {},
            {},
            {"as_is": True},
            {"open_rdcs": rng.randint(1, 2)},
            {"force_open": ["R1"]},
            {"force_shut": ["R2"]},
        ]
    )
    scenario = Scenario(
        model=model,
        by_family=rng.random() < 0.3,
        open_closed=rng.random() < 0.3,
        sourcing=rng.choice(["single", "single", "split", "fixed"]),
        gap=0,
        **choice,
    )
    return SimpleNamespace(
        periods=periods,
        lead_in=lead_in,
        production_days=rng.choice([0, 0, 7]),
        penalty=rng.choice([0, 2, 50]),
        sites=sites,
        plants=plants,
        cdcs=cdcs,
        rdcs=rdcs,
        depots=depots,
        customers=customers,
        products=products,
        demand=demand,
        lanes=lanes,
        capacity=capacity,
        site_costs={("R1", periods): rng.randint(0, 90)} if rng.random() < 0.3 else {},
        stock=stock,
        backlog=backlog,
        scenario=scenario,
    )


def study_of(case):
    def keyed(values, columns):
        return pd.DataFrame([(*key, value) for key, value in values.items()], columns=columns.split())

    settings = {
        "periods": case.periods,
        "period_days": PERIOD_DAYS,
        "lead_in_periods": case.lead_in,
        "production_lead_days": case.production_days,
        "late_penalty": case.penalty,
    }
    return make_study(
        settings,
        sites=pd.DataFrame(case.sites.values()),
        customers=pd.DataFrame(case.customers.items(), columns=["customer", "max_lead_days"]),
        products=pd.DataFrame([{"product": name, **costs} for name, costs in case.products.items()]),
        demand=keyed(case.demand, "customer product period quantity"),
        lanes=pd.DataFrame(case.lanes, columns=["from", "to", "mode", "unit_cost", "lead_days"]),
        capacity=keyed(case.capacity, "plant period capacity"),
        site_costs=keyed(case.site_costs, "site period fixed_cost"),
        opening_stock=keyed(case.stock, "site product quantity"),
        opening_backlog=keyed(case.backlog, "site customer product quantity"),
    )
