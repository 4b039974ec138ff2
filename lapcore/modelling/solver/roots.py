"""The square roots in a program, and the planes that lie below and above them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from lapcore.modelling.solver.matrix import Entries, Indexes, Matrix, sums_at
from lapcore.modelling.study.distances import Floats

M = TypeVar("M", bound=Matrix)
_NARROW = 0.3  # of a range, in levels, over its upper end
_LEAST_LEVEL = 1e-5  # at which a chord starts, so that none is upright


def running_sums(values: Floats, starts: Indexes) -> Floats:
    """The cumulative sums down the first axis, from 0 again at each of `starts`."""
    total = np.cumsum(values, axis=0)
    lengths = np.diff(starts, append=len(values))
    return total - np.repeat(total[starts] - values[starts], lengths, axis=0)


def rise(loads: Floats, least: Floats, most: Floats) -> Floats:
    """From no load to these, the rise of a square root that goes on along its tangents outside a range."""
    at = np.sqrt(loads.clip(least, most))
    return (at + loads / at.clip(1e-300) - np.sqrt(least)) / 2


@dataclass(frozen=True, eq=False)
class Roots:
    """Each of `levels` is at least the square root of a load, which is from 0 to 1.

    A load is a sum over items. An item is one demand at one root: its weight times the share of the demand
    that takes any of its columns. In the matrix, a root's row is level >= Σ slope × share, with a slope for
    each item. That is true if no set of items has slopes that add up to more than its root, since a concave
    function that is above a plane at the corners of a box is above it inside. The weights are such slopes.
    """

    levels: Indexes
    rows: Indexes
    least: Floats  # the range of each load. The search splits it
    most: Floats
    root: Indexes  # of each item, in rising order
    weight: Floats
    entries: Indexes  # where the items' columns are among the matrix's entries
    columns: Indexes  # of each of those
    item: Indexes

    @classmethod
    def of(cls, matrix: Matrix, levels: Indexes, rows: Indexes, choice: Indexes) -> Self:
        """`choice` is each column's `sourcing` row."""
        root_of = np.full(len(matrix.row_lower), -1)
        root_of[rows] = np.arange(len(rows))
        entries = np.flatnonzero((root_of[matrix.rows] >= 0) & (matrix.values < 0)) if len(rows) else rows
        columns, size = matrix.columns[entries], len(root_of)
        keys = root_of[matrix.rows[entries]] * size + choice[columns]
        keys, first, item = np.unique(keys, return_index=True, return_inverse=True)
        weight = -matrix.values[entries[first]]
        ranges = np.zeros(len(rows)), np.ones(len(rows))
        return cls(levels, rows, *ranges, keys // size, weight, entries, columns, item)

    def __len__(self) -> int:
        return len(self.levels)

    def none(self) -> Self:
        """No roots, for a program whose rows are to be taken as they stand."""
        return type(self)(*(getattr(self, part.name)[:0] for part in fields(self)))

    def within(self, least: Floats, most: Floats) -> Self:
        return replace(self, least=np.maximum(self.least, least), most=np.minimum(self.most, most))

    def chords(self) -> tuple[Floats, Floats]:
        """The intercept and slope of each root's chord over its range."""
        low, high = np.sqrt(self.least), np.sqrt(self.most)
        slope = 1 / (low + high).clip(_LEAST_LEVEL)
        return low - slope * self.least, slope

    @cached_property
    def curved(self) -> tuple[Floats, Floats, Floats]:
        """The `rise` that slopes are to lie below, by its two ends, and its height at no load.

        Within each range that curve is the root itself or, if the range is narrow, its chord.
        """
        low, high = np.sqrt(self.least), np.sqrt(self.most)
        narrow, middle = high - low < _NARROW * high, ((low + high) / 2) ** 2
        least, most = (np.where(narrow, middle, end) for end in (self.least, self.most))
        return least, most, np.where(narrow, self.chords()[0], low / 2)

    @cached_property
    def starts(self) -> Indexes:
        """The first item of each root."""
        return np.searchsorted(self.root, np.arange(len(self)))

    def shares(self, x: Floats) -> Floats:
        return sums_at(self.item, x[self.columns], len(self.root)).clip(0, 1)

    def loads(self, x: Floats) -> Floats:
        return sums_at(self.root, self.weight * self.shares(x), len(self)).clip(0, 1)

    def exact(self, x: Floats) -> Floats:
        """The solution with each level at its root."""
        x = x.copy()
        x[self.levels] = np.sqrt(self.loads(x))
        return x

    def increments(self, rank: Floats) -> Floats:
        """True slopes, exact for the items up to any rank: what each adds to its root in that order."""
        order = np.lexsort((rank, self.root))
        weight, slopes = self.weight[order], np.empty(len(order))
        loads = np.maximum(running_sums(weight, self.starts), weight)
        slopes[order] = weight / (np.sqrt(loads) + np.sqrt(loads - weight))
        return slopes

    def made_true(self, slopes: Floats) -> Floats:
        """These slopes, scaled down for any root that they exceed.

        The set that exceeds it most is that of the steepest items, for some number of them.
        """
        slopes = slopes.clip(0)
        order = np.lexsort((-slopes / self.weight, self.root))
        claimed, loads = (running_sums(part[order], self.starts) for part in (slopes, self.weight))
        true = rise(np.maximum(loads, self.weight[order]), *(end[self.root] for end in self.curved[:2]))
        excess = np.maximum.reduceat(claimed / true, self.starts)
        return slopes / np.maximum(excess, 1.0)[self.root]

    def with_planes(self, matrix: M, intercepts: Floats, slopes: Floats) -> M:
        values, row_lower = matrix.values.copy(), matrix.row_lower.copy()
        values[self.entries], row_lower[self.rows] = -slopes[self.item], intercepts
        return replace(matrix, values=values, row_lower=row_lower)

    def cuts(self, slopes: Floats, roots: Indexes) -> Entries:
        """The entries of a row that is at least 0, for each of these roots: level - Σ slope × share."""
        row = np.full(len(self), -1)
        row[roots] = np.arange(len(roots))
        rows = row[self.root[self.item]]
        return (
            np.append(row[roots], rows[rows >= 0]),
            np.append(self.levels[roots], self.columns[rows >= 0]),
            np.append(np.ones(len(roots)), -slopes[self.item[rows >= 0]]),
        )

    def with_tangents(self, matrix: M, loads: Floats) -> M:
        """With the tangent at its load in each root's row. It lies above, so every solution is a true one."""
        upper = matrix.upper.copy()
        upper[self.columns[(loads == 0)[self.root[self.item]]]] = 0.0  # at no load it is upright
        intercept, slope = replace(self, least=loads, most=loads).chords()
        return replace(self.with_planes(matrix, intercept, self.weight * slope[self.root]), upper=upper)
