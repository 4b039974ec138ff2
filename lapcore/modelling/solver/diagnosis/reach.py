"""Demand that no goods can get to in time, whatever the capacities."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.instance import Instance, fast_lanes
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.study.columns import MAX_PERIODS
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.production import POOLED_PLANT
from lapcore.modelling.study.supply_paths import least_supply
from lapcore.modelling.wording import amount, counted, in_periods, listed

_NAMED = 3
_PAIR = ["customer", "product"]
_WAYS = ("dispatch", "delivery_time", "forced_sites", "opening_stock", "opening_backlog")


def opens_a_way(finding: Finding) -> bool:
    """Whether it has a change that alters who can be reached, and when."""
    return finding.rule in _WAYS and bool(finding.changes)


def supply_times(network: Network, *, returns: bool = True) -> pd.Series:
    """The fewest periods from the start of production to a depot, by depot and product, if there is a way."""
    products, shift = network.products, network.production_shift
    # Goods that come back as another product are a supply of it, at a time that only the full model can tell.
    # So are goods that all come back, and go round a repeating year for ever.
    kept = products.return_rate * products.recovery_share
    endless = (kept == 1) & network.horizon.repeating
    used = products[returns & (kept > 0) & ((products.returns_as != products.index) | endless)]
    depots = network.sites.index[network.sites.depot].difference(network.held_shut)
    return least_supply(
        network,
        network.site_lanes,
        "shift",
        lambda plant, product, parts: shift + max((periods for _, periods in parts), default=0),
        given=[(depot, product) for depot in depots for product in used.returns_as],
    ).astype("int64")


def supplied_routes(instance: Instance) -> pd.DataFrame:
    """The routes whose depot can be supplied, with the periods that this takes as `supply`."""
    times = supply_times(instance.network).rename("supply").reset_index()
    return instance.routes[["demand", "depot", "customer", "product", "leaves"]].merge(
        times, on=["depot", "product"]
    )


def reach_findings(instance: Instance, deadline: Deadline) -> Iterator[Finding]:
    network = instance.network
    stocked = network.opening_stock
    # Opening stock may go back to another site and on to any depot, so with some, only the full model can
    # tell.
    routes = instance.routes
    if stocked.empty:
        routes = supplied_routes(instance)
    unreached = network.demand[np.bincount(routes.demand, minlength=len(network.demand)) == 0]
    if len(unreached):
        yield from _out_of_reach(network, unreached, deadline)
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
    lanes = _outbound(network).query("fast and usable").join(times.rename("supply"), on=["depot", "product"])
    quickest = (
        (lanes["shift"] + lanes.supply).groupby([lanes.customer, lanes["product"]]).min().rename("takes")
    )
    demand = demand.join(quickest, on=_PAIR)
    demand = demand[demand.period - demand.takes < network.horizon.first]
    if demand.empty:
        return
    worst = demand.loc[(demand.period - demand.takes).idxmin()]
    lead_in = int(1 + worst.takes - worst.period)
    text = (
        "The horizon starts too late for the demand of "
        f"{listed(list(demand.customer.unique()), _NAMED + 1)} in {in_periods(demand.period)}. Making goods "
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
    lanes = _outbound(network).query("fast and usable")
    lanes = lanes[pd.MultiIndex.from_frame(lanes[["depot", "product"]]).isin(times.index)]
    others = ["opening stock"] * bool(len(network.opening_stock))
    others += ["returns"] * bool(network.products.return_rate.any())
    if len(unreached := _without(unserved, lanes)):
        for finding in _out_of_reach(network, unreached, deadline, returns=False):
            also = f" There is too little from {listed(others)} to do without." if others else ""
            yield replace(finding, text=finding.text + also)


def _without(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    return rows[~pd.MultiIndex.from_frame(rows[_PAIR]).isin(pd.MultiIndex.from_frame(others[_PAIR]))]


def _outbound(network: Network) -> pd.DataFrame:
    lanes = network.customer_lanes.rename(columns={"origin": "depot", "destination": "customer"})
    usable = lanes.depot.map(network.forced.ne(0).any(axis="columns")).astype(bool)
    return lanes.assign(fast=lanes.index.isin(fast_lanes(network).index), usable=usable)


def _out_of_reach(
    network: Network, unreached: pd.DataFrame, deadline: Deadline, *, returns: bool = True
) -> Iterator[Finding]:
    """Each customer is explained by the first of these causes that applies to it."""
    needs = unreached.groupby(_PAIR, as_index=False).quantity.sum().sort_values("quantity", ascending=False)
    lanes, times = needs.merge(_outbound(network), on=_PAIR), supply_times(network, returns=returns)
    lanes["supplied"] = pd.MultiIndex.from_frame(lanes[["depot", "product"]]).isin(times.index)
    if len(laneless := _without(needs, lanes)):
        families = f" for {listed(list(laneless['product'].unique()))}" if len(network.products) > 1 else ""
        others = "A CDC or a plant" if network.sites.role.eq("plant").any() else "A CDC"
        hint = (
            ""
            if network.sites.depot.all()
            else f" {others} serves customers only if its ships_direct is yes."
        )
        yield Finding(
            "lanes",
            f"No lane leads to {listed(list(laneless.customer.unique()))}{families}. Add a lane or a rate "
            f"that reaches there, or raise a rate's max_km.{hint}",
        )
    cut_off = _without(lanes[lanes.fast], lanes[lanes.fast & lanes.supplied])
    blocked, needed = _shut_on_the_way(network, cut_off, deadline, returns)
    if len(blocked):
        yield _let_open(network, blocked, needed)
        lanes = _without(lanes, blocked)
    unmade = lanes[~lanes["product"].isin(times.index.get_level_values("product"))]
    if len(unmade) and network.scenario.switches.any_lanes:
        yield from _not_made(network, list(unmade["product"].unique()), times)
        lanes = _without(lanes, unmade)
    sound = lanes[lanes.fast & lanes.usable & lanes.supplied]
    yield from _shut_at_the_time(network, unreached, sound)
    lanes = _without(lanes, sound)
    if len(shut := lanes[lanes.fast & ~lanes.usable]):
        yield _held_shut(network, shut)
    lanes = _without(lanes, shut)
    unsupplied = lanes[lanes.fast | ~lanes.groupby(_PAIR).supplied.transform("any")]
    if len(unsupplied):
        any_lanes = network.scenario.switches.any_lanes
        goods = (
            listed(list(unsupplied["product"].unique()))
            if any_lanes and len(network.products) > 1
            else "goods"
        )
        yield Finding(
            "lanes",
            f"{listed(list(unsupplied.customer.unique()))} can be served only from "
            f"{listed(list(unsupplied.depot.unique()))}, and no lane brings {goods} there from production by "
            f"way of {'open sites' if any_lanes else 'an open CDC'}. Add that lane or its rate.",
        )
    if len(slow := _without(lanes, unsupplied)):
        yield _too_slow(network, slow)


def _shut_on_the_way(
    network: Network, lanes: pd.DataFrame, deadline: Deadline, returns: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Those of these lanes to customers that shut sites cut off, and few sites that would supply them all."""

    def supplied(opened: list[str]) -> pd.DataFrame:
        forced = network.forced.copy()
        forced.loc[opened] = np.nan
        times = supply_times(replace(network, forced=forced), returns=returns)
        return lanes[pd.MultiIndex.from_frame(lanes[["depot", "product"]]).isin(times.index)]

    needed = list(network.held_shut)
    if lanes.empty or not needed:
        return lanes[:0], []
    blocked, batches = supplied(needed), [needed]
    while batches and deadline.left:
        batch = batches.pop()
        rest = [site for site in needed if site not in batch]
        if _without(blocked, supplied(rest)).empty:
            needed = rest
        elif len(batch) > 1:
            batches += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
    return blocked, needed


