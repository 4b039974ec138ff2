"""Checks a plan against every rule, from the network and the plan's tables alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lapcore.modelling.plan.flows import Flows
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.study.network import Network, lookup

_TOLERANCE = 1e-6  # as a share of the mean demand, or of the demand in question
_EXAMPLES = 5
_STOCK = ["depot", "product", "period"]


@dataclass(frozen=True)
class Violation:
    rule: str
    text: str


@dataclass(frozen=True, eq=False)
class _Case:
    """A plan under audit. `departures` is all that leaves depots: depot, product, period, quantity."""

    network: Network
    plan: Plan
    flows: Flows
    departures: pd.DataFrame
    slack: float

    def is_open(self, sites: pd.Series, periods: Any) -> Any:
        """The lead-in takes the open sites of period 1."""
        names, opened = self.network.sites.index, self.plan.open_sites
        table = np.zeros((len(names) + 1, self.network.horizon.periods + 2), dtype=bool)
        table[names.get_indexer(opened.site), opened.period.astype(int)] = True
        # An unknown site, and a period after the last, fall in the spare row and column.
        return table[names.get_indexer(sites), np.clip(periods, 1, table.shape[1] - 1).astype(int)]


def audit(network: Network, plan: Plan, flows: Flows | None = None) -> list[Violation]:
    """The first few violations of each rule. An empty list means that the plan can be carried out."""
    if faults := list(_malformed(network, plan)):
        return [Violation("tables", text) for text in faults]
    flows = flows or Flows.of(network, plan)
    sent = flows.deliveries
    late = sent[sent.late_quantity > 0]
    departures = [
        sent.assign(period=sent.leaves, quantity=sent.quantity - sent.late_quantity),
        late.assign(period=network.horizon.wrap(late.leaves + 1), quantity=late.late_quantity),
        flows.backlog,
    ]
    leaving = pd.concat([rows[[*_STOCK, "quantity"]] for rows in departures])
    leaving = leaving.groupby(_STOCK, as_index=False).quantity.sum()
    case = _Case(network, plan, flows, leaving, _TOLERANCE * network.demand.quantity.mean())
    return [Violation(rule, text) for rule, check in _CHECKS.items() for text in check(case)]


def _each(rows: pd.DataFrame, text: str) -> Iterator[str]:
    """A sentence for each of the first rows. Names go in as values, so braces in them do no harm."""
    for row in rows.head(_EXAMPLES).to_dict("records") if len(rows) else ():
        yield text.format_map(row)


def _malformed(network: Network, plan: Plan) -> Iterator[str]:
    horizon, sites = network.horizon, network.sites
    known = {"site": sites.index, "depot": sites.index[sites.depot], "product": network.products.index}
    for name, rows in plan.tables().items():
        for column in rows.columns.intersection(["quantity", "late_quantity"]):
            if not rows[column].between(0, np.inf, inclusive="left").all():
                yield f"{name} has a {column} that is negative or not a number."
        if "period" in rows:
            first = 1 if name in ("open_sites", "deliveries") else horizon.first
            if not rows.period.isin(range(first, horizon.periods + 1)).all():
                yield f"{name} has a period outside {first} to {horizon.periods}."
        for column in rows.columns.intersection(list(known)):
            if not rows[column].isin(known[column]).all():
                yield f"{name} names a {column} that the study does not have."
    if plan.open_sites.duplicated().any():
        yield "open_sites lists a site twice for one period."


def _lanes(case: _Case) -> Iterator[str]:
    flows = case.flows
    for rows, text in (
        (flows.production, "{plant} to {cdc}"),
        (flows.transfers, "{cdc} to {depot}"),
        (flows.deliveries, "{depot} to {customer}"),
        (flows.backlog, "{depot} to {customer}"),
        (flows.returns, "{cdc} to {depot}"),
    ):
        yield from _each(rows[rows.unit_cost.isna()], f"There is no such lane from {text}.")
    for rows in (flows.production, flows.transfers):
        beyond = rows[rows.arrives > case.network.horizon.periods]
        yield from _each(
            beyond, "Goods that start in period {period} by way of {cdc} arrive after the horizon."
        )


def _over(rows: pd.DataFrame, key: list[str], limits: pd.Series, slack: float) -> pd.DataFrame:
    """The sums of `quantity` by `key` that exceed the limit of their first key."""
    if limits.isna().all():
        return rows[:0]
    sums = rows.groupby(key, as_index=False).quantity.sum()
    sums["limit"] = lookup(sums[key[0]], limits)
    return sums[sums.quantity > sums.limit + slack]


def _unbalanced(
    case: _Case, key: list[str], inflows: list[pd.DataFrame], outflows: list[pd.DataFrame]
) -> pd.DataFrame:
    signed = [rows[key].assign(came=rows.quantity, went=0.0) for rows in inflows]
    signed += [rows[key].assign(came=0.0, went=rows.quantity) for rows in outflows]
    sums = pd.concat(signed).groupby(key, as_index=False).sum()
    return sums[(sums.came - sums.went).abs() > case.slack + 1e-9 * sums.came]


def _production_capacity(case: _Case) -> Iterator[str]:
    made = case.plan.production.groupby(["plant", "period"], as_index=False).quantity.sum()
    limits = case.network.capacity.stack()
    made["limit"] = limits.reindex(
        pd.MultiIndex.from_arrays([made.plant, made.period.clip(lower=1)])
    ).to_numpy()
    text = "Plant '{plant}' starts {quantity:g} in period {period}, and its capacity is {limit:g}."
    return _each(made[made.quantity > made.limit + case.slack], text)


def _cdc_balance(case: _Case) -> Iterator[str]:
    flows = case.flows
    inflows = [flows.production.assign(period=flows.production.arrives), flows.returns]
    wrong = _unbalanced(case, ["cdc", "product", "period"], inflows, [flows.transfers])
    return _each(wrong, "{came:g} of {product} reach {cdc} in period {period}, and {went:g} leave it.")


def _sourcing(case: _Case) -> Iterator[str]:
    key, sent, kind = ["customer", "product", "period"], case.plan.deliveries, case.network.scenario.sourcing
    served = sent.groupby(key, as_index=False, sort=False).quantity.agg(sent="sum", lanes="size")
    both = case.network.demand.merge(served, how="outer", on=key).fillna({"quantity": 0.0, "sent": 0.0})
    wrong = both[(both.sent - both.quantity).abs() > _TOLERANCE * both.quantity]
    yield from _each(
        wrong, "{customer} needs {quantity:g} of {product} in period {period}, and gets {sent:g}."
    )
    if kind != "split":
        yield from _each(
            both[both.lanes > 1], "{customer} gets {product} on several lanes in period {period}."
        )
    if kind == "fixed":
        depots = sent.groupby("customer", as_index=False).depot.nunique()
        yield from _each(depots[depots.depot > 1], "{customer} is served by {depot} depots.")


def _delivery_time(case: _Case) -> Iterator[str]:
    sent = case.plan.deliveries.join(case.network.customers.max_lead_days, on="customer")
    slow = sent[sent.lead_days > sent.max_lead_days + DAY_TOLERANCE]
    return _each(
        slow, "{depot} takes {lead_days:g} days to reach {customer}, which allows {max_lead_days:g}."
    )


def _dispatch(case: _Case) -> Iterator[str]:
    sent = case.flows.deliveries
    early = sent[sent.leaves < case.network.horizon.first]
    return _each(early, "Goods for {customer} would leave {depot} in period {leaves}, before the first.")


def _backlog(case: _Case) -> Iterator[str]:
    sent, horizon = case.flows.deliveries, case.network.horizon
    late = sent[sent.late_quantity > 0]
    more = late[late.late_quantity > late.quantity * (1 + _TOLERANCE)]
    yield from _each(more, "More is late for {customer} in period {period} than was due.")
    if not horizon.repeating:
        yield from _each(late[late.leaves >= horizon.periods], "Goods leave {depot} after the last period.")


def _depot_balance(case: _Case) -> Iterator[str]:
    horizon, stock, moved = case.network.horizon, case.plan.stock, case.flows.transfers
    opening = case.network.opening_stock.rename(columns={"site": "depot"}).assign(period=horizon.first)
    carried = stock.assign(period=horizon.wrap(stock.period + 1))
    inflows = [
        opening[case.is_open(opening.depot, 1)],
        carried[carried.period <= horizon.periods],
        moved.assign(period=moved.arrives),
    ]
    wrong = _unbalanced(case, _STOCK, inflows, [case.departures, stock])
    return _each(wrong, "{depot} has {came:g} of {product} in period {period}, but ships and keeps {went:g}.")


def _open_site(case: _Case) -> Iterator[str]:
    flows = case.flows
    due = flows.deliveries.assign(period=flows.deliveries.leaves)[["depot", "period"]].drop_duplicates()
    for rows, site, text in (
        (due, "depot", "Goods are due to leave {depot}"),
        (case.departures, "depot", "Goods leave {depot}"),
        (case.plan.stock, "depot", "Goods are stored at {depot}"),
        (flows.transfers, "cdc", "Goods pass through {cdc}"),
    ):
        shut = rows[~case.is_open(rows[site], rows.period)]
        yield from _each(shut, text + " in period {period}, when it is shut.")


def _max_customers(case: _Case) -> Iterator[str]:
    limits, sent = case.network.sites.max_customers.dropna(), case.plan.deliveries
    if limits.empty:
        return iter(())
    shares = sent.quantity / sent.groupby(["customer", "product", "period"]).quantity.transform("sum")
    over = _over(sent.assign(quantity=shares), ["depot", "period"], limits, 10 * _TOLERANCE)
    return _each(
        over, "{depot} serves {quantity:g} customers in period {period}, and its limit is {limit:g}."
    )


def _throughput_capacity(case: _Case) -> Iterator[str]:
    sites = case.network.sites
    from_rdcs = case.departures[case.departures.depot.map(sites.role) == "rdc"]
    for rows, site in ((from_rdcs, "depot"), (case.plan.transfers, "cdc")):
        over = _over(rows.assign(site=rows[site]), ["site", "period"], sites.throughput_capacity, case.slack)
        yield from _each(over, "{quantity:g} leave {site} in period {period}, and its limit is {limit:g}.")


def _storage_capacity(case: _Case) -> Iterator[str]:
    over = _over(case.plan.stock, ["depot", "period"], case.network.sites.storage_capacity, case.slack)
    return _each(over, "{depot} stores {quantity:g} after period {period}, and its limit is {limit:g}.")


def _opening_stock(case: _Case) -> Iterator[str]:
    opening = case.network.opening_stock.rename(columns={"site": "depot"})
    if opening.empty and case.plan.returns.empty:
        return iter(())
    stranded = opening[~case.is_open(opening.depot, 1)]
    wrong = _unbalanced(case, ["depot", "product"], [stranded], [case.plan.returns])
    return _each(wrong, "{came:g} of {product} must go back from {depot}, and {went:g} do.")


def _opening_backlog(case: _Case) -> Iterator[str]:
    owed = case.network.opening_backlog
    return _each(owed[~case.is_open(owed.site, 1)], "{site} owes {customer} goods at the start, but is shut.")


def _site_changes(case: _Case) -> Iterator[str]:
    network = case.network
    periods = case.plan.open_sites.groupby("site", as_index=False).size()
    seasonal = network.scenario.switches.open_closed & (periods.site.map(network.sites.role) == "rdc")
    changing = periods[~seasonal & (periods["size"] < network.horizon.periods)]
    return _each(changing, "{site} is open in only {size} periods, which this model does not allow.")


def _forced_sites(case: _Case) -> Iterator[str]:
    forced = case.network.forced.stack().dropna().rename_axis(["site", "period"]).reset_index(name="state")
    wrong = forced[case.is_open(forced.site, forced.period) != (forced.state == 1)]
    return _each(wrong.drop_duplicates("site"), "{site} is not open or shut as asked in period {period}.")


def _site_count(case: _Case) -> Iterator[str]:
    opened, wanted = case.plan.open_sites, case.network.scenario.open_rdcs
    count = (opened.site[opened.period == 1].map(case.network.sites.role) == "rdc").sum()
    if wanted is not None and count != wanted:
        yield f"{count} RDCs are open, and {wanted} were asked for."


_CHECKS: dict[str, Callable[[_Case], Iterator[str]]] = {
    "lanes": _lanes,
    "production_capacity": _production_capacity,
    "cdc_balance": _cdc_balance,
    "sourcing": _sourcing,
    "delivery_time": _delivery_time,
    "dispatch": _dispatch,
    "backlog": _backlog,
    "depot_balance": _depot_balance,
    "open_site": _open_site,
    "max_customers": _max_customers,
    "throughput_capacity": _throughput_capacity,
    "storage_capacity": _storage_capacity,
    "opening_stock": _opening_stock,
    "opening_backlog": _opening_backlog,
    "site_changes": _site_changes,
    "forced_sites": _forced_sites,
    "site_count": _site_count,
}
RULES = tuple(_CHECKS)
