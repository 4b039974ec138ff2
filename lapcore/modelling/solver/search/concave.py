"""The search where there are square roots: each node gets slopes of its own, and so a bound of its own."""

import heapq
from dataclasses import replace
from functools import cached_property

import numpy as np

from lapcore.modelling.solver.search.branch_and_bound import Node, Search
from lapcore.modelling.solver.search.leaves import Leaves
from lapcore.modelling.solver.search.root_leaves import RootLeaves
from lapcore.modelling.solver.search.root_slopes import Sloped, SlopeFinder
from lapcore.modelling.solver.search.site_bounds import LagrangianRelaxation, RootRelaxation, SiteRelaxation
from lapcore.modelling.solver.search.site_cuts import SiteCuts
from lapcore.modelling.study.distances import Floats


class ConcaveSearch(Search):
    _latest: Sloped | None = None

    @cached_property
    def _finder(self) -> SlopeFinder:
        return SlopeFinder(self._instance, self._structure, self._deadline)

    @cached_property
    def _leaves(self) -> Leaves:
        return RootLeaves(self._finder, self._router, self._incumbent, self._deadline, self._report_assigning)

    @cached_property
    def _whole(self) -> SiteRelaxation:
        return RootRelaxation(self._latest.structure if self._latest else self._structure, self._deadline)

    def _cuts(self, node: Node, duals: Floats) -> SiteCuts:
        aims, start = (self._incumbent.objective, self._incumbent.cutoff), self._latest
        self._latest = self._finder.sloped(
            self._structure, duals, (node.lower, node.upper), aims, start.markups if start else None
        )
        self._router = self._router.using(self._latest.structure)
        return SiteCuts(self._latest.structure, self._latest.duals)

    def _undecided(self, node: Node, relaxed: Floats) -> Floats:
        """One set of slopes may settle on a choice of sites where the ascent wavered between several."""
        blend = relaxed.copy()
        if self._latest and isinstance(node.relaxation, LagrangianRelaxation):
            blend[self._program.gates] = (blend[self._program.gates] + self._latest.opened) / 2
        return np.where(node.lower < node.upper, np.minimum(blend, 1 - blend) + 1e-9, 0.0)

    def _explore(self, node: Node) -> None:
        """A node that its parent's slopes do not rule out gets its own, before it is branched on."""
        relaxation, incumbent = node.relaxation, self._incumbent
        if (
            node.fresh
            or node.is_leaf
            or self._duals_mislead
            or not isinstance(relaxation, LagrangianRelaxation)
        ):
            super()._explore(node)
        elif relaxed := relaxation.solve(node.lower, node.upper, incumbent.cutoff):
            node = replace(node, bound=max(node.bound, relaxed.bound))
            if node.bound < incumbent.cutoff:
                node = self._with_duals(node, relaxation.duals)[0]
            heapq.heappush(self._nodes, node)
