"""Tiny random studies that use every feature, as plain data and as a Study."""

import random
from collections import namedtuple
from itertools import product
from types import SimpleNamespace

import pandas as pd

from lapcore import Scenario
from lapcore.modelling.study.presets import MODELS
from lapcore.modelling.study.schema import TABLES
from tests.studies import make_study

PERIOD_DAYS = 7
Lane = namedtuple("Lane", "start end mode cost days km min_billed", defaults=(0, None))
PAPER_MODELS = [name for name, preset in MODELS.items() if not preset.any_lanes]


def random_case(seed, models=PAPER_MODELS):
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
            "min_throughput": None,
        }

    model, periods = rng.choice(models), rng.randint(1, 4)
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
        Lane(origin, destination, mode, rng.randint(0, 6) + 5 * (mode == "air"), rng.choice(days))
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
        sizes={},
        makes={},
        components={},
        returns={},
        settings={},
        deviations={},
        articles={},
        areas={},
        targets=[],
        co2={},
    )


def with_sizes(case, seed):
    """Some minimums, and other sizes for one or two sites."""
    rng, sites = random.Random(f"sizes {seed}"), case.sites
    for name in case.rdcs:
        sites[name]["min_throughput"] = rng.choice([None, None, rng.randint(1, 6)])
    able = list(sites) if case.scenario.switches.any_lanes else case.cdcs + case.rdcs
    for name in rng.sample(able, 2):
        figures = {"fixed_cost": 90, "handling_cost": 3, "throughput_capacity": 30, "storage_capacity": 9}
        figures |= {"production_cost": 4} if name in case.plants else {}
        case.sizes[name] = [
            {column: rng.randint(0, most) for column, most in figures.items() if rng.random() < 0.6}
            | {"min_throughput": rng.choice([None, rng.randint(1, 8)]) if name in case.rdcs else None}
            for _ in range(rng.randint(1, 2) if not case.sizes else 1)
        ]
    return case


def random_network(seed):
    """A case with lanes between any sites, plants that close or ship direct, components and returns."""
    case, rng = random_case(seed, ["multi-cdc"]), random.Random(f"network {seed}")
    case.scenario, sites = case.scenario.replace(model="network"), case.sites
    for name, site in sites.items():
        site["storage_capacity"] = rng.choice([None, site["storage_capacity"], rng.randint(0, 9)])
        if name in case.plants:
            site |= {"fixed_cost": rng.randint(0, 90), "handling_cost": rng.randint(0, 2)}
            site |= {"throughput_capacity": rng.choice([None, None, rng.randint(10, 30)])}
            site |= {
                "ships_direct": rng.choice(["yes", "no"]),
                "status": rng.choice(["existing"] * 3 + ["candidate"]),
            }
    direct = [plant for plant in case.plants if sites[plant]["ships_direct"] == "yes"]
    case.depots, taken = case.depots + direct, {lane[:2] for lane in case.lanes}
    ends = [name for name in sites if case.plants or name != "H1"]
    for pair in [*product(sites, ends), *product(direct, case.customers)]:
        if pair[0] != pair[1] and pair not in taken and rng.random() < 0.5:
            for mode in ["road", "rail"][: rng.randint(1, 2)]:
                case.lanes.append(Lane(*pair, mode, rng.randint(0, 7), rng.choice([0, 1, 3, 4, 7])))
    if case.plants and rng.random() < 0.7:
        case.products["Part"] = {
            "production_cost": rng.randint(0, 4),
            "holding_cost": rng.randint(0, 3),
            "freight_factor": 0.5,
        }
        for pair in product(case.plants, case.products):
            if pair[0] == "P1" or rng.random() < 0.6:
                case.makes[pair] = (
                    rng.choice([None, rng.randint(0, 9)]),
                    0.1 if pair[1] == "Part" else rng.choice([1, 0.5]),
                )
        case.components["A", rng.choice(["", case.plants[-1]])] = {"Part": rng.choice([0.5, 2])}
        if case.stock and rng.random() < 0.5:
            case.stock[rng.choice(case.depots), "Part"] = rng.randint(5, 60)
    if rng.random() < 0.5:
        case.returns["A"] = {
            "return_rate": rng.choice([0.2, 1]),
            "returns_as": rng.choice(["", "Part"]) if case.makes else "",
            "recovery_share": rng.choice([0, 0.5, 1]),
            "scrap_cost": rng.choice([0, 3, 40]),
        }
    return case


