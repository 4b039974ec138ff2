"""The leaves of the search where there are square roots: true plans from above, and bounds from below."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.search.leaves import Leaf, Leaves
from lapcore.modelling.solver.search.root_slopes import Sloped, SlopeFinder
from lapcore.modelling.solver.search.rounding import Rounding
from lapcore.modelling.solver.search.routing import Router, Routing
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_DESCENTS = 6
_TURNS = 3
_LEAST_LOAD = 1e-6  # of a first tangent, so that it bars no depot
_NOTHING = 1e-7 * SCALED_LOGISTICS_COST
_NEAR = 3  # in times the gap allowed: so near the best plan, the descent would only find it again
_FEW = 60  # routes, whose whole choices HiGHS settles sooner than narrower ranges would
_MARGIN = 0.25  # of a range, that each half has at least


class RootLeaves(Leaves):
    """Tangents lie above the roots, so their flows are true ones. Slopes lie below, and give the bound.

    Where the slopes' flows fall well short of a root, its range is split, and each half gets slopes of its
    own.
    """

    def __init__(
        self,
        finder: SlopeFinder,
        router: Router,
        incumbent: Incumbent,
        deadline: Deadline,
        on_bound: Callable[[], None],
    ) -> None:
        super().__init__(router, incumbent, deadline, on_bound)
        self._finder = finder
        self._markups: dict[bytes, Floats] = {}  # the last for each choice of sites

    def _routed(self, leaf: Leaf) -> tuple[Structure, Routing | None, float]:
        incumbent = self._incumbent
        duals = self._router.duals(leaf.chosen, leaf.chosen) if leaf.duals is None else leaf.duals
        if duals is None:
            return leaf.structure, None, math.inf
        sloped, bound = self._sloped(leaf, self._router.targets.repriced(leaf.structure, duals, leaf.chosen))
        if not leaf.is_part:
            if bound >= incumbent.cutoff:
                self._unrouted.add(leaf.key)
            elif descended := self._descended(leaf, sloped.duals, sloped.loads.clip(_LEAST_LOAD)):
                # If any duals close the gap, those of the best plan do.
                again = self._sloped(leaf, descended.duals, descended.bound)
                sloped, bound = max((sloped, bound), again, key=lambda found: found[1])
        structure, routing, bound = self._in_turns(leaf, sloped, bound)
        if routing and bound < incumbent.cutoff - _NEAR * incumbent.tolerance * leaf.is_part:
            self._descended(leaf, routing.duals, structure.program.roots.loads(routing.x))
        return structure, routing, bound

    def _in_turns(self, leaf: Leaf, sloped: Sloped, bound: float) -> tuple[Structure, Routing | None, float]:
        """Slopes and the duals of supply depend on each other, so each is found in turn for the other."""
        incumbent, structure, best = self._incumbent, sloped.structure, None
        for turns_left in reversed(range(1 if leaf.is_part else _TURNS)):
            if bound >= incumbent.cutoff:
                break
            routing = self._router.using(sloped.structure, sloped.duals).route(leaf.chosen, incumbent.cutoff)
            if routing is None:
                return structure, None, math.inf
            if best is None or routing.bound > best.bound:
                structure, best, bound = sloped.structure, routing, max(bound, routing.bound)
            if (
                bound >= incumbent.cutoff
                or not turns_left
                or structure.unsettled_switch(routing.x) is not None
            ):
                break
            sloped, hoped = self._sloped(leaf, routing.duals)
            if hoped <= bound + 0.1 * min(incumbent.cutoff - bound, 100 * incumbent.tolerance) + _NOTHING:
                break
            bound = hoped
        return structure, best, bound

    def _sloped(self, leaf: Leaf, duals: Floats, aim: float = math.inf) -> tuple[Sloped, float]:
        """Slopes for these duals, and what the two prove, with no program to solve."""
        sloped = self._finder.sloped(
            leaf.structure,
            np.where(leaf.structure.coupling, duals, 0.0),
            (leaf.chosen, leaf.chosen),
            (min(aim, self._incumbent.objective), self._incumbent.cutoff),
            self._markups.get(leaf.key) if leaf.is_part else None,
        )
        self._markups[leaf.key] = sloped.markups
        return sloped, sloped.structure.bound_at(sloped.duals, leaf.chosen)

    def _descended(self, leaf: Leaf, duals: Floats, loads: Floats) -> Routing | None:
        """Flows on the tangents at the last flows' loads, until they gain little. The last are offered."""
        incumbent, program = self._incumbent, leaf.structure.program
        found: tuple[Structure, Routing] | None = None
        for _ in range(_DESCENTS):
            tangents = replace(program.roots.with_tangents(program, loads), roots=program.roots.none())
            structure = replace(leaf.structure, program=tangents)
            if not (routing := self._router.using(structure, duals).route(leaf.chosen, math.inf)):
                break
            gain = found[1].bound - routing.bound if found else math.inf
            found, loads, duals = (structure, routing), program.roots.loads(routing.x), routing.duals
            if gain < 0.1 * incumbent.tolerance + _NOTHING:
                break
        if found and found[1].bound < incumbent.objective - 0.1 * incumbent.tolerance:
            Rounding(*found, found[1].bound).step(incumbent, self._deadline, lambda: None)
        return found[1] if found else None

    def _halves(self, structure: Structure, routing: Routing) -> list[Structure]:
        program, roots = structure.program, structure.program.roots
        levels = np.sqrt(roots.loads(routing.x))
        low, high = np.sqrt(roots.least), np.sqrt(np.minimum(roots.most, roots.loads(routing.upper)))
        worth = np.maximum(routing.duals[roots.rows], program.cost[roots.levels])
        missed = worth * (levels - routing.x[roots.levels]).clip(0) * (high - low > 1e-6)
        gap = min(self._incumbent.cutoff - routing.bound, 0.01 * SCALED_LOGISTICS_COST)
        if (halves := super()._halves(structure, routing)) or missed.sum() < max(gap / 2, _NOTHING):
            return halves
        whole = structure.routes[program.integer[structure.routes]]
        if 0 < routing.upper[whole].sum() <= _FEW:
            return []
        at, root = np.full(len(roots), np.nan), missed.argmax()
        margin = _MARGIN * (high[root] - low[root])
        at[root] = levels[root].clip(low[root] + margin, high[root] - margin) ** 2
        ranges = replace(roots, most=np.fmin(roots.most, at)), replace(roots, least=np.fmax(roots.least, at))
        return [replace(structure, program=replace(program, roots=half)) for half in ranges]