def _not_made(network: Network, products: list[str], times: pd.Series) -> Iterator[Finding]:
    """Why no site can have these products. Where a component is lacking, that is explained in turn."""
    scenario, available = network.scenario, set(times.index.get_level_values("product"))
    for product in products:  # the list grows with the components
        makers = network.makes.plant[network.makes["product"] == product].tolist()
        if makers == [POOLED_PLANT]:
            makers = network.sources
        running = [plant for plant in makers if plant not in network.held_shut]
        if not makers:
            yield Finding("makes", f"No plant makes {product}. Add a row for it to the makes table.")
        elif not running:
            text = f"{product} comes only from {listed(makers)}, which "
            if scenario.as_is:
                yield Finding("forced_sites", text + "AS-IS does not have, since it has only today's sites.")
            else:
                changes = {"force_shut": [site for site in scenario.force_shut if site not in makers]}
                yield Finding(
                    "forced_sites", text + "the scenario shuts.", f"Let {listed(makers)} open", changes
                )
        parts = network.components[
            (network.components["product"] == product) & network.components.plant.isin(running)
        ]
        for part, plants in parts.groupby("component").plant:
            lacking = [plant for plant in plants if (plant, part) not in times.index]
            if lacking and part in available:
                text = (
                    f"Making {product} takes {part}, and no lane brings that to {listed(lacking)}. Add that "
                    "lane or its rate."
                )
                yield Finding("lanes", text)
            elif lacking and part not in products:
                products.append(str(part))


