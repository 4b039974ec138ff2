"""Capacitated location in scoptimize, which always uses CBC: python with_scoptimize.py STUDY_FOLDER"""

import json
import sys
import time
from pathlib import Path

import pandas as pd
from scoptimize import network


def main(study: Path) -> None:
    started = time.perf_counter()
    sites = pd.read_csv(study / "sites.csv").query("role == 'rdc'")
    demand = pd.read_csv(study / "demand.csv").groupby("customer").quantity.sum()
    lanes = pd.read_csv(study / "lanes.csv")
    lanes = lanes.loc[lanes.to.isin(demand.index), ["from", "to", "unit_cost"]]
    read = time.perf_counter()
    # Its own big M is 1e16, at which CBC cannot tell an open site from a shut one.
    network.large_m = capacity = float(sites.throughput_capacity.max())
    model = network.Model(name="capacitated")
    for site, cost, limit in zip(sites.site, sites.fixed_cost, sites.throughput_capacity, strict=True):
        model.add_object(network.Node(name=site, origin=True, cashflow_for_use=-cost, max_units=limit))
    for customer, units in demand.items():
        model.add_object(network.Node(name=customer, destination=True, min_units=units, max_units=units))
    for site, customer, cost in lanes.itertuples(index=False):
        name = f"{site}_{customer}"
        model.add_object(network.Flow(site, customer, name=name, cashflow_per_unit=-cost, max_units=capacity))
    built = time.perf_counter()
    model.solve()
    timings = {"read": read - started, "build": built - read, "solve": time.perf_counter() - built}
    print(json.dumps({"objective": -model.objective, "timings": timings}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
