"""Stock and backlog at the depots.

Transport costs the same late or on time, so backlog is one variable for each depot, product and period.
"""

from collections import defaultdict
from typing import Any

from lapcore.modelling.formulation.builder import Draft, Term, grouped
from lapcore.modelling.formulation.deliveries import sums
from lapcore.modelling.formulation.sites import IsOpen
from lapcore.modelling.formulation.supply import most_needed


def add_depots(
    draft: Draft, is_open: IsOpen, shares: list[Any], arrivals: defaultdict[Any, list[Term]]
) -> None:
    network, horizon, routes = draft.network, draft.horizon, draft.instance.routes
    depots = network.sites.index[network.sites.depot]
    index = [
        (depot, product, t)
        for depot in depots
        for product in network.products.index
        for t in horizon.all_periods
    ]
    due = dict(sums(routes, ["depot", "product", "leaves"], draft.scaled(routes.quantity), shares))
    can_wait = [key for key in due if key[2] < horizon.periods or (horizon.repeating and horizon.periods > 1)]

    stock = draft.variables("stock", index)
    on_time = draft.variables("on_time", due)
    late = draft.variables("late", can_wait)
    holding = network.products.holding_cost.to_dict()
    draft.charge_per_unit((holding[product] for _, product, _ in index), stock.values())
    draft.charge_per_unit((network.late_penalty for _ in late), late.values())

    rows = {}
    for key, terms in due.items():
        rows[key] = (0, [*terms, *((-1, part[key]) for part in (on_time, late) if key in part)], 0)
    draft.rule("dispatch", rows)

    leaving = grouped(on_time, ((1, variable) for variable in on_time.values()))
    for (depot, product, t), variable in late.items():
        leaving[depot, product, horizon.wrap(t + 1)].append((1, variable))
    for depot, _, product, quantity in network.opening_backlog.itertuples(index=False):
        leaving[depot, product, horizon.first].append((draft.scaled(quantity), is_open[depot, 1]))
    draft.rule(
        "opening_backlog", {depot: (1, [(1, is_open[depot, 1])], 1) for depot in network.opening_backlog.site}
    )

    rows = {}
    for depot, product, t in index:
        key, before = (depot, product, t), (depot, product, horizon.wrap(t - 1))
        carried = [(1, stock[before])] if before in stock else []
        gone = [(-coefficient, variable) for coefficient, variable in leaving[key]]
        rows[key] = (0, [*carried, *arrivals[key], *gone, (-1, stock[key])], 0)
    draft.rule("depot_balance", rows)
    _add_depot_limits(draft, is_open, stock, late, leaving)


def _add_depot_limits(draft: Draft, is_open: IsOpen, stock: dict, late: dict, leaving: dict) -> None:
    network, sites, wrap = draft.network, draft.network.sites, draft.horizon.wrap

    def limit(name: str, terms_by_key: dict[Any, list[Term]], limits: dict[str, float]) -> None:
        """Over all products, the terms of a depot and period are at most its limit, and 0 when it is shut."""
        totals: defaultdict[Any, list[Term]] = defaultdict(list)
        for (depot, _, t), terms in terms_by_key.items():
            if depot in limits and terms:
                totals[depot, t] += terms
        draft.rule(
            name, {key: (None, [*terms, (-limits[key[0]], is_open[key])], 0) for key, terms in totals.items()}
        )

    held = {key: [(1.0, variable)] for key, variable in stock.items()}
    limit("storage_capacity", held, draft.limits(sites.storage_capacity))
    limit("throughput_capacity", leaving, draft.limits(sites.throughput_capacity[sites.role == "rdc"]))

    always_open = network.forced.eq(1).all(axis="columns")
    most = {depot: quantity for depot, quantity in most_needed(draft).items() if not always_open[depot]}
    limit("open_site_stock", held, most)
    # In the other models nothing is ever due at a shut site, so nothing is late there.
    if network.scenario.switches.open_closed:
        waiting = {
            (depot, product, wrap(t + 1)): [(1.0, variable)] for (depot, product, t), variable in late.items()
        }
        peak = draft.scaled(network.demand.groupby(["customer", "product"]).quantity.max().sum())
        shifts = draft.instance.routes["shift"].nunique()
        limit(
            "open_site_late",
            waiting,
            {depot: min(quantity, peak * shifts) for depot, quantity in most.items()},
        )