def _too_slow(network: Network, lanes: pd.DataFrame) -> Finding:
    fastest = lanes.sort_values(["usable", "supplied", "lead_days"], ascending=[False, False, True])
    fastest = fastest.drop_duplicates(_PAIR).join(network.customers.max_lead_days, on="customer")
    fastest = fastest.assign(over=fastest.lead_days - fastest.max_lead_days).sort_values(
        "over", ascending=False
    )
    fastest = fastest.drop_duplicates("customer")
    sentences = [
        f"No site reaches {row.customer} in {counted(row.max_lead_days, 'day')}; the fastest is {row.depot}, "
        f"in {amount(row.lead_days, up=True)}."
        for row in fastest.head(_NAMED).itertuples()
    ]
    if len(fastest) > _NAMED:
        sentences.append(f"The same goes for {listed(list(fastest.customer[_NAMED:]))}.")
    extra = math.ceil(round(10 * fastest.over.max(), 8)) / 10
    sentences.append(f"Raise max_lead_days there by {amount(extra)}, or add a nearer site or a faster mode.")
    changes = {"extra_lead_days": network.scenario.extra_lead_days + extra}
    return Finding(
        "delivery_time", " ".join(sentences), f"Allow all deliveries {counted(extra, 'day')} more", changes
    )


def _held_shut(network: Network, lanes: pd.DataFrame) -> Finding:
    left, needed = lanes, []
    while len(left):  # few sites that between them reach everyone
        needed.append(left.depot.value_counts().idxmax())
        left = left[~left.customer.isin(left.customer[left.depot == needed[-1]])]
    return _let_open(network, lanes, needed)


def _let_open(network: Network, lanes: pd.DataFrame, needed: list[str]) -> Finding:
    """The customers of these lanes cannot be served without the `needed` sites, which are held shut."""
    scenario, customers = network.scenario, listed(list(lanes.customer.unique()))
    if set(needed) <= set(lanes.depot):
        text, instead = f"No open site reaches {customers} in time.", "allow more days"
    else:
        goods = listed(list(lanes["product"].unique())) if len(network.products) > 1 else "goods"
        text, instead = f"The open sites cannot get {goods} to {customers}.", "add a lane"
    text += f" {listed(needed)} would, but "
    if scenario.as_is:
        return Finding("forced_sites", f"{text}AS-IS has only today's sites. Open that, or {instead}.")
    changes = {
        "force_shut": [site for site in scenario.force_shut if site not in needed],
        "open_periods": {site: when for site, when in scenario.open_periods.items() if site not in needed},
    }
    verb = "is" if len(needed) == 1 else "are"
    return Finding("forced_sites", f"{text}{verb} forced shut.", f"Let {listed(needed)} open", changes)


def _shut_at_the_time(network: Network, unreached: pd.DataFrame, lanes: pd.DataFrame) -> Iterator[Finding]:
    ways = unreached.merge(lanes[[*_PAIR, "depot", "shift"]], on=_PAIR)
    ways = ways[network.horizon.wrap(ways.period - ways["shift"]) >= network.horizon.first]
    if len(ways):
        depots = list(ways.depot.unique())
        yield Finding(
            "forced_sites",
            f"Only {listed(depots)} can serve {listed(list(ways.customer.unique()))} in "
            f"{in_periods(ways.period)}, and the scenario holds that shut when the goods must leave.",
            f"Let {listed(depots)} open in any period",
            {
                "open_periods": {
                    site: when for site, when in network.scenario.open_periods.items() if site not in depots
                }
            },
        )


def _no_one_depot(routes: pd.DataFrame) -> Iterator[Finding]:
    best = routes.groupby(["customer", "depot"]).demand.nunique().groupby("customer").max()
    if scattered := list(best.index[best < routes.groupby("customer").demand.nunique()]):
        yield Finding(
            "sourcing",
            f"No one depot can serve all the demand of {listed(scattered)}, as fixed sourcing asks.",
            "Let each order have its own depot",
            {"sourcing": "single"},
        )
