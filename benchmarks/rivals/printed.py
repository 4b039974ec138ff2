"""The baseline B: the paper's formulation as printed, in Pyomo on HiGHS.

    python -m benchmarks.rivals.printed STUDY

Each lane and period has a binary and three continuous variables, and sites are linked to them by big-M rows.
The numbers in comments are those of the paper's constraints. Lane costs come from lapcore's reader; nothing
comes from its model. It is given the same gap as lapcore, and lanes that are too slow are left out.
"""

import json
import sys
import time
from collections import defaultdict
from types import SimpleNamespace

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from lapcore.inputs.study_files.files import load
from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.scenario import DEFAULT_GAP, Scenario


def build(network: Network) -> pyo.ConcreteModel:
    """The objective leaves out production, which is a constant, so that the gap is on the logistics cost."""
    sites, periods = network.sites, list(network.horizon.all_periods)
    depots, cdc = list(sites.index[sites.depot]), sites.index[sites.role == "cdc"][0]
    demand = network.demand.set_index(["customer", "period"]).quantity.to_dict()
    total = sum(demand.values())
    inbound_lanes = list(network.site_lanes[network.site_lanes.stage == "inbound"].itertuples())
    if cdc in depots:  # the paper's virtual DC, which the CDC feeds at no cost
        inbound_lanes.insert(0, SimpleNamespace(destination=cdc, shift=0, unit_cost=0.0))
    supply = dict(enumerate(inbound_lanes))
    outbound = network.customer_lanes
    too_slow = outbound.lead_days > outbound.destination.map(network.customers.max_lead_days) + DAY_TOLERANCE
    lanes = dict(enumerate(outbound[~too_slow].itertuples()))
    leaving, reaching = defaultdict(list), defaultdict(list)
    for number, lane in lanes.items():
        leaving[lane.origin].append(number)
        reaching[lane.destination].append(number)

    m = pyo.ConcreteModel()
    m.open = pyo.Var(depots, within=pyo.Binary)
    m.serves = pyo.Var(list(lanes), periods, within=pyo.Binary)
    m.on_time, m.short, m.late = (pyo.Var(list(lanes), periods, bounds=(0, None)) for _ in range(3))
    m.sent = pyo.Var(list(supply), periods, bounds=(0, None))
    m.stock = pyo.Var(depots, periods, bounds=(0, None))
    m.made = pyo.Var(periods, bounds=(0, None))
    m.rules = pyo.ConstraintList()
    add, first, last = m.rules.add, periods[0], periods[-1]
    if cdc in depots:
        m.open[cdc].fix(1)

    for t in periods:
        m.made[t].setub(network.capacity.iloc[0][max(t, 1)])  # (2.1)
        started = t - network.production_shift
        add(sum(m.sent[n, t] for n in supply) == (m.made[started] if started >= first else 0))  # (2.2)
        for depot in depots:
            arriving = [(n, t - lane.shift) for n, lane in supply.items() if lane.destination == depot]
            arrived = sum(m.sent[key] for key in arriving if key[1] >= first)
            carried = m.stock[depot, t - 1] if t > first else 0
            late = sum(m.late[n, t] for n in leaving[depot])
            shipped = sum(m.on_time[n, t] for n in leaving[depot]) + late
            add(carried + arrived == m.stock[depot, t] + shipped)  # (2.3)
            add(m.stock[depot, t] <= total * m.open[depot])  # (2.4)
            add(late <= total * m.open[depot])  # (2.7)
            add(sum(m.serves[n, t] for n in leaving[depot]) <= len(reaching) * m.open[depot])  # (2.8)
        for n, lane in lanes.items():
            due = demand.get((lane.destination, t + lane.shift))
            add(m.on_time[n, t] + m.short[n, t] == (due * m.serves[n, t + lane.shift] if due else 0))  # (2.5)
            add(m.late[n, t] == (m.short[n, t - 1] if t > first else 0))  # (2.6)
            if t - lane.shift < first:
                m.serves[n, t].setub(0)
            if t == last:
                m.short[n, t].setub(0)  # (2.13)
        for customer, numbers in reaching.items():
            add(sum(m.serves[n, t] for n in numbers) == int((customer, t) in demand))  # (2.9)

    handling = sites.handling_cost.where(sites.role == "rdc", 0) + sites.handling_cost[cdc]
    fixed, holding = network.fixed_costs.sum(axis="columns"), network.products.holding_cost.iloc[0]
    inbound = {n: lane.unit_cost + handling[lane.destination] for n, lane in supply.items()}
    m.cost = pyo.Objective(
        expr=sum(inbound[n] * sent for (n, _), sent in m.sent.items())
        + sum(lanes[n].unit_cost * (m.on_time[n, t] + m.late[n, t]) for n, t in m.serves)
        + holding * sum(m.stock.values())
        + sum(fixed[depot] * m.open[depot] for depot in depots if depot != cdc)
        + fixed[cdc]
        + network.late_penalty * sum(m.short.values())
    )
    return m


def _is_the_paper_s_case(network: Network) -> bool:
    limits = network.sites[["max_customers", "throughput_capacity", "storage_capacity"]]
    extras = limits.notna().to_numpy().sum() + len(network.opening_stock) + len(network.opening_backlog)
    return not (extras or network.horizon.repeating)


def main(path: str) -> None:
    started = time.perf_counter()
    study = load(path)
    read = time.perf_counter()
    network = Network.of(study, Scenario())
    if not _is_the_paper_s_case(network):
        sys.exit("The baseline needs a dated horizon, with no site limits and no opening stock or backlog.")
    model, solver = build(network), Highs()
    solver.set_instance(model)
    built = time.perf_counter()
    solver.solve(model, rel_gap=DEFAULT_GAP)
    timings = {"read": read - started, "build": built - read, "solve": time.perf_counter() - built}
    production = network.demand.quantity.sum() * network.products.production_cost.iloc[0]
    print(json.dumps({"objective": pyo.value(model.cost) + production, "timings": timings}))


if __name__ == "__main__":
    main(sys.argv[1])
