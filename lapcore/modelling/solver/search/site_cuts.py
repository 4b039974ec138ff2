"""What each choice of sites costs at one set of duals, as Benders cuts."""

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.deadline import NoAnswer
from lapcore.modelling.solver.highs import TOLERANCE
from lapcore.modelling.solver.matrix import Indexes, sums_at
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_GROUPS_PER_SITE = 10
# A route counts for no more in a cut, which keeps that well scaled.
_HIGHEST_EXTRA = 10 * SCALED_LOGISTICS_COST


class SiteCuts:
    """Each demand takes its cheapest route from an open site, and each other column its cheaper end.

    So routes need no columns. One for each group of customers holds what they pay above their very cheapest
    routes, which is at `most` so much. Cuts, which follow from sorting each demand's routes by cost, keep it
    true to the open sites.
    """

    def __init__(self, structure: Structure, duals: Floats) -> None:
        program, others, self.structure, self.duals = structure.program, structure.others, structure, duals
        constant, self.costs = program.lagrangian(duals)
        cheapest = structure.least(self.costs[structure.routes])
        rest = program.least(self.costs[others], program.lower[others], program.upper[others])
        self.constant = constant + (cheapest.sum() + rest)
        if np.isinf(self.constant):
            raise NoAnswer
        extra = self.costs[structure.routes] - cheapest[structure.demands]
        self._keep_useful_routes(structure, extra.clip(max=_HIGHEST_EXTRA))

        self._sites, customers = len(program.gates), structure.customers.max() + 1
        groups = min(customers, _GROUPS_PER_SITE * self._sites)
        self._groups = structure.customers * groups // customers
        self.most = sums_at(self._groups, self._extra[self._starts + self._lengths - 1], groups) + 1

    def _keep_useful_routes(self, structure: Structure, extra: Floats) -> None:
        """Each demand's cheapest route from each site, cheapest first, up to a site that is surely open."""
        sure = structure.least(np.where(structure.program.lower[structure.gates] > 0, extra, np.inf))
        routes = pd.DataFrame({"demand": structure.demands, "extra": extra, "gate": structure.gates})
        routes = routes[extra <= sure[structure.demands]]
        routes = routes.iloc[np.lexsort((routes.extra, routes.demand))].drop_duplicates(["demand", "gate"])
        self._demands, self._extra, self._gates = (routes[column].to_numpy() for column in routes)
        self._starts = np.flatnonzero(np.diff(self._demands, prepend=-1))
        self._lengths = np.diff(self._starts, append=len(routes))

    def broken_by(self, x: Floats, paid: Floats) -> tuple[Floats, Floats, Indexes]:
        """The cuts that these sites and groups' costs break: their entries by site, and their lower ends.

        The first few each have a group's column too, and those groups come last.
        """
        demands, count = self._demands, self._sites
        opened = x[self._gates]
        running = np.cumsum(opened)
        reached = running - (running - opened)[self._starts][demands]
        short = np.bincount(demands, reached < 1 - 10 * TOLERANCE).astype(int)
        uncovered = np.flatnonzero(short == self._lengths)
        # The dearest route that a demand needs before the open sites add up to 1 sets its dual.
        dual = self._extra[self._starts + np.minimum(short, self._lengths - 1)]
        saving = np.maximum(dual[demands] - self._extra, 0.0)
        savings = sums_at(self._groups[demands] * count + self._gates, saving, len(paid) * count)
        savings, owed = savings.reshape(len(paid), count), sums_at(self._groups, dual)
        broken = np.flatnonzero(owed - savings @ x[:count] - paid > 10 * TOLERANCE + 1e-10 * owed)
        covers = self._covers(uncovered[np.unique(self._groups[uncovered], return_index=True)[1]])
        return np.vstack([savings[broken], covers]), np.append(owed[broken], np.ones(len(covers))), broken

    def _covers(self, demands: Indexes) -> Floats:
        """One of the sites that can serve a demand is open."""
        covers = np.zeros((len(demands), self._sites))
        routes = np.isin(self._demands, demands)
        covers[np.searchsorted(np.sort(demands), self._demands[routes]), self._gates[routes]] = 1.0
        return np.unique(covers, axis=0)
