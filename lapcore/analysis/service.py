"""How far and how long goods travel to customers, and how much of them is on time."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.wording import counted, number

UNKNOWN = "Not known"
_EDGES = {
    "distance_km": (5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000),
    "lead_days": (1, 2, 3, 4, 5, 7, 10, 14, 21, 28, 42),
}
_MOST_EDGES = 6


@dataclass(frozen=True)
class Service:
    """Means are weighted by quantity. The distance is None unless every lane in use has one."""

    demand: float
    late: float
    mean_km: float | None
    mean_days: float

    @classmethod
    def of(cls, result: Result) -> Self:
        rows = result.movements.deliveries
        demand = float(rows.quantity.sum())
        weights = rows.quantity / (demand or 1)
        km = None if rows.distance_km.isna().any() else float(weights @ rows.distance_km)
        return cls(demand, float(rows.late_quantity.sum()), km, float(weights @ rows.lead_days))

    @property
    def on_time(self) -> float:
        return 1 - self.late / self.demand if self.demand else 1.0


def demand_by_band(sides: dict[str, Result], measure: str) -> pd.DataFrame:
    """Each side's shares of demand in bands of `distance_km` or `lead_days`. A band holds its upper edge."""
    tables = {name: result.movements.deliveries for name, result in sides.items()}
    edges = _edges(pd.concat([rows[measure] for rows in tables.values()]), measure)
    labels = [*_labels(edges, measure), UNKNOWN]
    shares = {}
    for name, rows in tables.items():
        values = rows[measure].to_numpy(float)
        band = np.where(np.isnan(values), len(labels) - 1, np.searchsorted(edges, values - DAY_TOLERANCE))
        shares[name] = np.bincount(band, rows.quantity, len(labels)) / (rows.quantity.sum() or 1)
    bands = pd.DataFrame(shares, index=labels)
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
