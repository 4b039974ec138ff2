"""Two relaxations that bound the cost of every choice of sites within given limits."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.highs import TOLERANCE, LinearProgram
from lapcore.modelling.solver.matrix import Indexes, Matrix, sums_at
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_GROUPS_PER_SITE = 10
_ROUNDS_OF_PLANES = 3  # at one node
_HIGHEST_EXTRA = (
    10 * SCALED_LOGISTICS_COST
)  # a route counts for no more in a cut, which keeps that well scaled


@dataclass(frozen=True, eq=False)
class Relaxed:
    bound: float
    chosen: Floats
    reduced: Floats  # how far the bound rises at least if a choice is 1; if negative, if it is 0


class SiteRelaxation:
    """A linear program whose first columns are the sites. As it stands, it relaxes the whole program."""

    def __init__(self, matrix: Matrix, choices: Indexes, deadline: Deadline) -> None:
        self._relaxation, self._choices = LinearProgram(matrix, deadline), choices

    def solve(self, lower: Floats, upper: Floats, cutoff: float) -> Relaxed | None:
        """None if no sites within these limits will do."""
        self._relaxation.set_bounds(self._choices, lower, upper)
        before = None
        while solved := self._relaxation.solve():
            x, (bound, reduced) = solved[0], self._relaxation.proven(solved[1])
            if np.isinf(bound):
                raise NoAnswer
            # A cut that changes nothing is within HiGHS's tolerance, and would be added for ever.
            if bound >= cutoff or np.array_equal(x, before) or not self._tighten(x):  # type: ignore[arg-type]
                return Relaxed(bound, x[self._choices], reduced[self._choices])
            before = x
        return None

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

    What is left is plain facility location: each demand takes its cheapest route from an open site, and every
    other column the end of its range that costs less. So routes need no columns. One for each group of
    customers holds what they pay above their very cheapest routes, and Benders cuts, which follow from
    sorting each demand's routes by cost, keep it true to the open sites.
    """

    def __init__(self, structure: Structure, duals: Floats, deadline: Deadline) -> None:
        program, others, self.duals = structure.program, structure.others, duals
        constant, costs = program.lagrangian(duals)
        cheapest = structure.least(costs[structure.routes])
        constant += cheapest.sum() + program.least(
            costs[others], program.lower[others], program.upper[others]
        )
        if np.isinf(constant):
            raise NoAnswer
        extra = costs[structure.routes] - cheapest[structure.demands]
        self._keep_useful_routes(structure, extra.clip(max=_HIGHEST_EXTRA))

        self._sites, customers = len(program.gates), structure.customers.max() + 1
        groups = min(customers, _GROUPS_PER_SITE * self._sites)
        self._groups = structure.customers * groups // customers
        self._first_group = structure.site_columns.sum()
        most = sums_at(self._groups, self._extra[self._starts + self._lengths - 1], groups) + 1
        sites = replace(program, cost=costs).part(structure.site_columns, structure.site_rows)
        super().__init__(
            replace(sites, offset=constant).with_columns(np.ones(groups), most), structure.choices, deadline
        )

    def _keep_useful_routes(self, structure: Structure, extra: Floats) -> None:
        """Each demand's cheapest route from each site, cheapest first, up to a site that is surely open."""
        sure = structure.least(np.where(structure.program.lower[structure.gates] > 0, extra, np.inf))
        routes = pd.DataFrame({"demand": structure.demands, "extra": extra, "gate": structure.gates})
        routes = routes[extra <= sure[structure.demands]]
        routes = routes.iloc[np.lexsort((routes.extra, routes.demand))].drop_duplicates(["demand", "gate"])
        self._demands, self._extra, self._gates = (routes[column].to_numpy() for column in routes)
        self._starts = np.flatnonzero(np.diff(self._demands, prepend=-1))
        self._lengths = np.diff(self._starts, append=len(routes))

    def _tighten(self, x: Floats) -> bool:
        demands, count = self._demands, self._sites
        opened = x[self._gates]
        running = np.cumsum(opened)
        reached = running - (running - opened)[self._starts][demands]
        short = np.bincount(demands, reached < 1 - 10 * TOLERANCE).astype(int)
        uncovered = np.flatnonzero(short == self._lengths)
        # The dearest route that a demand needs before the open sites add up to 1 sets its dual.
        dual = self._extra[self._starts + np.minimum(short, self._lengths - 1)]
        saving = np.maximum(dual[demands] - self._extra, 0.0)
        paid = x[self._first_group :]
        savings = sums_at(self._groups[demands] * count + self._gates, saving, len(paid) * count)
        savings, owed = savings.reshape(len(paid), count), sums_at(self._groups, dual)
        broken = np.flatnonzero(owed - savings @ x[:count] - paid > 10 * TOLERANCE + 1e-10 * owed)
        self._add_rows(savings[broken], owed[broken], self._first_group + broken)
        self._add_covers(uncovered[np.unique(self._groups[uncovered], return_index=True)[1]])
        return bool(len(broken) or len(uncovered))

    def _add_covers(self, demands: Indexes) -> None:
        """One of the sites that can serve a demand is open."""
        covers = np.zeros((len(demands), self._sites))
        routes = np.isin(self._demands, demands)
        covers[np.searchsorted(np.sort(demands), self._demands[routes]), self._gates[routes]] = 1.0
        covers = np.unique(covers, axis=0)
        self._add_rows(covers, np.ones(len(covers)), np.zeros(0, dtype=int))

    def _add_rows(self, by_site: Floats, at_least: Floats, group_columns: Indexes) -> None:
        rows, columns = np.nonzero(by_site)
        values = np.append(by_site[rows, columns], np.ones(len(group_columns)))
        rows, columns = np.append(rows, np.arange(len(group_columns))), np.append(columns, group_columns)
        self._relaxation.add_rows(at_least, (rows, columns, values))
