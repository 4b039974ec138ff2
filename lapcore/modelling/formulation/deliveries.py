"""Who serves whom. A route's share is the only variable for each lane, customer and period."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import Binary, UnitInterval

from lapcore.modelling.formulation.builder import Draft, Term, grouped
from lapcore.modelling.formulation.sites import IsOpen
from lapcore.modelling.study.network import lookup


def add_deliveries(draft: Draft, is_open: IsOpen) -> list[Any]:
    """Returns the share variable of each route."""
    routes = draft.instance.routes
    shares = _fixed_sourcing(draft) if draft.network.scenario.sourcing == "fixed" else _free_sourcing(draft)
    draft.charge((routes.unit_cost * routes.quantity).tolist(), shares)
    _add_open_depot(draft, shares, is_open)
    _add_max_customers(draft, shares, is_open)
    return shares


def sums(
    routes: pd.DataFrame, key: list[str], weights: Any, shares: list[Any]
) -> Iterator[tuple[Any, list[Term]]]:
    """The weighted shares of `routes`, which may be a selection, for each value of `key`."""
    if routes.empty:
        return
    group = routes.groupby(key, sort=False).ngroup().to_numpy()
    order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    coefficients = np.broadcast_to(weights, len(routes))[order].tolist()
    terms = list(zip(coefficients, map(shares.__getitem__, routes.index[order].tolist()), strict=True))
    keys = zip(*(routes[column].iloc[order[starts]].tolist() for column in key), strict=True)
    for value, start, end in zip(keys, starts.tolist(), [*starts[1:].tolist(), len(terms)], strict=True):
        yield value, terms[start:end]


def _free_sourcing(draft: Draft) -> list[Any]:
    """Each demand's shares sum to 1."""
    routes = draft.instance.routes
    within = UnitInterval if draft.network.scenario.sourcing == "split" else Binary
    shares = list(draft.variables("share", range(len(routes)), within).values())
    served = dict(sums(routes, ["demand"], 1.0, shares))
    draft.rule("sourcing", {i: (1, served.get((i,), []), 1) for i in range(len(draft.network.demand))})
    return shares


def _fixed_sourcing(draft: Draft) -> list[Any]:
    """A customer has one depot, which must have a route for each of its demands.

    Where that depot has just one route for a demand, the route's share is the choice of depot itself.
    """
    routes, demands = draft.instance.routes, draft.network.demand.groupby("customer").size()
    pairs = list(zip(routes.depot.tolist(), routes.customer.tolist(), strict=True))
    serves = draft.variables("serves", dict.fromkeys(pairs), Binary)
    reached = routes.groupby(["depot", "customer"]).demand.nunique().reset_index()
    partly = reached[reached.demand < lookup(reached.customer, demands)]
    for depot, customer, _ in partly.itertuples(index=False):
        serves[depot, customer].setub(0)
    chosen = grouped((customer for _, customer in serves), ((1, variable) for variable in serves.values()))
    draft.rule("sourcing", {customer: (1, chosen[customer], 1) for customer in demands.index})

    several = routes[routes.duplicated(["demand", "depot"], keep=False)]
    own = draft.variables("share", several.index.tolist(), Binary)
    shares = [own[route] if route in own else serves[pair] for route, pair in enumerate(pairs)]
    rows = {
        (demand, depot): (0, [*terms, (-1, serves[depot, customer])], 0)
        for (demand, depot, customer), terms in sums(several, ["demand", "depot", "customer"], 1.0, shares)
    }
    draft.rule("sourcing_one_depot", rows)
    return shares


def _add_open_depot(draft: Draft, shares: list[Any], is_open: IsOpen) -> None:
    """The part of a customer's demand that leaves a depot is at most `open`.

    One such row for each depot and customer is nearly as tight as one for each route, and far smaller.
    """
    network, routes = draft.network, draft.instance.routes
    undecided = network.forced.index[network.forced[1].isna()]
    routes = routes[routes.depot.isin(undecided)]
    seasonal = network.scenario.switches.open_closed & (routes.depot.map(network.sites.role) == "rdc")
    routes = routes.assign(decided=routes.leaves.clip(lower=1).where(seasonal, 1))
    key = ["depot", "customer", "decided"]
    row = routes.groupby(key, sort=False).ngroup()
    # Each weight has a floor, or a minute demand could leave a shut depot within the solver's tolerance.
    sizes = routes.quantity + 0.01 * routes.quantity.groupby(row).transform("mean")
    counted_once = sizes.where(~pd.concat([row, routes.demand], axis="columns").duplicated(), 0.0)
    weights = sizes / counted_once.groupby(row).transform("sum")
    rows = {
        (depot, customer, t): (None, [*terms, (-1, is_open[depot, t])], 0)
        for (depot, customer, t), terms in sums(routes, key, weights, shares)
    }
    draft.rule("open_site", rows)


def _add_max_customers(draft: Draft, shares: list[Any], is_open: IsOpen) -> None:
    network, routes = draft.network, draft.instance.routes
    limits = network.sites.max_customers.dropna().clip(upper=len(network.demand)).to_dict()
    rows: dict[Any, Any] = {}
    for (depot, t), terms in sums(routes[routes.depot.isin(list(limits))], ["depot", "period"], 1.0, shares):
        if network.scenario.switches.open_closed:  # what is due in t may have left in another period
            rows[depot, t] = (None, terms, limits[depot])
        else:
            rows[depot, t] = (None, [*terms, (-limits[depot], is_open[depot, t])], 0)
    draft.rule("max_customers", rows)
