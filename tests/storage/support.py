"""What the tests of processes and saved work share."""

import contextlib
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from lapcore.storage.cache import Cache
from lapcore.storage.database import Database
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from tests.studies import make_study, regional_study

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120  # seconds; generous, and never a measure of speed
ENDLESS = Scenario(gap=0)

regional = cache(regional_study)


def solved(as_is=False, demand_factor=1.0):
    return _solved(as_is, demand_factor)


@cache
def _solved(as_is, demand_factor):
    return solve(regional(), Scenario(as_is=as_is, demand_factor=demand_factor))


@cache
def hard_study():
    """A first plan comes at once, but whole orders fit its cheap depots so badly that a proof takes long."""
    random = np.random.default_rng(7)
    depots, customers = [f"D{n}" for n in range(20)], [f"C{n}" for n in range(100)]
    quantity = random.uniform(20, 100, len(customers)).round(2)
    sites = [("Hub", "cdc", 0, None), ("Overflow", "rdc", 0, None)]
    sites += [(name, "rdc", 300, round(quantity.sum() / 22, 2)) for name in depots]
    lanes = [("Hub", name, 0) for name in ("Overflow", *depots)]
    lanes += [("Overflow", customer, 40) for customer in customers]
    lanes += [
        (depot, customer, round(random.uniform(9, 10), 3)) for depot in depots for customer in customers
    ]
    return make_study(
        {"name": "Hard (synthetic)"},
        sites=pd.DataFrame(sites, columns=["site", "role", "fixed_cost", "throughput_capacity"]),
        customers=pd.DataFrame({"customer": customers}),
        demand=pd.DataFrame({"customer": customers, "period": 1, "quantity": quantity}),
        lanes=pd.DataFrame(lanes, columns=["from", "to", "unit_cost"]),
    )


@cache
def client_study(number):
    """A small study with a name of its own. Its best plan costs 130 + 3 * `number`."""
    return make_study(
        {"name": f"Client {number:02} (synthetic)"},
        sites="site,role,status,fixed_cost; Hub,cdc,existing,0; Old,rdc,existing,400; New,rdc,candidate,100",
        customers="customer; Shop",
        demand=f"customer,period,quantity; Shop,1,{10 + number}",
        lanes="from,to,unit_cost; Hub,Old,1; Hub,New,1; Old,Shop,1; New,Shop,2",
    )


def restarted(workspace):
    """The study as a new server finds it, with nothing in memory."""
    store = Store(Database(workspace.store.database.path), Cache(2**30), workspace.store.owner)
    return Workspace.open(store, workspace.id)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def has_plan(run):
    return run.progress is not None and run.progress.total_cost is not None


def solver_processes(parent=None):
    found = set()
    for child in psutil.Process(parent).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "lapcore.jobs.worker" in child.cmdline():
                found.add(child)
    return found


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextlib.contextmanager
def python(*arguments):
    """Another Python process, in the checkout. It is killed at the end."""
    with subprocess.Popen(
        [sys.executable, *arguments],
        cwd=ROOT,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        try:
            yield process
        finally:
            process.kill()
