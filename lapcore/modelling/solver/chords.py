"""Solves a program with square roots through HiGHS, which knows only straight lines.

Chords lie below a root, so the optimum with them is a true bound. Each solution's own loads become new
corners, until it has the roots that it pays for.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.highs import TOLERANCE, Outcome, solve_within
from lapcore.modelling.solver.matrix import Entries, Matrix
from lapcore.modelling.solver.roots import Roots
from lapcore.modelling.study.distances import Floats

_NARROWEST = 1e-10  # of a chord, in load
_LOAD_SCALE = 100.0  # a root is steep near 0, so its load must be truer than HiGHS's tolerance
_NODES_ON_TANGENTS = 50


class _Chords:
    """For each root, a line through its corners, from the least to the most load that the bounds allow."""

    def __init__(self, matrix: Matrix, roots: Roots) -> None:
        self._fixed = roots.loads(matrix.lower)
        self._roots = roots.within(self._fixed, roots.loads(matrix.upper))
        least, most = self._roots.least, self._roots.most
        lower = matrix.lower.copy()
        lower[roots.levels] = np.sqrt(least)
        self._matrix = replace(matrix, lower=lower)
        self._corners = {root: np.array([least[root], most[root]]) for root in np.flatnonzero(most > least)}
        self._free = (matrix.lower < matrix.upper)[roots.columns]

    def refine(self, x: Floats, roots: Any) -> bool:
        """Make these roots exact at this solution. Returns whether that changed anything."""
        loads, changed = self._roots.loads(x), []
        for root in self._corners.keys() & set(roots):
            corners = self._corners[root]
            if corners[0] < loads[root] < corners[-1] and np.abs(corners - loads[root]).min() > _NARROWEST:
                self._corners[root] = np.sort(np.append(corners, loads[root]))
                changed.append(root)
        if changed:
            # Chords say little until HiGHS has branched on them, and a plane through the solution says more.
            rank = -self._roots.shares(x + self._matrix.lower) - self._roots.shares(self._matrix.lower)
            cuts = self._roots.cuts(self._roots.increments(rank), np.array(changed))
            self._matrix = self._matrix.with_rows(np.zeros(len(changed)), cuts)
        return bool(changed)

    def matrix(self, start: Floats | None) -> tuple[Matrix, Floats | None]:
        """With a column for how far along each chord the load is, and a binary for passing each corner."""
        roots, size = self._roots, len(self._matrix.cost)
        loads = np.zeros(len(roots)) if start is None else roots.loads(start)
        at_least: list[float] = []
        parts: list[Entries] = []
        values: list[float] = []
        integer: list[bool] = []

        def add_row(least: float, columns: Any, coefficients: Any) -> None:
            parts.append(
                (np.full(len(columns), len(at_least)), np.asarray(columns), np.asarray(coefficients))
            )
            at_least.append(least)

        items = roots.item[self._free]
        for root, corners in self._corners.items():
            widths, own = np.diff(corners), roots.root[items] == root
            along = size + len(values) + np.arange(len(widths))
            scale = _LOAD_SCALE / max(corners[-1] - corners[0], 1e-4)
            add_row(
                scale * (self._fixed[root] - corners[0]),
                np.append(along, roots.columns[self._free][own]),
                scale * np.append(widths, -roots.weight[items[own]]),
            )
            add_row(math.sqrt(corners[0]), [roots.levels[root], *along], [1.0, *-np.diff(np.sqrt(corners))])
            for before, passed in zip(along[:-1], along[1:] + len(widths) - 1, strict=True):
                add_row(0.0, [before, passed], [1.0, -1.0])
                add_row(0.0, [passed, before + 1], [1.0, -1.0])
            values += [*((loads[root] - corners[:-1]) / widths).clip(0, 1), *(loads[root] >= corners[1:-1])]
            integer += [False] * len(widths) + [True] * (len(widths) - 1)
        if not parts:
            return self._matrix, start
        matrix = self._matrix.with_columns(np.zeros(len(values)), np.ones(len(values)))
        matrix = replace(matrix, integer=np.append(self._matrix.integer, integer))
        rows, columns, coefficients = map(np.concatenate, zip(*parts, strict=True))
        matrix = matrix.with_rows(np.array(at_least), (rows, columns, coefficients))
        return matrix, None if start is None else np.append(start, values)


def solve_with_roots(
    matrix: Matrix,
    roots: Roots,
    deadline: Deadline,
    *,
    best: Callable[[], tuple[Floats | None, float]] = lambda: (None, math.inf),
    on_solution: Callable[[Floats], None] | None = None,
    on_bound: Callable[[float], bool],
    most_rounds: float = math.inf,
    **options: Any,
) -> Outcome:
    """As `solve_within` the matrix's own bounds. A solution's levels may be short of their roots.

    `best` gives the best true solution so far, and the cost below which another is worth looking for.
    """
    if not len(roots):
        return solve_within(
            matrix, matrix.lower, matrix.upper, deadline,
            start=best()[0], on_solution=on_solution, on_bound=on_bound, **options,
        )  # fmt: skip
    chords, size = _Chords(matrix, roots), len(matrix.cost)
    limited = np.isin(roots.levels, matrix.columns[matrix.up_locks()])
    last, bound, cheapest = None, -math.inf, math.inf

    def take(x: Floats) -> None:
        nonlocal cheapest
        cheapest = matrix.objective(x[:size])
        if on_solution:
            on_solution(x[:size])

    def enough(reached: float) -> bool:
        """Once these chords are known to be too loose to close the gap, their own optimum matters little."""
        cutoff = best()[1]
        return on_bound(max(bound, reached)) or (
            cutoff < math.inf and cheapest - reached < (cutoff - cheapest) / 2
        )

    while True:
        start, cheapest, most_rounds = best()[0], math.inf, most_rounds - 1
        if start is not None:
            chords.refine(start, range(len(roots)))
        whole, start = chords.matrix(start)
        outcome = solve_within(
            whole,
            whole.lower,
            whole.upper,
            deadline,
            start=start,
            on_solution=take,
            on_bound=enough,
            **options,
        )
        bound = max(bound, outcome.bound)
        if outcome.x is None:
            return Outcome(None if bound == math.inf else last, bound)
        last = outcome.x[:size]
        take(last)
        short = roots.exact(last)[roots.levels] > last[roots.levels] + TOLERANCE / 10
        if on_solution and (short & limited).any() and not on_bound(bound):
            # The solution may be over a limit. One that is made with tangents cannot be.
            safe = roots.with_tangents(matrix, roots.loads(last))
            near = solve_within(safe, safe.lower, safe.upper, deadline, mip_max_nodes=_NODES_ON_TANGENTS).x
            if near is not None:
                on_solution(near)
        if on_bound(bound) or most_rounds <= 0 or not chords.refine(last, np.flatnonzero(short)):
            return Outcome(last, bound)
