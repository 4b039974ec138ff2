"""What the reader of a plan should know about how it was arrived at."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lapcore.modelling.plan.freight_notes import extreme_detours
from lapcore.modelling.plan.result import Result
from lapcore.modelling.plan.unused_inputs import unused_inputs
from lapcore.modelling.wording import amount, listed

# A prohibitive price is at least so much, so many times a usual one, and so many times the next below it.
_LEAST_PRICE, _TIMES_USUAL, _TIMES_NEXT = 999, 100, 30
_SLOWER = 0.25  # of the days that safety stock covers: it would then be an eighth larger


def notes_on(result: Result) -> Iterator[str]:
    yield from prohibitive_lanes(result)
    yield from _opening(result)
    yield from _lateness(result)
    yield from _rounding(result)
    yield from _slow_supply(result)
    yield from unused_inputs(result.network)
    yield from _other_modes(result)
    yield from extreme_detours(result)
    yield from _merged_customers(result)


def _lanes_used(result: Result) -> pd.DataFrame:
    moves, ends = result.movements, {"depot": "origin", "customer": "destination"}
    parts = [
        moves.transfers,
        moves.deliveries.rename(columns=ends),
        moves.backlog.rename(columns=ends),
        moves.stock_returns,
    ]
    return pd.concat([rows[["origin", "destination", "mode", "unit_cost", "quantity"]] for rows in parts])


def prohibitive_lanes(result: Result) -> Iterator[str]:
    """Analysts mark a lane that cannot be used with a huge price, such as 999,999."""
    lanes = result.network.lanes
    if not lanes.unit_cost.max() >= _LEAST_PRICE:
        return
    paid = lanes[lanes.unit_cost > 0]
    usual = paid.groupby("destination").unit_cost.min().quantile(0.25, interpolation="lower")
    prices = np.unique(paid.unit_cost)
    apart = prices[1:][
        (prices[1:] >= _TIMES_NEXT * prices[:-1]) & (prices[1:] >= max(_LEAST_PRICE, _TIMES_USUAL * usual))
    ]
    used = _lanes_used(result)
    used = used[used.unit_cost >= apart.min(initial=np.inf)].sort_values("unit_cost", ascending=False)
    if len(used):
        settings, pairs = result.study.settings, list(dict.fromkeys(used.origin + " to " + used.destination))
        which = "a lane" if len(pairs) == 1 else "lanes"
        yield (
            f"The plan sends {amount(used.quantity.sum(), settings.unit)} on {which} whose price looks "
            f"prohibitive, at up to {amount(used.unit_cost.max(), settings.currency)} a unit: "
            f"{listed(pairs)}. That adds {amount(used.quantity @ used.unit_cost, settings.currency)} to its "
            "cost. If such a lane cannot be used, set its allowed to no, and solve again to see what is in "
            "the way."
        )


def _opening(result: Result) -> Iterator[str]:
    network, made, unit = result.network, result.movements.made, result.study.settings.unit
    any_lanes = network.scenario.switches.any_lanes
    if early := made.quantity[made.period < 1].sum():
        yield (
            f"{amount(early, unit)} are made in the lead-in, before period 1, on capacity beyond the "
            "horizon's."
        )
    if owing := list(network.opening_backlog.site.unique()):
        yield f"Opening backlog keeps {listed(owing)} open in the first period."
    if network.opening_stock.empty:
        return
    stocked, lanes = (
        network.sites.index[network.sites.index.isin(network.opening_stock.site)],
        network.site_lanes,
    )
    fed = stocked.isin(lanes.destination[lanes.origin.isin(network.sites.index)])
    if held := list(stocked[~fed & network.forced[1][stocked].isna()]):
        able = "a site with a lane from another" if any_lanes else "an RDC with a lane from a CDC"
        yield (
            f"Opening stock keeps {listed(held)} open in the first period, since it can go back only from "
            f"{able}."
        )
    for depot, rows in result.movements.stock_returns.groupby("origin"):
        where = listed(list(rows.destination.unique())) if any_lanes else "a CDC"
        yield (
            f"{depot} is shut at the start, so its opening stock of {amount(rows.quantity.sum(), unit)} "
            f"goes back to {where}."
        )


def _lateness(result: Result) -> Iterator[str]:
    settings = result.study.settings
    if result.late_quantity:
        origin = "set automatically" if settings.late_penalty is None else "from the settings"
        yield (
            f"{amount(result.late_quantity, settings.unit)} leave one period late. The penalty of "
            f"{amount(result.network.late_penalty, settings.currency)} a unit ({origin}) steers the plan, "
            "and is in no cost or saving."
        )


def _rounding(result: Result) -> Iterator[str]:
    """Each leg is rounded on its own, so the errors of several can add up."""
    moves, days = result.movements, result.network.horizon.period_days
    errors = [result.network.production_shift * days - result.study.settings.production_lead_days]
    sold = moves.transfers[moves.transfers["product"].isin(moves.deliveries["product"].unique())]
    for rows in (sold, moves.deliveries):
        errors.append(
            np.dot(rows["shift"] * days - rows.lead_days, rows.quantity) / moves.deliveries.quantity.sum()
        )
    if abs(error := sum(errors)) > max(days / 2, 1.0):
        yield (
            f"Lead times are rounded to whole periods of {amount(days)} days. From production to customer, "
            f"goods take on average {abs(error):.1f} days {'more' if error > 0 else 'less'} in the plan "
            "than in the data. Shorter periods would be more exact."
        )


def _slow_supply(result: Result) -> Iterator[str]:
    """Safety stock is sized before the plan picks its lanes."""
    network, moves = result.network, result.movements
    if not network.has_service_level:
        return
    moved = moves.transfers[moves.transfers.destination.isin(moves.deliveries.depot.unique())]
    travel = (moved.quantity * moved.lead_days).groupby(moved.destination).sum()
    taken = travel / moved.groupby("destination").quantity.sum() + result.study.settings.production_lead_days
    days = network.depot_days.loc[taken.index].assign(taken=taken)
    # A time that the user gave may well leave out production, so only the journey is held against it.
    days.loc[network.sites.replenishment_days.notna(), "taken"] -= result.study.settings.production_lead_days
    exposed = days.replenishment_days + days.review_days
    slow = days[days.taken - days.replenishment_days > np.maximum(_SLOWER * exposed, 1.0)]
    if len(slow):
        depots = [
            f"{row.Index} ({amount(row.taken)} days against {amount(row.replenishment_days)})"
            for row in slow.itertuples()
        ]
        yield (
            f"The plan supplies {listed(depots)} more slowly than its safety stock assumes, so that stock is "
            "too low. Set replenishment_days in the sites table to the longer time, and solve again."
        )


def _other_modes(result: Result) -> Iterator[str]:
    lanes = result.study.lanes
    measured = lanes[lanes.unit_cost.isna() & lanes.distance_km.notna() & (lanes.allowed == "yes")]
    if measured["mode"].eq("").all():
        return
    pairs = set(zip(measured["from"], measured.to, strict=True))
    pairs -= set(measured.loc[measured["mode"] == "", ["from", "to"]].itertuples(index=False))
    named = set(zip(lanes["from"], lanes.to, lanes["mode"], strict=True))
    used = _lanes_used(result)[["origin", "destination", "mode"]].drop_duplicates()
    others = [
        f"{origin} to {destination} by {mode}"
        for origin, destination, mode in used.itertuples(index=False)
        if mode and (origin, destination) in pairs and (origin, destination, mode) not in named
    ]
    if others:
        yield (
            "Every rate of a leg applies to a listed distance, so the plan uses modes that the lanes table "
            f"does not name: {listed(others)}. To rule one out, list it with allowed = no."
        )


def _merged_customers(result: Result) -> Iterator[str]:
    limited = result.network.sites.max_customers.notna() & result.network.sites.depot
    if limited.any() and result.study.members.point.duplicated().any():
        yield (
            f"The max_customers of {listed(list(limited.index[limited]))} counts each cluster as one "
            "customer. Solve without clustering to hold a site to a number of real customers."
        )
