"""Narrows each root's load to where a better solution could have it, so that one chord fits it closely."""

from dataclasses import replace

import numpy as np

from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.highs import LinearProgram
from lapcore.modelling.solver.matrix import Flags, Indexes, Matrix
from lapcore.modelling.solver.roots import Roots
from lapcore.modelling.study.distances import Floats

_PASSES = 12
_TRIES = 3  # of a reward, for one end in one pass
_WORTHWHILE = 0.85  # of a root's error: a pass that leaves more has done little
_SCALE = 1e3  # of a load as an objective or a row, to be well above HiGHS's tolerances
_HIGHEST_REWARD = 1e8
_MARGIN = 1e-9


class LoadRanges:
    """Ranges that hold for every solution below `cutoff`, and a `bound` on those solutions.

    The linear program, with the chords so far, is solved with a reward on one load. If it then costs at least
    B, a solution below the cutoff has a load of at most (cutoff - B) / reward. A penalty gives the other end.
    """

    def __init__(self, matrix: Matrix, rows: Flags, roots: Roots, cutoff: float, deadline: Deadline) -> None:
        """Only the `rows` count."""
        self.roots = roots.within(roots.loads(matrix.lower), roots.loads(matrix.upper))
        self.bound, self._cutoff, self._deadline = -np.inf, cutoff, deadline
        count, size, own = len(roots), len(matrix.cost), np.arange(len(roots))
        entries = (
            np.append(own, roots.root[roots.item]),
            np.append(size + own, roots.columns),
            _SCALE * np.append(np.ones(count), -roots.weight[roots.item]),
        )
        whole = matrix.with_columns(np.zeros(count), np.ones(count)).with_rows(np.zeros(count), entries)
        whole.row_upper[-count:] = 0.0
        free = whole.lower < whole.upper
        self._core = whole.part(free, np.append(rows, np.ones(count, dtype=bool)))
        self._relaxation, position = LinearProgram(self._core, deadline), np.cumsum(free) - 1
        self._levels, self._loads = position[roots.levels], position[size:]

    def narrow(self, allowed: Floats) -> None:
        """Until each chord is within what is `allowed` of its root, or little more is gained."""
        try:
            self._add_chords(np.arange(len(self.roots)))
            for _ in range(_PASSES):
                before = self.roots.errors()
                for root in np.flatnonzero(before > allowed).tolist():
                    if (x := self._cheapest()) is None:
                        return
                    for side in (1, -1):
                        self._move_end(root, side, x)
                    self._add_chords(np.array([root]))
                if (self.roots.errors() >= _WORTHWHILE * before).all():
                    break
            self._cheapest()
        except NoAnswer:
            self._deadline.heed()  # else HiGHS gave up, and the ranges so far hold

    def _cheapest(self) -> Floats | None:
        """The optimum with the chords so far, or None if it is not below the cutoff."""
        x, bound = self._solved(self._core.cost, self._core.offset)
        self.bound = max(
            self.bound, np.inf if (self.roots.least > self.roots.most + _MARGIN).any() else bound
        )
        return x if self.bound < self._cutoff else None

    def _solved(self, cost: Floats, offset: float) -> tuple[Floats | None, float]:
        self._relaxation.set_cost(cost, offset)
        solved = self._relaxation.solve()
        return (solved[0], self._relaxation.proven(solved[1])[0]) if solved else (None, np.inf)

    def _move_end(self, root: int, side: int, cheapest: Floats) -> None:
        core, roots, column = self._core, self.roots, self._loads[root]
        ends = (roots.most if side > 0 else roots.least).copy()
        along = side * (np.arange(len(core.cost)) == column)
        end, room = side * ends[root], self._cutoff - core.objective(cheapest)
        if (distance := end - side * cheapest[column]) < _MARGIN or room <= 0:
            return
        if np.isinf(room):
            end = min(end, _MARGIN - self._solved(-_SCALE * along, 0.0)[1] / _SCALE)
        reward = 8 * room / distance
        for _ in range(_TRIES * int(np.isfinite(room))):
            reward = min(reward, _HIGHEST_REWARD)
            x, bound = self._solved(core.cost - reward * along, core.offset)
            end = min(end, (self._cutoff - bound) / reward + _MARGIN)
            # The best reward is one at which the solution just reaches the cutoff.
            paid = 0.0 if x is None else core.objective(x) - core.objective(cheapest)
            if 0.5 < (change := np.sqrt(room / max(paid, room / 64))) < 2:
                break
            reward *= change
        ends[root] = np.clip(side * end, 0.0, 1.0)
        self.roots = replace(roots, most=ends) if side > 0 else replace(roots, least=ends)

    def _add_chords(self, which: Indexes) -> None:
        roots, (intercept, slope) = self.roots, self.roots.chords()
        least = roots.least[which]
        self._relaxation.set_bounds(self._loads[which], least, np.maximum(roots.most[which], least))
        columns = np.append(self._levels[which], self._loads[which])
        values = np.append(np.ones(len(which)), -slope[which])
        self._relaxation.add_rows(intercept[which], (np.tile(np.arange(len(which)), 2), columns, values))
