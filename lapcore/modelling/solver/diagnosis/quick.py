"""Causes of infeasibility that need no solver. Each one found is proof that there is no plan."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.features.opening_stock import ways_back
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.diagnosis.reach import reach_findings
from lapcore.modelling.solver.diagnosis.ways import supplied_routes
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.production import POOLED_PLANT
from lapcore.modelling.wording import amount, counted, listed

_MARGIN = 1 + 1e-9


def quick_findings(instance: Instance, unit: str, deadline: Deadline) -> list[Finding]:
    network = instance.network
    cdcs = network.sites.index[network.sites.cross_dock]
    if len(cdcs) and cdcs.isin(network.held_shut).all():
        text = "No CDC is open, and all goods pass through one. Mark a CDC as existing, or let one open."
        return [Finding("forced_sites", text)]
    if (
        network.scenario.switches.any_lanes
        and POOLED_PLANT in network.plants
        and not network.sources
        and network.opening_stock.empty
    ):
        text = (
            "Goods start nowhere: the study has no plants, and a lane leads into every site. Add a plant or "
            "supplier with its lanes, or remove the lanes into the sites where goods start."
        )
        return [Finding("lanes", text)]
    return [
        *_site_count(network),
        *_opening(network),
        *reach_findings(instance, deadline),
        *_capacity(instance, unit),
    ]


def more_capacity(network: Network, text: str, factor: float) -> Finding:
    """A shortage of production, which this factor on every capacity would end."""
    # Opening backlog leaves at the start of a lead-in, however long that is.
    earlier = "Opening stock" if len(network.opening_backlog) else "A longer lead-in or opening stock"
    other = "" if network.horizon.repeating else f" {earlier} would also help."
    if shut := list(network.plants.index.intersection(network.held_shut)):
        other += f" Letting {listed(shut)} open may help too."
    if math.isinf(factor):
        return Finding("production_capacity", f"{text} Give a plant capacity then.{other}")
    percent = math.ceil(round(1000 * (factor - 1), 6)) / 10
    return Finding(
        "production_capacity",
        f"{text} It takes {percent:,g}% more capacity in every period.{other}",
        f"Raise production capacity by {percent:,g}%",
        {"capacity_factor": network.scenario.capacity_factor * (1 + percent / 100)},
    )


def _site_count(network: Network) -> Iterator[Finding]:
    wanted, state = network.scenario.open_rdcs, network.forced[1][network.sites.role == "rdc"]
    fewest, most = int(state.eq(1).sum()), int(state.ne(0).sum())
    if wanted is not None and not fewest <= wanted <= most:
        nearest = fewest if wanted < fewest else most
        why = f"{fewest} must stay open" if wanted < fewest else f"only {most} may open"
        text = f"The scenario asks for {counted(wanted, 'open RDC')}, but {why}."
        yield Finding("site_count", text, f"Ask for {counted(nearest, 'RDC')}", {"open_rdcs": nearest})


def _opening(network: Network) -> Iterator[Finding]:
    if network.opening_stock.empty and network.opening_backlog.empty:
        return
    owed, stock, shut = (
        network.opening_backlog,
        network.opening_stock,
        network.forced.index[network.forced[1] == 0],
    )
    stuck = stock.site[stock.site.isin(shut) & ~stock.site.isin(ways_back(network).origin)]
    taker = "another site" if network.scenario.switches.any_lanes else "a CDC"
    for rule, sites, why in (
        ("opening_backlog", owed.site[owed.site.isin(shut)], "opening backlog to ship"),
        ("opening_stock", stuck, f"opening stock, and no lane from {taker} to take it back on"),
    ):
        for site in sites.unique():
            text = (
                f"{site} is held shut at the start, but has {why}. Let it open, or move that to another site."
            )
            rest = [other for other in network.scenario.force_shut if other != site]
            remedy = (
                (f"Let {site} open", {"force_shut": rest})
                if site in network.scenario.force_shut
                else ("", {})
            )
            yield Finding(rule, text, *remedy)
    if len(owed):
        lanes = pd.MultiIndex.from_frame(network.customer_lanes[["origin", "destination", "product"]])
        laneless = owed[~pd.MultiIndex.from_frame(owed[["site", "customer", "product"]]).isin(lanes)]
        for site, customers in laneless.groupby("site").customer:
            text = (
                f"{site} owes opening backlog to {listed(list(customers.unique()))}, but has no lane there. "
                "Add one."
            )
            yield Finding("opening_backlog", text)


def _capacity(instance: Instance, unit: str) -> Iterator[Finding]:
    network, horizon = instance.network, instance.network.horizon
    if network.makes.capacity_use.ne(1).any() or network.products.return_rate.any():
        return  # a unit of demand then takes more or less than a unit of capacity
    capacity = network.capacity.sum()
    if horizon.repeating:
        needed, available = network.demand.quantity.sum(), capacity.sum()
        if needed > available * _MARGIN:
            text = (
                f"Demand is {amount(needed, unit)} in all, and production capacity only "
                f"{amount(available, unit)}: {amount(needed - available, unit)} short."
            )
            yield more_capacity(network, text, needed / available if available else math.inf)
        return
    if len(network.components):
        return  # what must start first is then a component, of which a unit may take much less than one
    # The last period in which each demand can be started, if it takes the quickest way and leaves late.
    routes = supplied_routes(instance)
    latest = (np.minimum(routes.leaves + 1, horizon.periods) - routes.supply).groupby(routes.demand).max()
    due = network.demand.quantity.groupby(latest).sum().reindex(horizon.all_periods, fill_value=0.0).cumsum()
    due -= network.opening_stock.quantity.sum()
    available = capacity[np.maximum(due.index, 1)].set_axis(due.index).cumsum()
    if len(factors := (due / available)[due > available * _MARGIN]):
        t = factors.idxmax()
        text = (
            f"Up to period {t}, production must start {amount(due[t], unit)} for demand to be met even one "
            f"period late, and capacity until then is {amount(available[t], unit)}: "
            f"{amount(due[t] - available[t], unit)} short."
        )
        yield more_capacity(network, text, factors[t])
