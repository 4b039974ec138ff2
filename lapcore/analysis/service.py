"""How far and how long goods travel to customers, and what share of them is near enough or on time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from lapcore.analysis.movements import plan_of
from lapcore.modelling.plan.measures import share_reached
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.study.scenario import Target
from lapcore.modelling.study.targets import in_area
from lapcore.modelling.wording import counted, number

UNKNOWN, ON_TIME = "Not known", "On time"
_EDGES = {
    "distance_km": (5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000),
    "lead_days": (1, 2, 3, 4, 5, 7, 10, 14, 21, 28, 42),
}
_MOST_EDGES = 6
_ROUNDING = 1e-5  # a solver's, on a share
_ROUND_KM = (5, 10, 25, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 10000)
_MOST_DEMAND = 0.75  # a round distance suits a network if so much of its demand is within it
# Judging merged customers measures each one's trip again, which takes a while by road.
_SHARES: WeakKeyDictionary[Result, dict[tuple[Target, bool], float]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Service:
    """Means are weighted by quantity. The distance is None unless every lane in use has one."""

    demand: float
    late: float
    mean_km: float | None
    mean_days: float
    promised: float  # the share of demand whose customers have a delivery time

    @classmethod
    def of(cls, result: Result) -> Self:
        rows = result.movements.deliveries
        demand = float(rows.quantity.sum())
        weights = rows.quantity / (demand or 1)
        km = None if rows.distance_km.isna().any() else float(weights @ rows.distance_km)
        timed = rows[rows.customer.map(result.network.customers.max_lead_days).notna()]
        promised = float(timed.quantity.sum())
        late, days = float(rows.late_quantity.sum()), float(weights @ rows.lead_days)
        return cls(demand, late, km, days, promised / (demand or 1))

    @property
    def on_time(self) -> float:
        """Of all demand. With no delivery time, it need only come in the period in which it is due."""
        return 1 - self.late / self.demand if self.demand else 1.0


@dataclass(frozen=True)
class Share:
    """A share of demand that is served well, in each of several plans. NaN where it cannot be told."""

    subject: str  # such as "demand in France within 400 km"
    short: str  # such as "Within 400 km"
    values: list[float]
    required: float = 0.0  # by a target
    scope: str = ""  # the demand that it is a share of, if `short` alone would mislead

    @property
    def label(self) -> str:
        return self.subject[0].upper() + self.subject[1:]

    @property
    def known(self) -> list[float]:
        """The values, or the last alone if another is missing."""
        return self.values[-1:] if np.isnan(self.values).any() else self.values

    @property
    def met(self) -> list[bool]:
        return [value >= self.required - _ROUNDING for value in self.values]

    @classmethod
    def within(cls, results: Sequence[Result], target: Target) -> Self:
        by_member = judged_by_member(results)
        values = [
            _share(result, target, by_member) if _measurable(result, target) else np.nan for result in results
        ]
        where = f"in {target.area}" if target.area else ""
        subject = " ".join(filter(None, ["demand", where, target.reach]))
        return cls(subject, target.reach.capitalize(), values, target.share, where)


def target_shares(results: Sequence[Result]) -> list[Share]:
    """What each plan reaches of each of the last one's targets."""
    return [Share.within(results, target) for result in results[-1:] for target in result.network.targets]


def general_share(results: Sequence[Result]) -> Share | None:
    """The share on time where there are delivery times, or else, with no target, within a round distance."""
    sides = [Service.of(result) for result in results]
    if all(side.promised for side in sides):
        return Share("delivered on time", ON_TIME, [side.on_time for side in sides])
    if results[-1].network.targets or not all(side.mean_km for side in sides):
        return None
    # It is taken from the first plan, so that every TO-BE of one AS-IS has the same.
    rounds = [Target(0.0, within_km=km) for km in _ROUND_KM]
    enough = (target for target in rounds if _share(results[0], target, False) >= _MOST_DEMAND)
    return Share.within(results, next(enough, rounds[-1]))


def main_share(results: Sequence[Result]) -> Share | None:
    """The one figure for service: a target's, preferably on all demand, or else the general one."""
    return min(target_shares(results), key=lambda share: bool(share.scope), default=None) or general_share(
        results
    )


def judged_by_member(results: Sequence[Result]) -> bool:
    """A target on distance judges merged customers at their own places, and all other shares then agree."""
    return any(target.within_km is not None for target in results[-1].network.targets)


def _measurable(result: Result, target: Target) -> bool:
    """Another plan's target may name an area, or need distances, that this one does not have."""
    rows = result.movements.deliveries
    rows = rows[in_area(result.study, rows.customer, target)]
    measured = target.within_km is None or rows.distance_km.notna().all()
    return target in result.network.targets or bool(len(rows) and measured)


def _share(result: Result, target: Target, by_member: bool) -> float:
    known = _SHARES.setdefault(result, {})
    if (target, by_member) not in known:
        known[target, by_member] = round(share_reached(plan_of(result), target, by_member=by_member), 12)
    return known[target, by_member]


def demand_by_band(sides: dict[str, Result], measure: str) -> pd.DataFrame:
    """Each side's shares of demand in bands of `distance_km` or `lead_days`. A band holds its upper edge."""
    tables = {name: result.movements.deliveries for name, result in sides.items()}
    edges = _edges(pd.concat([rows[measure] for rows in tables.values()]), measure)
    limit = "within_km" if measure == "distance_km" else "within_days"
    targets = [replace(Target(0.0), **{limit: edge}) for edge in (*edges, np.inf)]  # type: ignore[arg-type]
    by_member = judged_by_member(list(sides.values()))
    shares = {
        name: np.diff([0.0, *(_share(result, target, by_member) for target in targets), 1.0])
        for name, result in sides.items()
    }
    bands = pd.DataFrame(shares, index=[*_labels(edges, measure), UNKNOWN])
    return bands if bands.loc[UNKNOWN].any() else bands.drop(UNKNOWN)


def _edges(values: pd.Series, measure: str) -> list[int]:
    every = _EDGES[measure]
    edges = [edge for edge in every if values.min() <= edge + DAY_TOLERANCE < values.max()]
    # A band with nothing in it joins the next.
    filled = set(np.searchsorted(edges, values.dropna() - DAY_TOLERANCE))
    edges = [edge for band, edge in enumerate(edges) if band in filled]
    if not edges:
        return [next((edge for edge in every if edge + DAY_TOLERANCE >= values.max()), every[-1])]
    # A few km matter little beside thousands, while the first days of a delivery matter most.
    if measure == "distance_km":
        return edges[-_MOST_EDGES:]
    return edges if len(edges) <= _MOST_EDGES else [*edges[:3], *edges[4::2]][:_MOST_EDGES]


def _labels(edges: list[int], measure: str) -> list[str]:
    def amount(edge: int) -> str:
        return f"{number(edge)} km" if measure == "distance_km" else counted(edge, "day")

    between = [f"{number(low)}–{amount(high)}" for low, high in pairwise(edges)]
    return [f"Up to {amount(edges[0])}", *between, f"Over {amount(edges[-1])}"]
