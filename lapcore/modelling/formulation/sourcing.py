"""Who serves whom, and when. A route's share is the only variable for each lane, customer and period."""

from typing import Any

import pandas as pd

from lapcore.modelling.formulation.builder import Builder, Row, Term, Terms, sums
from lapcore.modelling.study.network import lookup


def add_routes(builder: Builder) -> None:
    routes, fixed = builder.instance.routes, builder.network.scenario.sourcing == "fixed"
    builder.shares = _fixed_sourcing(builder) if fixed else _free_sourcing(builder)
    builder.charge((routes.unit_cost * routes.quantity).tolist(), builder.shares)


def _free_sourcing(builder: Builder) -> list[Any]:
    """Each demand's shares sum to 1."""
    routes, split = builder.instance.routes, builder.network.scenario.sourcing == "split"
    shares = list(
        builder.variables("share", range(len(routes)), "route", "share" if split else "binary").values()
    )
    served = sums(routes, ["demand"], 1.0, shares)
    builder.rule("sourcing", {i: (1, served[i,], 1) for i in range(len(builder.network.demand))})
    return shares


def _fixed_sourcing(builder: Builder) -> list[Any]:
    """A customer has one depot, which must have a route for each of its demands.

    Where that depot has just one route for a demand, the route's share is the choice of depot itself.
    """
    routes, demands = builder.instance.routes, builder.network.demand.groupby("customer").size()
    pairs = list(zip(routes.depot.tolist(), routes.customer.tolist(), strict=True))
    serves = builder.serves = builder.variables("serves", dict.fromkeys(pairs), "route", "binary")
    reached = routes.groupby(["depot", "customer"]).demand.nunique().reset_index()
    partly = reached[reached.demand < lookup(reached.customer, demands)]
    for depot, customer, _ in partly.itertuples(index=False):
        serves[depot, customer].setub(0)
    chosen = Terms(list)
    for (_, customer), variable in serves.items():
        chosen[customer].append((1, variable))
    builder.rule("sourcing", {customer: (1, chosen[customer], 1) for customer in demands.index})

    several = routes[routes.duplicated(["demand", "depot"], keep=False)]
    own = builder.variables("share", several.index.tolist(), "route", "binary")
    shares = [own[route] if route in own else serves[pair] for route, pair in enumerate(pairs)]
    rows = {
        (demand, depot): (0, [*terms, (-1, serves[depot, customer])], 0)
        for (demand, depot, customer), terms in sums(
            several, ["demand", "depot", "customer"], 1.0, shares
        ).items()
    }
    builder.rule("sourcing", rows, "one_depot")
    return shares


def served_shares(builder: Builder, amounts: pd.Series) -> dict[Any, tuple[float, list[Term]]]:
    """By depot and family: how much of these amounts it could serve, and the part of that which it does.

    There is an amount for each row of `Network.deviations`. A depot serves as much of it as of that
    customer's demand over the horizon.
    """
    network, routes, key = builder.network, builder.instance.routes, ["customer", "product"]
    rows = network.deviations[[*key, "family"]].assign(amount=amounts)[amounts > 0]
    rows = rows.join(network.demand.groupby(key).quantity.sum().rename("needed"), on=key)
    ways, variables = routes[[*key, "depot", "demand", "quantity"]].reset_index(names="route"), builder.shares
    rows = ways.merge(rows, on=key).set_index("route")
    rows["amount"] *= rows.quantity / rows.needed
    once = rows.drop_duplicates(["depot", "family", "demand"])
    if builder.serves:
        pairs = pd.MultiIndex.from_tuples(builder.serves)
        rows = once.groupby(["depot", "customer", "family"], as_index=False).amount.sum()
        rows.index = pairs.get_indexer(pd.MultiIndex.from_frame(rows[["depot", "customer"]]))
        variables = list(builder.serves.values())
    most = once.groupby(["depot", "family"]).amount.sum().rename("most")
    weights = rows.amount.to_numpy() / rows.join(most, on=["depot", "family"]).most.to_numpy()
    return {
        key: (most[key], terms) for key, terms in sums(rows, ["depot", "family"], weights, variables).items()
    }


def add_dispatch(builder: Builder) -> None:
    """What is due to leave a depot leaves on time, or a period late.

    Transport costs the same either way, so backlog is one variable for each depot, product and period.
    """
    network, horizon, routes = builder.network, builder.horizon, builder.instance.routes
    due = sums(routes, ["depot", "product", "leaves"], builder.scaled(routes.quantity), builder.shares)
    can_wait = [key for key in due if key[2] < horizon.periods or (horizon.repeating and horizon.periods > 1)]
    on_time = builder.variables("on_time", due)
    late = builder.variables("late", can_wait, logistics=False, avoided=True)
    builder.charge_per_unit((network.late_penalty for _ in late), late.values())
    rows: dict[Any, Row] = {
        key: (0, [*terms, *((-1, part[key]) for part in (on_time, late) if key in part)], 0)
        for key, terms in due.items()
    }
    builder.rule("dispatch", rows)

    waiting, seasonal = Terms(list), set(network.sites.index[network.sites.seasonal])
    for key, variable in on_time.items():
        builder.dispatched[key].append((1, variable))
    for (depot, product, t), variable in late.items():
        builder.dispatched[depot, product, horizon.wrap(t + 1)].append((1, variable))
        if depot in seasonal:  # any other is open when goods leave late, since it was when they were due
            waiting[depot, horizon.wrap(t + 1)].append((1, variable))
    if waiting:
        peak = builder.scaled(network.demand.groupby(["customer", "product"]).quantity.max().sum())
        most = {
            site: min(builder.instance.magnitudes.most(site), peak * routes["shift"].nunique())
            for site in seasonal
        }
        rows = {
            key: (None, [*terms, (-most[key[0]], builder.is_open[key])], 0) for key, terms in waiting.items()
        }
        builder.rule("open_site", rows, "late")
