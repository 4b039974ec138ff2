"""Two relaxations that bound the cost of every choice of sites within given limits."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lapcore.modelling.solver import highs
from lapcore.modelling.solver.highs import TOLERANCE, Deadline
from lapcore.modelling.solver.matrix import Indexes, Matrix, sums_at
from lapcore.modelling.solver.search.routing import NoAnswer
from lapcore.modelling.solver.search.structure import Anatomy
from lapcore.modelling.study.distances import Floats

_GROUPS_PER_SITE = 10


@dataclass(frozen=True, eq=False)
class Relaxed:
    bound: float
    opened: Floats
    reduced: Floats  # how far the bound rises at least if a site's value goes up by 1; negative for down


class SiteRelaxation:
    """A linear program whose first columns are the sites. As it stands, it relaxes the whole program."""

    def __init__(self, matrix: Matrix, sites: int, deadline: Deadline) -> None:
        self._solver = highs.new_solver(replace(matrix, integer=np.zeros_like(matrix.integer)))
        self._sites, self._deadline = np.arange(sites, dtype=np.int32), deadline

    def solve(self, lower: Floats, upper: Floats, cutoff: float) -> Relaxed | None:
        """None if no sites within these limits will do."""
        solver, count = self._solver, len(self._sites)
        solver.changeColsBounds(count, self._sites, lower, upper)
        while True:
            status = highs.run(solver, self._deadline)
            if status in highs.INFEASIBLE:
                return None
            if status != highs.Status.kOptimal:
                raise NoAnswer
            solution, bound = solver.getSolution(), solver.getObjectiveValue()
            x, reduced = np.array(solution.col_value), np.array(solution.col_dual[:count])
            if bound >= cutoff or not self._tighten(x):
                return Relaxed(bound, x[:count], reduced)

    def exclude(self, opened: Floats) -> None:
        """Rule out this one choice of sites."""
        self._solver.addRow(1 - opened.sum(), math.inf, len(opened), self._sites, 1 - 2 * opened)

    def _tighten(self, x: Floats) -> bool:
        """Add rows that this solution breaks, and say whether there were any."""
        return False


class PricedRelaxation(SiteRelaxation):
    """The choice of sites alone, with the coupling rows replaced by their prices (a Lagrangian relaxation).

    What is left is plain facility location: each demand takes its cheapest route from an open site. So routes
    need no columns. One for each group of customers holds what they pay above their very cheapest routes, and
    Benders cuts, which follow from sorting each demand's routes by cost, keep it true to the open sites.
    """

    def __init__(self, anatomy: Anatomy, prices: Floats, deadline: Deadline) -> None:
        program = anatomy.program
        ends = np.where(prices > 0, program.row_lower, program.row_upper)
        self.prices = prices = np.where(np.isfinite(ends), prices, 0.0)
        costs = program.cost - program.priced(prices)
        cheapest = anatomy.least(costs[anatomy.routes])
        self._keep_useful_routes(anatomy, costs[anatomy.routes] - cheapest[anatomy.demands])

        customers = anatomy.customers.max() + 1
        groups = min(customers, _GROUPS_PER_SITE * len(program.sites))
        self._groups = anatomy.customers * groups // customers
        self._first_group = anatomy.site_columns.sum()
        constant = program.offset + prices[prices != 0] @ ends[prices != 0] + cheapest.sum()
        sites = highs.part(replace(program, cost=costs), anatomy.site_columns, anatomy.site_rows)
        master = highs.with_columns(sites, np.ones(groups), np.full(groups, np.inf))
        super().__init__(replace(master, offset=constant), len(program.sites), deadline)

    def _keep_useful_routes(self, anatomy: Anatomy, extra: Floats) -> None:
        """Each demand's cheapest route from each site, cheapest first, up to a site that is surely open."""
        sure = anatomy.least(np.where(anatomy.program.lower[anatomy.gates] > 0, extra, np.inf))
        routes = pd.DataFrame({"demand": anatomy.demands, "extra": extra, "gate": anatomy.gates})
        routes = routes[extra <= sure[anatomy.demands]]
        routes = routes.iloc[np.lexsort((routes.extra, routes.demand))].drop_duplicates(["demand", "gate"])
        self._demands, self._extra, self._gates = (routes[column].to_numpy() for column in routes)
        self._starts = np.flatnonzero(np.diff(self._demands, prepend=-1))
        self._lengths = np.diff(self._starts, append=len(routes))

    def _tighten(self, x: Floats) -> bool:
        demands, count = self._demands, len(self._sites)
        opened = x[self._gates]
        running = np.cumsum(opened)
        reached = running - (running - opened)[self._starts][demands]
        short = np.bincount(demands, reached < 1 - 10 * TOLERANCE).astype(int)
        uncovered = np.flatnonzero(short == self._lengths)
        # The dearest route that a demand needs before the open sites add up to 1 sets its price.
        price = self._extra[self._starts + np.minimum(short, self._lengths - 1)]
        saving = np.maximum(price[demands] - self._extra, 0.0)
        paid = x[self._first_group :]
        savings = sums_at(self._groups[demands] * count + self._gates, saving, len(paid) * count)
        savings, owed = savings.reshape(len(paid), count), sums_at(self._groups, price)
        broken = np.flatnonzero(owed - savings @ x[:count] - paid > 10 * TOLERANCE + 1e-10 * owed)
        self._add_rows(savings[broken], owed[broken], self._first_group + broken)
        self._add_covers(uncovered[np.unique(self._groups[uncovered], return_index=True)[1]])
        return bool(len(broken) or len(uncovered))

    def _add_covers(self, demands: Indexes) -> None:
        """One of the sites that can serve a demand is open."""
        covers = np.zeros((len(demands), len(self._sites)))
        routes = np.isin(self._demands, demands)
        covers[np.searchsorted(np.sort(demands), self._demands[routes]), self._gates[routes]] = 1.0
        covers = np.unique(covers, axis=0)
        self._add_rows(covers, np.ones(len(covers)), np.zeros(0, dtype=int))

    def _add_rows(self, by_site: Floats, at_least: Floats, group_columns: Indexes) -> None:
        rows, columns = np.nonzero(by_site)
        values = np.append(by_site[rows, columns], np.ones(len(group_columns)))
        rows, columns = np.append(rows, np.arange(len(group_columns))), np.append(columns, group_columns)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(at_least))).astype(np.int32)
        upper, entries = np.full(len(at_least), np.inf), columns[order].astype(np.int32)
        self._solver.addRows(len(at_least), at_least, upper, len(order), starts, entries, values[order])
