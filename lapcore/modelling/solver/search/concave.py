"""The search where there are square roots: each node gets slopes of its own, and so a bound of its own."""

import heapq
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.search.branch_and_bound import LARGE, Node, Search
from lapcore.modelling.solver.search.root_rounding import RootRounding
from lapcore.modelling.solver.search.root_slopes import Sloped, SlopeFinder
from lapcore.modelling.solver.search.rounding import Rounding
from lapcore.modelling.solver.search.routing import Routing
from lapcore.modelling.solver.search.site_bounds import LagrangianRelaxation, RootRelaxation, SiteRelaxation
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_MATERIAL = 1e-4 * SCALED_LOGISTICS_COST
_ROUTINGS = 4  # of one choice of sites, each with the slopes that the last one's duals ask for


class _Relaxation(LagrangianRelaxation):
    sloped: Sloped
    made_for: bytes  # the node's bounds


def _bounds_of(node: Node) -> bytes:
    return np.append(node.lower, node.upper).tobytes()


class ConcaveSearch(Search):
    _small = 0  # HiGHS alone is slow to prove even a few roots
    _latest: Sloped | None = None

    @cached_property
    def _misjudged(self) -> dict[bytes, float]:
        """For each choice of sites that was routed, how much more it costs than the node's duals said."""
        return {}

    @cached_property
    def _finder(self) -> SlopeFinder:
        network, keys = self._instance.network, self._program.variables["open"].keys
        counted = np.array([network.sites.role[site] == "rdc" for site, _ in keys])
        return SlopeFinder(self._structure, counted, network.scenario.open_rdcs, self._deadline)

    @cached_property
    def _whole(self) -> SiteRelaxation:
        lower, upper = (ends[self._structure.choices] for ends in (self._program.lower, self._program.upper))
        if self._latest is None and (duals := self._router.duals(upper, upper)) is not None:
            self._latest = self._finder.sloped(duals, lower, upper, math.inf, math.inf)
        return RootRelaxation(self._latest.structure if self._latest else self._structure, self._deadline)

    def _lagrangian(self, node: Node, duals: Floats) -> LagrangianRelaxation:
        before = node.relaxation.sloped if isinstance(node.relaxation, _Relaxation) else None
        sloped = self._finder.sloped(
            duals,
            node.lower,
            node.upper,
            self._incumbent.objective,
            self._incumbent.cutoff,
            before.markups if before else None,
        )
        relaxation = _Relaxation(sloped.structure, sloped.duals, self._deadline)
        relaxation.sloped, relaxation.made_for, self._latest = sloped, _bounds_of(node), sloped
        self._router.use(sloped.structure)
        return relaxation

    def _explore(self, node: Node) -> None:
        if (
            (node.lower == node.upper).all()
            or self._duals_mislead
            or not isinstance(node.relaxation, _Relaxation)
        ):
            super()._explore(node)
            return
        relaxation, incumbent = node.relaxation, self._incumbent
        self._latest = relaxation.sloped
        if (relaxed := relaxation.solve(node.lower, node.upper, incumbent.cutoff)) is None:
            return
        node = replace(node, bound=max(node.bound, relaxed.bound))
        if node.bound >= incumbent.cutoff:
            self._floor = min(self._floor, node.bound)
            return
        if relaxation.made_for != _bounds_of(node):
            heapq.heappush(self._nodes, replace(node, relaxation=self._lagrangian(node, relaxation.duals)))
            return
        chosen, gates = self._rounded_up(relaxed.chosen), self._program.gates
        self._try(chosen)
        if self._misjudged.get((chosen > 0).tobytes(), 0.0) > max(incumbent.tolerance, _MATERIAL):
            self._misses += 1
            if (
                len(self._instance.routes) > LARGE
                and (duals := self._router.duals(chosen, node.upper)) is not None
            ):
                node = self._with_duals(node, duals)[0]
        node = self._narrowed(node, relaxed)
        if (node.lower == node.upper).all() or node.bound >= incumbent.cutoff:
            heapq.heappush(self._nodes, node)
            return
        blend = relaxed.chosen.copy()
        blend[gates] = (blend[gates] + relaxation.sloped.opened) / 2
        undecided = np.minimum(blend, 1 - blend) + 1e-6 * blend
        self._branch(node, int(np.where(node.lower < node.upper, undecided, -1.0).argmax()))

    def _routed(self, chosen: Floats) -> tuple[Structure, Routing | None, float]:
        """Slopes and the duals of supply depend on each other, so they take turns."""
        incumbent, structure = self._incumbent, self._structure
        duals = self._latest.duals if self._latest else np.zeros(len(self._program.row_lower))
        best: tuple[Structure, Routing | None, float] = structure, None, -math.inf
        sloped, first = self._best_slopes(chosen, duals)
        for _ in range(_ROUTINGS):
            if first >= incumbent.cutoff:
                return structure, None, first
            program = sloped.structure.program
            self._router.use(sloped.structure, program.lagrangian(sloped.duals)[1][structure.routes])
            if (routing := self._router.route(chosen, incumbent.cutoff)) is None:
                best = structure, None, math.inf
                break
            best = max(best, (sloped.structure, routing, routing.bound), key=lambda found: found[2])
            if best[2] >= incumbent.cutoff:
                break
            duals = np.where(structure.coupling, routing.duals, 0.0)
            sloped, hoped = self._best_slopes(chosen, duals)
            if hoped <= best[2] + 0.1 * incumbent.tolerance + 1e-3:
                break
        self._misjudged[(chosen > 0).tobytes()] = best[2] - first
        return best

    def _best_slopes(self, chosen: Floats, duals: Floats) -> tuple[Sloped, float]:
        """For one choice of sites, with the bound that they prove."""
        incumbent = self._incumbent
        sloped = self._finder.sloped(duals, chosen, chosen, incumbent.objective, enough=incumbent.cutoff)
        return sloped, self._bound_at(sloped, chosen)

    def _rounding(self, chosen: Floats, structure: Structure, routing: Routing, bound: float) -> Rounding:
        return RootRounding(structure, routing, bound, router=self._router, chosen=chosen)

    def _bound_at(self, sloped: Sloped, chosen: Floats) -> float:
        """What these slopes and duals prove for one choice of sites, with no program to solve."""
        structure, program = sloped.structure, sloped.structure.program
        lower, upper = structure.bounds_with(chosen)
        constant, reduced = program.lagrangian(sloped.duals)
        routes, rest = structure.routes, program.choice < 0
        cheapest = structure.least(np.where(upper[routes] > 0, reduced[routes], np.inf))
        return constant + cheapest.sum() + program.least(reduced[rest], lower[rest], upper[rest])
