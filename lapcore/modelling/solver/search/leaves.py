"""The leaves of the search: a choice of sites is routed, split where need be, and rounded."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.search.rounding import Rounding
from lapcore.modelling.solver.search.routing import Router, Routing
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats


@dataclass(frozen=True, order=True)
class Leaf:
    """A choice of sites or, if `is_part`, those of its solutions that `structure` allows."""

    bound: float
    chosen: Floats = field(compare=False)
    structure: Structure = field(compare=False)
    duals: Floats | None = field(compare=False)  # a first idea of them
    is_part: bool = field(default=False, compare=False)

    @property
    def key(self) -> bytes:
        return (self.chosen > 0).tobytes()


class Leaves:
    def __init__(
        self, router: Router, incumbent: Incumbent, deadline: Deadline, on_bound: Callable[[], None]
    ) -> None:
        self._router, self._incumbent, self._deadline, self._on_bound = router, incumbent, deadline, on_bound
        self._tried: dict[bytes, float] = {}
        self._unrouted: set[bytes] = set()  # those that the first idea of their duals ruled out
        self._parts: list[Leaf] = []
        self._roundings: list[Rounding] = []
        self._floor = math.inf  # the least bound of all that was set aside
        self._current = math.inf  # the bound of the leaf in hand

    @property
    def bound(self) -> float:
        """On all the choices that have been tried."""
        waiting = [part.bound for part in self._parts[:1]] + [rounding.bound for rounding in self._roundings]
        return min(self._floor, self._current, *waiting)

    def bound_of(self, leaf: Leaf) -> float:
        """A choice's own bound. The first time, it is routed, and rounded once."""
        if leaf.key not in self._tried:
            self._tried[leaf.key] = self._explore(leaf)
        return self._tried[leaf.key]

    def was_routed(self, chosen: Floats) -> bool:
        return (chosen > 0).tobytes() not in self._unrouted

    def advance(self, rival: float) -> bool:
        """Take a step, unless there is none or the node with the bound `rival` should come first."""
        cutoff = self._incumbent.cutoff
        unfinished = [r for r in self._roundings if not r.finished and r.bound < cutoff]
        rounding = min(unfinished, key=lambda r: (r.steps, r.bound), default=None)
        part = self._parts[0].bound if self._parts else math.inf
        # A rounding's first steps are quick, and a good plan saves trying other sites. Its last is slow.
        if rounding and (
            min(rival, part) >= cutoff or (rounding.steps < 2 and rounding.bound < min(rival, part))
        ):
            self._round(rounding)
        elif part < min(rival, cutoff):
            self._explore(heapq.heappop(self._parts))
            self._on_bound()
        else:
            return False
        return True

    def _explore(self, leaf: Leaf) -> float:
        self._current = leaf.bound
        structure, routing, bound = self._routed(leaf)
        bound, self._current = max(bound, leaf.bound) if leaf.is_part else bound, math.inf
        if routing is None or bound >= self._incumbent.cutoff:
            self._floor = min(self._floor, bound)
            return bound
        rounding, halves = Rounding(structure, routing, bound), self._halves(structure, routing)
        for half in halves:
            heapq.heappush(self._parts, Leaf(bound, leaf.chosen, half, routing.duals, is_part=True))
        if not halves:
            self._roundings.append(rounding)
        if not halves or not (leaf.is_part or len(structure.program.roots)):
            self._round(rounding)
        return bound

    def _routed(self, leaf: Leaf) -> tuple[Structure, Routing | None, float]:
        """The leaf's flows, the structure that they are for, and its bound."""
        router = self._router.using(leaf.structure, leaf.duals) if leaf.is_part else self._router
        routing = router.route(leaf.chosen, self._incumbent.cutoff)
        return leaf.structure, routing, routing.bound if routing else math.inf

    def _halves(self, structure: Structure, routing: Routing) -> list[Structure]:
        """Two parts that hold all the solutions, if these flows owe their low cost to a mix of both."""
        switch = structure.unsettled_switch(routing.x)
        return [] if switch is None else [structure.with_switch(switch, state) for state in (1.0, 0.0)]

    def _round(self, rounding: Rounding) -> None:
        rounding.step(self._incumbent, self._deadline, self._on_bound)