def with_real_costs(case, seed):
    """Some of: stock for a service level, minimum billing, targets, and a cap and a price on CO2."""
    rng, settings = random.Random(f"real costs {seed}"), case.settings
    billing = rng.choice([0, 0.4, 0.9])
    case.lanes = [
        lane._replace(
            km=rng.randint(1, 9) * 50,
            min_billed=rng.randint(1, 14) if lane.end in case.sites and rng.random() < billing else None,
        )
        for lane in case.lanes
    ]
    case.areas = {name: rng.choice(["North", "South"]) for name in case.customers}
    if rng.random() < 0.7:
        settings["service_level"] = rng.choice([0.7, 0.95, 0.999])
        settings["review_days"] = rng.choice([0, 3, 7])
        settings["stock_factor"] = rng.choice([1, 1, 0.5, 2])
        settings["demand_cv"] = rng.choice([0, 0.3, 1])
        pairs = sorted({key[:2] for key in case.demand})
        case.deviations = {pair: rng.choice([0, 0.5, 1, 3]) for pair in pairs if rng.random() < 0.6}
        case.articles = {name: rng.choice([1, 1, 4]) for name in case.products}
        for facts in case.products.values():
            facts["holding_cost"] *= rng.choice([1, 4])
        for site in map(case.sites.get, case.depots):
            site["review_days"] = rng.choice([None, None, 1, 14])
            site["replenishment_days"] = rng.choice([None, None, None, 0, 10])
            site["storage_capacity"] = rng.choice([None, site["storage_capacity"], rng.randint(5, 30)])
    for _ in range(rng.choice([0, 0, 1, 2])):
        km, days = rng.choice([(200, None), (300, None), (None, 1), (None, 3), (350, 4)])
        area = rng.choice(["", "", case.areas["C1"]])
        case.targets.append((rng.choice([0.3, 0.5, 0.7, 0.9, 1]), km, days, area))
    if rng.random() < 0.6:
        case.co2 = {"road": 0.01, "rail": 0.002, "air": rng.choice([0.001, 0.03])}
        settings["co2_price"] = rng.choice([0, 0.5, 3])
        if rng.random() < 0.6:
            settings["co2_cap"] = round(sum(case.demand.values()) * rng.uniform(3, 8))
    return case


def study_of(case):
    def placed(rows, longitude):
        return rows.assign(latitude=rows.index / 10, longitude=longitude) if case.co2 else rows

    def keyed(values, columns):
        return pd.DataFrame([(*key, value) for key, value in values.items()], columns=columns.split())

    settings = {
        "periods": case.periods,
        "period_days": PERIOD_DAYS,
        "lead_in_periods": case.lead_in,
        "production_lead_days": case.production_days,
        "late_penalty": case.penalty,
    }
    customers = pd.DataFrame(case.customers.items(), columns=["customer", "max_lead_days"])
    roles = {name: site["role"] for name, site in case.sites.items()}
    legs = sorted(
        {(f"{roles[lane.start]}-{roles.get(lane.end, 'customer')}", lane.mode) for lane in case.lanes}
    )
    return make_study(
        settings | case.settings,
        sites=placed(pd.DataFrame(case.sites.values()), 0),
        customers=placed(customers.assign(area=customers.customer.map(case.areas)), 1),
        products=pd.DataFrame(
            [
                {"product": name, "articles": case.articles.get(name), **costs, **case.returns.get(name, {})}
                for name, costs in case.products.items()
            ]
        ),
        demand=keyed(case.demand, "customer product period quantity"),
        lanes=pd.DataFrame(
            case.lanes, columns=["from", "to", "mode", "unit_cost", "lead_days", "distance_km", "min_billed"]
        ),
        # These reach no place, so they only give the listed lanes their emissions.
        rates=pd.DataFrame(
            [(leg, mode, 1, 1, case.co2[mode]) for leg, mode in legs if case.co2],
            columns=["leg", "mode", "cost_per_unit_km", "max_km", "co2_per_unit_km"],
        ),
        variability=keyed(case.deviations, "customer product deviation"),
        targets=pd.DataFrame(case.targets, columns=TABLES["targets"].names),
        capacity=keyed(case.capacity, "plant period capacity"),
        site_costs=keyed(case.site_costs, "site period fixed_cost"),
        sizes=pd.DataFrame(
            [
                {"site": name, "size": f"S{n}", **row}
                for name, rows in case.sizes.items()
                for n, row in enumerate(rows)
            ]
        ),
        makes=pd.DataFrame(
            [(*pair, *row) for pair, row in case.makes.items()], columns=TABLES["makes"].names
        ),
        components=keyed(
            {(*key, part): each for key, bill in case.components.items() for part, each in bill.items()},
            "product plant component quantity",
        ),
        opening_stock=keyed(case.stock, "site product quantity"),
        opening_backlog=keyed(case.backlog, "site customer product quantity"),
    )
