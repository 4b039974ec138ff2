"""Two relaxations that bound the cost of every choice of sites within given limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.highs import LinearProgram
from lapcore.modelling.solver.matrix import Indexes, Matrix, sums_at
from lapcore.modelling.solver.search.site_cuts import SiteCuts
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_ROUNDS_OF_PLANES = 3  # at one node


@dataclass(frozen=True, eq=False)
class Relaxed:
    bound: float
    chosen: Floats
    reduced: Floats  # how far the bound rises at least if a choice is 1; if negative, if it is 0


class SiteRelaxation:
    """A linear program whose first columns are the sites. As it stands, it relaxes the whole program."""

    def __init__(self, matrix: Matrix, choices: Indexes, deadline: Deadline) -> None:
        self._relaxation, self._choices = LinearProgram(matrix, deadline), choices
        self._rows = len(matrix.row_lower)
        self._duals = np.zeros(self._rows)

    def solve(self, lower: Floats, upper: Floats, cutoff: float) -> Relaxed | None:
        """None if no sites within these limits will do."""
        self._relaxation.set_bounds(self._choices, lower, upper)
        before = None
        while solved := self._relaxation.solve():
            x, (bound, reduced) = solved[0], self._relaxation.proven(solved[1])
            self._duals = solved[1]
            if np.isinf(bound):
                raise NoAnswer
            # A cut that changes nothing is within HiGHS's tolerance, and would be added for ever.
            if bound >= cutoff or np.array_equal(x, before) or not self._tighten(x):  # type: ignore[arg-type]
                return Relaxed(bound, x[self._choices], reduced[self._choices])
            before = x
        return None

    @property
    def duals(self) -> Floats:
        """Of the program's rows, in the last solution."""
        return self._duals[: self._rows]

    def exclude(self, chosen: Floats) -> None:
        """Rule out this one choice of sites."""
        entries = np.zeros(len(chosen), dtype=int), self._choices, 1 - 2 * chosen
        self._relaxation.add_rows(np.array([1 - chosen.sum()]), entries)

    def _tighten(self, x: Floats) -> bool:
        """Add rows that this solution breaks, and say whether there were any."""
        return False


class RootRelaxation(SiteRelaxation):
    """The whole program, with more planes below its square roots wherever a solution falls short of them."""

    def __init__(self, structure: Structure, deadline: Deadline) -> None:
        super().__init__(structure.program, structure.choices, deadline)
        self._program, self._rounds = structure.program, 0

    def solve(self, lower: Floats, upper: Floats, cutoff: float) -> Relaxed | None:
        self._rounds = _ROUNDS_OF_PLANES
        return super().solve(lower, upper, cutoff)

    def _tighten(self, x: Floats) -> bool:
        roots, self._rounds = self._program.roots, self._rounds - 1
        shares = roots.shares(x)
        slopes = roots.increments(-shares)
        short = np.flatnonzero(sums_at(roots.root, slopes * shares) > 1.01 * x[roots.levels] + 1e-4)
        if self._rounds < 0 or not len(short):
            return False
        self._relaxation.add_rows(np.zeros(len(short)), roots.cuts(slopes, short))
        return True


class LagrangianRelaxation(SiteRelaxation):
    """The choice of sites alone, with the coupling rows replaced by their duals.

    What is left is plain facility location, which `SiteCuts` holds. With several sets of duals, a choice
    costs the most that any of them says: one more column holds how far that is above what the first says.
    """

    def __init__(self, priced: Sequence[SiteCuts], deadline: Deadline) -> None:
        self.priced, structure, first = list(priced), priced[0].structure, priced[0]
        matrix = replace(structure.program, cost=first.costs).part(
            structure.site_columns, structure.site_rows
        )
        sites = np.arange(len(matrix.cost))
        self._groups = len(sites) + np.arange(len(priced) * len(first.most)).reshape(len(priced), -1)
        ones = np.ones(len(first.most))
        matrix = replace(matrix, offset=first.constant).with_columns(ones, first.most)
        for other in priced[1:]:
            matrix = matrix.with_columns(0 * ones, other.most)
        self._first_row, above = len(matrix.row_lower), len(matrix.cost)
        rises = [
            (other.constant - first.constant, (other.costs - first.costs)[sites]) for other in priced[1:]
        ]
        if rises:
            most = max(
                rise + by_site.clip(0).sum() + other.most.sum()
                for (rise, by_site), other in zip(rises, priced[1:], strict=True)
            )
            matrix = matrix.with_columns(np.ones(1), np.array([max(most, 1.0)]))
        for (rise, by_site), groups in zip(rises, self._groups[1:], strict=True):
            columns = np.concatenate([[above], sites, self._groups[0], groups])
            matrix = matrix.with_rows(
                np.array([rise]), (0 * columns, columns, np.concatenate([[1.0], -by_site, ones, -ones]))
            )
        super().__init__(matrix, structure.choices, deadline)

    @property
    def weights(self) -> Floats:
        """How much each set of duals counted in the last solution."""
        others = self._duals[self._first_row : self._first_row + len(self.priced) - 1].clip(0)
        weights = np.append(max(1 - others.sum(), 0.0), others)
        return weights / weights.sum()

    @property
    def duals(self) -> Floats:
        """Their blend by those weights."""
        if len(self.priced) == 1:
            return self.priced[0].duals
        return np.average([cuts.duals for cuts in self.priced], axis=0, weights=self.weights)

    def _tighten(self, x: Floats) -> bool:
        added = False
        for cuts, groups in zip(self.priced, self._groups, strict=True):
            by_site, at_least, broken = cuts.broken_by(x, x[groups])
            if len(at_least):
                rows, columns = np.nonzero(by_site)
                values = np.append(by_site[rows, columns], np.ones(len(broken)))
                entries = np.append(rows, np.arange(len(broken))), np.append(columns, groups[broken]), values
                self._relaxation.add_rows(at_least, entries)
                added = True
        return added
