"""Production, and the flow through the CDCs to the depots."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd

from lapcore.modelling.formulation.builder import Draft, Term, grouped
from lapcore.modelling.formulation.sites import IsOpen


def add_supply(draft: Draft, is_open: IsOpen) -> defaultdict[Any, list[Term]]:
    """Returns what reaches each depot, by depot, product and period: transfers, and its opening stock."""
    instance, first = draft.instance, draft.horizon.first
    production, transfers, returns = instance.production, instance.transfers, instance.returns
    made = draft.variables("made", range(len(production))).values()
    moved = draft.variables("moved", range(len(transfers))).values()
    returned = draft.variables("returned", range(len(returns))).values()
    draft.charge_per_unit(production.cost, made)
    draft.charge_per_unit(transfers.cost, moved)
    draft.charge_per_unit(returns.unit_cost, returned)

    capacity = draft.network.capacity.stack().to_dict()
    started = _by(production, ["plant", "period"], 1, made)
    limits = {(plant, t): draft.scaled(capacity[plant, max(t, 1)]) for plant, t in started}
    draft.rule(
        "production_capacity",
        {key: (None, started[key], limit) for key, limit in limits.items() if limit <= draft.all_goods},
    )

    balance = _by(production, ["cdc", "product", "arrives"], 1, made)
    for flows, sign, variables in ((returns.assign(period=first), 1, returned), (transfers, -1, moved)):
        for key, terms in _by(flows, ["cdc", "product", "period"], sign, variables).items():
            balance[key] += terms
    draft.rule("cdc_balance", {key: (0, terms, 0) for key, terms in balance.items()})
    _add_cdc_limits(draft, moved, is_open)

    arrivals = _by(transfers, ["depot", "product", "arrives"], 1, moved)
    sent_back, rows = _by(returns, ["depot", "product"], 1, returned), {}
    for depot, product, quantity in draft.network.opening_stock.itertuples(index=False):
        kept = (draft.scaled(quantity), is_open[depot, 1])
        arrivals[depot, product, first].append(kept)
        rows[depot, product] = (kept[0], [kept, *sent_back[depot, product]], kept[0])
    draft.rule("opening_stock", rows)
    return arrivals


def most_needed(draft: Draft) -> dict[str, float]:
    """For each depot, a scaled quantity that no sensible plan exceeds there over the whole horizon."""
    network, routes = draft.network, draft.instance.routes
    reachable = routes.drop_duplicates(["depot", "demand"]).groupby("depot").quantity.sum()
    opening = network.opening_stock.quantity.sum() + network.opening_backlog.quantity.sum()
    return draft.scaled(reachable.reindex(network.sites.index, fill_value=0.0) + opening).to_dict()


def _add_cdc_limits(draft: Draft, moved: Iterable[Any], is_open: IsOpen) -> None:
    network, transfers = draft.network, draft.instance.transfers
    limits = draft.limits(network.sites.throughput_capacity)
    rows = {
        (cdc, t): (None, [*terms, (-limits[cdc], is_open[cdc, t])], 0)
        for (cdc, t), terms in _by(transfers, ["cdc", "period"], 1, moved).items()
        if cdc in limits
    }
    draft.rule("throughput_capacity_cdc", rows)
    may_shut = network.sites.index[(network.sites.role == "cdc") & (network.forced[1] != 1)]
    most = most_needed(draft) if len(may_shut) else {}
    rows = {
        (cdc, depot): (None, [*terms, (-most[depot], is_open[cdc, 1])], 0)
        for (cdc, depot), terms in _by(transfers, ["cdc", "depot"], 1, moved).items()
        if cdc in may_shut
    }
    draft.rule("open_site_cdc", rows)


def _by(
    rows: pd.DataFrame, key: list[str], sign: int, variables: Iterable[Any]
) -> defaultdict[Any, list[Term]]:
    keys = zip(*(rows[column].tolist() for column in key), strict=True)
    return grouped(keys, ((sign, variable) for variable in variables))
