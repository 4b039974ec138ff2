"""Rounding where there are square roots. Planes alone prove too little where limits bind."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.program import Program
from lapcore.modelling.solver.search.load_ranges import LoadRanges
from lapcore.modelling.solver.search.rounding import Rounding
from lapcore.modelling.solver.search.routing import Router, Routing
from lapcore.modelling.study.distances import Floats

_DESCENTS = 6
_ERROR = 0.2  # of the gap that is allowed, for all chords together


@dataclass(eq=False, kw_only=True)
class RootRounding(Rounding):
    """Before each step, a plan is sought on tangents, and the loads' ranges are narrowed to beat it."""

    router: Router
    chosen: Floats
    narrowed_at: float = np.nan  # the cutoff for which the ranges hold

    def step(self, incumbent: Incumbent, deadline: Deadline, on_bound: Callable[[], None]) -> None:
        if not self.steps:
            self._descend(incumbent, deadline)
            self.steps, self.finished = 1, self.bound >= incumbent.cutoff
            return
        if self.narrowed_at != incumbent.cutoff:
            self._narrow(incumbent, deadline)
        if self.bound >= incumbent.cutoff:
            self.finished = True
            return
        super().step(incumbent, deadline, on_bound)

    def _routed(self, program: Program, cutoff: float) -> Routing | None:
        estimate = self.routing.reduced
        self.router.use(replace(self.structure, program=program), np.where(np.isinf(estimate), 0.0, estimate))
        routing = self.router.route(self.chosen, cutoff)
        self.router.use(self.structure)
        return routing

    def _descend(self, incumbent: Incumbent, deadline: Deadline) -> None:
        """Each tangent's flows are true ones, and no dearer than the last."""
        program, x = self.structure.program, self.routing.x
        if (np.abs(x - x.round())[program.integer] < 1e-7).all():
            incumbent.offer(x)
        found: tuple[Program, Routing] | None = None
        for _ in range(_DESCENTS if self.bound < incumbent.cutoff else 0):
            tangents = program.roots.with_tangents(program, x)
            if not (routing := self._routed(tangents, np.inf)):
                break
            gain = found[1].bound - routing.bound if found else np.inf
            found, x = (tangents, routing), routing.x
            if gain < 0.1 * incumbent.tolerance + 1e-3:
                break
        if found and found[1].bound < incumbent.objective:
            linear = replace(found[0], roots=program.roots.none())
            Rounding(replace(self.structure, program=linear), found[1], found[1].bound).step(
                incumbent, deadline, lambda: None
            )

    def _narrow(self, incumbent: Incumbent, deadline: Deadline) -> None:
        structure, routing, program, cutoff = (
            self.structure,
            self.routing,
            self.structure.program,
            incumbent.cutoff,
        )
        lower, upper, routes = routing.lower.copy(), routing.upper.copy(), structure.routes
        useful = routing.reduced < cutoff - routing.bound
        upper[routes[~useful]] = 0.0
        lower[routes[useful & (np.bincount(structure.demands, useful) == 1)[structure.demands]]] = 1.0
        worth = np.maximum(routing.duals[program.roots.rows], program.cost[program.roots.levels]) + 1e-9
        used = max((program.roots.loads(upper) > 0).sum(), 1)
        allowed = np.maximum(_ERROR * incumbent.tolerance / used / worth, 1e-8)
        ranges = LoadRanges(
            replace(program, lower=lower, upper=upper), ~structure.links, program.roots, cutoff, deadline
        )
        ranges.narrow(allowed)
        roots, bound = ranges.roots, ranges.bound
        self.narrowed_at = self.ceiling = cutoff
        self.bound = max(self.bound, min(bound, cutoff))
        if self.bound >= cutoff:
            return
        self.structure = replace(structure, program=replace(program, roots=roots))
        chords = roots.with_chords(self.structure.program)
        if (closer := self._routed(chords, cutoff)) is None:
            self.bound = cutoff
        elif closer.bound > routing.bound:
            self.structure, self.routing = replace(structure, program=chords), closer
            self.bound = max(self.bound, min(closer.bound, cutoff))
