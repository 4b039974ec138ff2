"""Finds the demand that no goods can get to in time, whatever the capacities."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.diagnosis.out_of_reach import NAMED, out_of_reach
from lapcore.modelling.solver.diagnosis.ways import (
    PAIR,
    outbound_lanes,
    supplied_routes,
    supply_times,
    without,
)
from lapcore.modelling.study.columns import MAX_PERIODS
from lapcore.modelling.study.network import Network
from lapcore.modelling.wording import counted, in_periods, listed

_WAYS = ("dispatch", "delivery_time", "forced_sites", "opening_stock", "opening_backlog")


def opens_a_way(finding: Finding) -> bool:
    """Whether it has a change that alters who can be reached, and when."""
    return finding.rule in _WAYS and bool(finding.changes)


def reach_findings(instance: Instance, deadline: Deadline) -> Iterator[Finding]:
    network = instance.network
    stocked = network.opening_stock
    # Opening stock may go back and on to any depot, so with some, only the full model can tell.
    routes = instance.routes
    if stocked.empty:
        routes = supplied_routes(instance)
    unreached = network.demand[np.bincount(routes.demand, minlength=len(network.demand)) == 0]
    if len(unreached):
        yield from out_of_reach(network, unreached, deadline)
    if not network.horizon.repeating:
        too_soon = unreached
        if stocked.empty:
            spare = (routes.leaves + (routes.leaves < network.horizon.periods) - routes.supply).groupby(
                routes.demand
            )
            latest = spare.max()
            too_soon = pd.concat(
                [unreached, network.demand.loc[latest.index[latest < network.horizon.first]]]
            )
        yield from cold_start(network, too_soon)
    if network.scenario.sourcing == "fixed":
        yield from _no_one_depot(routes)


def cold_start(network: Network, demand: pd.DataFrame) -> Iterator[Finding]:
    """The part of this demand that would be on time if the horizon began earlier."""
    if demand.empty:
        return
    # Nothing has come back yet at the start, so the lead-in must be long enough to make the goods.
    times = supply_times(network, returns=False).combine_first(supply_times(network))
    lanes = (
        outbound_lanes(network).query("fast and usable").join(times.rename("supply"), on=["depot", "product"])
    )
    quickest = (
        (lanes["shift"] + lanes.supply).groupby([lanes.customer, lanes["product"]]).min().rename("takes")
    )
    demand = demand.join(quickest, on=PAIR)
    demand = demand[demand.period - demand.takes < network.horizon.first]
    if demand.empty:
        return
    worst = demand.loc[(demand.period - demand.takes).idxmin()]
    lead_in = int(1 + worst.takes - worst.period)
    text = (
        "The horizon starts too late for the demand of "
        f"{listed(list(demand.customer.unique()), NAMED + 1)} in {in_periods(demand.period)}. Making goods "
        f"and moving them to {worst.customer} takes {counted(worst.takes, 'period')}, and the lead-in is "
        f"{network.horizon.lead_in}."
    )
    if lead_in > MAX_PERIODS:
        yield Finding(
            "dispatch", f"{text} No lead-in can be that long: check the lead times and period_days."
        )
        return
    yield Finding(
        "dispatch",
        f"{text} Give a lead-in of {counted(lead_in, 'period')} (lead_in_periods), or opening stock to cover "
        "the start.",
        f"Start {counted(lead_in, 'period')} before period 1",
        {"lead_in_periods": lead_in},
    )


def beyond_production(network: Network, unserved: pd.DataFrame, deadline: Deadline) -> Iterator[Finding]:
    """Why production cannot reach this demand, for which opening stock and returns proved too little."""
    times = supply_times(network, returns=False)
    lanes = outbound_lanes(network).query("fast and usable")
    lanes = lanes[pd.MultiIndex.from_frame(lanes[["depot", "product"]]).isin(times.index)]
    others = ["opening stock"] * bool(len(network.opening_stock))
    others += ["returns"] * bool(network.products.return_rate.any())
    if len(unreached := without(unserved, lanes)):
        for finding in out_of_reach(network, unreached, deadline, returns=False):
            also = f" There is too little from {listed(others)} to do without." if others else ""
            yield replace(finding, text=finding.text + also)


def _no_one_depot(routes: pd.DataFrame) -> Iterator[Finding]:
    best = routes.groupby(["customer", "depot"]).demand.nunique().groupby("customer").max()
    if scattered := list(best.index[best < routes.groupby("customer").demand.nunique()]):
        yield Finding(
            "sourcing",
            f"No one depot can serve all the demand of {listed(scattered)}, as fixed sourcing asks.",
            "Let each order have its own depot",
            {"sourcing": "single"},
        )
