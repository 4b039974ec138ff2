"""Says why some demand is out of reach: a missing lane or maker, a shut site, or a slow lane."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.diagnosis.ways import (
    PAIR,
    outbound_lanes,
    supply_times,
    without,
)
from lapcore.modelling.study.missing_lanes import missing_in, why_missing
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.production import POOLED_PLANT
from lapcore.modelling.wording import amount, counted, in_periods, listed

NAMED = 3


def out_of_reach(
    network: Network, unreached: pd.DataFrame, deadline: Deadline, *, returns: bool = True
) -> Iterator[Finding]:
    """Each customer is explained by the first of these causes that applies to it."""
    needs = unreached.groupby(PAIR, as_index=False).quantity.sum().sort_values("quantity", ascending=False)
    lanes, times = needs.merge(outbound_lanes(network), on=PAIR), supply_times(network, returns=returns)
    lanes["supplied"] = pd.MultiIndex.from_frame(lanes[["depot", "product"]]).isin(times.index)
    if len(laneless := without(needs, lanes)):
        families = f" for {listed(list(laneless['product'].unique()))}" if len(network.products) > 1 else ""
        others = "A CDC or a plant" if network.sites.role.eq("plant").any() else "A CDC"
        hint = (
            ""
            if network.sites.depot.all()
            else f" {others} serves customers only if its ships_direct is yes."
        )
        causes = _causes(network, laneless.customer, to_customers=True)
        remedy = "." if causes else ", or raise a rate's max_km."
        yield Finding(
            "lanes",
            f"No lane leads to {listed(list(laneless.customer.unique()))}{families}.{causes} Add a lane or a "
            f"rate that reaches there{remedy}{hint}",
        )
    cut_off = without(lanes[lanes.fast], lanes[lanes.fast & lanes.supplied])
    blocked, needed = _shut_on_the_way(network, cut_off, deadline, returns)
    if len(blocked):
        yield _let_open(network, blocked, needed)
        lanes = without(lanes, blocked)
    unmade = lanes[~lanes["product"].isin(times.index.get_level_values("product"))]
    if len(unmade) and network.scenario.switches.any_lanes:
        yield from _not_made(network, list(unmade["product"].unique()), times)
        lanes = without(lanes, unmade)
    sound = lanes[lanes.fast & lanes.usable & lanes.supplied]
    yield from _shut_at_the_time(network, unreached, sound)
    lanes = without(lanes, sound)
    if len(shut := lanes[lanes.fast & ~lanes.usable]):
        yield _held_shut(network, shut)
    lanes = without(lanes, shut)
    unsupplied = lanes[lanes.fast | ~lanes.groupby(PAIR).supplied.transform("any")]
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
            f"way of {'open sites' if any_lanes else 'an open CDC'}."
            f"{_causes(network, unsupplied.depot, to_customers=False)} Add that lane or its rate.",
        )
    if len(slow := without(lanes, unsupplied)):
        yield _too_slow(network, slow)


def _causes(network: Network, ends: pd.Series, *, to_customers: bool) -> str:
    """The roads and the bands of cards that are lacking on the way to these places, as sentences."""
    missing = missing_in(network)
    missing = missing[missing.destination.isin(ends) & ((missing.stage == "outbound") == to_customers)]
    return "".join(f" {sentence}" for sentence in why_missing(missing))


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
        if without(blocked, supplied(rest)).empty:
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
    fastest = fastest.drop_duplicates(PAIR).join(network.customers.max_lead_days, on="customer")
    fastest = fastest.assign(over=fastest.lead_days - fastest.max_lead_days).sort_values(
        "over", ascending=False
    )
    fastest = fastest.drop_duplicates("customer")
    sentences = [
        f"No site reaches {row.customer} in {counted(row.max_lead_days, 'day')}; the fastest is {row.depot}, "
        f"in {amount(row.lead_days, up=True)}."
        for row in fastest.head(NAMED).itertuples()
    ]
    if len(fastest) > NAMED:
        sentences.append(f"The same goes for {listed(list(fastest.customer[NAMED:]))}.")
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
    ways = unreached.merge(lanes[[*PAIR, "depot", "shift"]], on=PAIR)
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
