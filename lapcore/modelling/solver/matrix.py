"""A linear or mixed-integer program as arrays, and the bound that any duals prove for it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from lapcore.modelling.study.distances import Floats

Indexes = NDArray[np.integer]
Flags = NDArray[np.bool_]
Entries = tuple[Indexes, Indexes, Floats]  # rows, columns and values


def sums_at(places: Indexes, values: Floats, size: int = 0) -> Floats:
    """The sum of the values at each place."""
    return np.asarray(np.bincount(places, values, size), dtype=float)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost·x + offset, with row_lower <= Ax <= row_upper. The entries of A are sorted by column."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    rows: Indexes
    columns: Indexes
    values: Floats
    reach: float  # some optimum has no column above this, of those that have no upper bound

    def objective(self, x: Floats) -> float:
        return float((self.cost * x).sum()) + self.offset  # BLAS would start threads, which takes longer

    def activity(self, x: Floats) -> Floats:
        return sums_at(self.rows, self.values * x[self.columns], len(self.row_lower))

    def entries(self, columns: Indexes) -> Entries:
        """The entries of some columns: their rows, the column's position among those given, and values."""
        starts, ends = (np.searchsorted(self.columns, columns, side) for side in ("left", "right"))
        position = np.repeat(np.arange(len(columns)), ends - starts)
        at = np.arange(len(position)) + (ends - np.cumsum(ends - starts))[position]
        return self.rows[at], position, self.values[at]

    def priced(self, duals: Floats) -> Floats:
        """What each column is worth at these duals."""
        return sums_at(self.columns, self.values * duals[self.rows], len(self.cost))

    def lagrangian(self, duals: Floats) -> tuple[float, Floats]:
        """A constant and reduced costs. For any duals, a solution x costs at least constant + reduced·x."""
        ends = np.where(duals > 0, self.row_lower, self.row_upper)
        bounded = np.isfinite(ends)
        duals = np.where(bounded, duals, 0.0)
        return self.offset + float((duals[bounded] * ends[bounded]).sum()), self.cost - self.priced(duals)

    def least(self, reduced: Floats, lower: Floats, upper: Floats) -> float:
        """The least of reduced·x within these bounds. With `lagrangian`'s constant, it is a bound."""
        endless = np.isinf(upper)
        if (reduced[endless] < -1e-6 - 1e-12 * np.abs(self.cost).max(initial=0.0)).any():
            return -math.inf  # more than rounding
        return float((reduced * np.where(reduced > 0, lower, np.where(endless, self.reach, upper))).sum())

    def up_locks(self) -> Flags:
        """The entries by which raising a column can break a row."""
        return np.where(
            self.values > 0, np.isfinite(self.row_upper)[self.rows], np.isfinite(self.row_lower)[self.rows]
        )

    def part(self, columns: Flags, rows: Flags) -> "Matrix":
        """Some columns and rows. The other columns stay at their lower bounds."""
        rest = np.where(columns, 0.0, self.lower)
        used = self.activity(rest)
        kept = columns[self.columns] & rows[self.rows]
        return Matrix(
            cost=self.cost[columns],
            offset=self.objective(rest),
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            row_lower=(self.row_lower - used)[rows],
            row_upper=(self.row_upper - used)[rows],
            rows=(np.cumsum(rows) - 1)[self.rows[kept]],
            columns=(np.cumsum(columns) - 1)[self.columns[kept]],
            values=self.values[kept],
            reach=self.reach,
        )

    def with_columns(self, cost: Floats, upper: Floats, entries: Entries | None = None) -> "Matrix":
        """More columns, continuous and from 0. `entries` are as `entries` gives them."""
        rows, columns, values = entries or (np.zeros(0, dtype=int),) * 3
        order = np.argsort(columns, kind="stable")
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, np.zeros(len(cost), dtype=bool)),
            rows=np.append(self.rows, rows[order]),
            columns=np.append(self.columns, len(self.cost) + columns[order]),
            values=np.append(self.values, values[order]),
        )

    def with_rows(self, at_least: Floats, entries: Entries) -> "Matrix":
        """More rows, with no upper end. Their entries count them from 0."""
        order = np.argsort(entries[1], kind="stable")
        rows, columns, values = (part[order] for part in entries)
        at = np.searchsorted(self.columns, columns, "right")
        return replace(
            self,
            row_lower=np.append(self.row_lower, at_least),
            row_upper=np.append(self.row_upper, np.full(len(at_least), np.inf)),
            rows=np.insert(self.rows, at, len(self.row_lower) + rows),
            columns=np.insert(self.columns, at, columns),
            values=np.insert(self.values, at, values),
        )
