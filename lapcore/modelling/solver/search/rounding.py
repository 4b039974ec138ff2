"""From flows in which some demands are split to a solution in which none is."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lapcore.modelling.solver.chords import solve_with_roots
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.highs import TOLERANCE
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.search.routing import Routing
from lapcore.modelling.solver.search.structure import Structure

_FIRST_CORE = 60
_GROWTH = 5
_WAYS_OUT = 2
_NODES = 200
_ROUNDS = 2  # of chords


@dataclass(eq=False)
class Rounding:
    """Solves for the split demands and the routes that would cost least to switch to, with more each step.

    Any other route raises the objective by at least its reduced cost, so `bound` holds for all of them.
    """

    structure: Structure
    routing: Routing
    bound: float
    steps: int = 0
    finished: bool = False

    def step(self, incumbent: Incumbent, deadline: Deadline, on_bound: Callable[[], None]) -> None:
        structure, routing, program = self.structure, self.routing, self.structure.program
        x, routes = routing.x, structure.routes
        fractional = program.integer & (np.abs(x - x.round()) >= TOLERANCE)
        fractional[program.switches] = False
        if not fractional.any() and structure.unsettled_switch(x) is None:
            incumbent.offer(x)
            if self.bound >= incumbent.cutoff:
                self.finished = True
                return
        used = x[routes] > TOLERANCE
        reduced = np.where(used, np.inf, routing.reduced)
        worthwhile = np.flatnonzero(reduced < incumbent.cutoff - routing.bound)
        size = _FIRST_CORE * _GROWTH**self.steps
        core = np.zeros(len(routes), dtype=bool)
        core[worthwhile[np.argsort(reduced[worthwhile], kind="stable")[:size]]] = True
        # A demand that is split between full sites needs somewhere else to go.
        split = np.bincount(structure.demands, used) > 1
        for _ in range(_WAYS_OUT):
            ways_out = structure.first_least(np.where(core, np.inf, reduced))[split]
            core[np.intersect1d(ways_out, worthwhile)] = True
        beyond = routing.bound + reduced[~core].min(initial=np.inf)
        self.steps, self.finished = self.steps + 1, len(worthwhile) <= size

        lower, upper = routing.lower.copy(), routing.upper.copy()
        upper[routes[~(core | used)]] = 0.0
        lower[routes[used & (np.bincount(structure.demands, core | used) == 1)[structure.demands]]] = 1.0

        def enough(bound: float) -> bool:
            self.bound = max(self.bound, min(bound, beyond))
            on_bound()
            return max(bound, self.bound) >= incumbent.cutoff

        options: dict[str, Any] = {} if self.finished else {"mip_max_nodes": _NODES, "most_rounds": _ROUNDS}
        outcome = solve_with_roots(
            replace(program, lower=lower, upper=upper),
            program.roots,
            deadline,
            best=incumbent.best,
            on_solution=incumbent.offer,
            on_bound=enough,
            **options,
        )
        if outcome.x is not None:
            incumbent.offer(outcome.x)
        enough(outcome.bound)
