"""Branch and bound over the sites. Each choice of sites that might win becomes a leaf."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.chords import solve_with_roots
from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.program import Program
from lapcore.modelling.solver.search.cost_estimate import first_router
from lapcore.modelling.solver.search.leaves import Leaf, Leaves
from lapcore.modelling.solver.search.routing import Router
from lapcore.modelling.solver.search.site_bounds import LagrangianRelaxation, Relaxed, SiteRelaxation
from lapcore.modelling.solver.search.site_cuts import SiteCuts
from lapcore.modelling.solver.search.site_rounding import INTEGRAL, dived, is_integral, rounded_up
from lapcore.modelling.solver.search.structure import Structure, searchable
from lapcore.modelling.study.distances import Floats

SMALL = 2_000  # routes: HiGHS needs no help with so few
LARGE = 60_000  # routes: with more, the whole relaxation takes minutes
_MEDIUM = 10_000  # routes: with more, several sets of duals are quicker than the whole relaxation
_KEPT = 8  # sets of duals
_BLENDS = (1.0, 0.5, 0.25, 0.1)  # the share of new duals
_DUAL_ROUNDS = 3  # for one choice of hubs
_MISSES = 6  # choices of sites that duals may misjudge before the whole relaxation takes over, if not LARGE
_DIVE_EVERY = 10  # branchings
_WAVERING = 0.05
_MATERIAL = 1e-4 * SCALED_LOGISTICS_COST


@dataclass(frozen=True, order=True)
class Node:
    """The choices of sites between `lower` and `upper`."""

    bound: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    relaxation: SiteRelaxation | None = field(default=None, compare=False)
    fresh: bool = field(default=False, compare=False)  # its relaxation was made for these very bounds

    @property
    def is_leaf(self) -> bool:
        return bool((self.lower == self.upper).all())


class Search:
    def __init__(
        self,
        instance: Instance,
        program: Program,
        incumbent: Incumbent,
        deadline: Deadline,
        on_bound: Callable[[str, float], None],
    ) -> None:
        self._instance, self._program, self._incumbent = instance, program, incumbent
        self._deadline, self._on_bound = deadline, on_bound
        self._nodes: list[Node] = []
        self._floor = math.inf  # the least bound of all that was set aside
        self._current = 0.0  # the bound of the node in hand
        self._misses = 0
        self._branchings = 0
        self._repriced_at: set[bytes] = set()
        self._excluded: list[Floats] = []  # tried, and cut out of the relaxations

    def run(self) -> float:
        """Search until the gap is closed or time is up. Returns a bound: infinite if there is no plan."""
        if len(self._instance.routes) <= self._small or not searchable(self._instance, self._program):
            return self.run_plainly()
        try:
            self._branch_and_bound()
        except NoAnswer:
            if self._deadline.left:
                return max(self._bound, self.run_plainly())
        return self._bound

    def run_plainly(self, **options: Any) -> float:
        """Leave it all to HiGHS."""
        program, incumbent = self._program, self._incumbent

        def enough(bound: float) -> bool:
            self._on_bound("Searching", bound)
            return bound >= incumbent.cutoff

        self._on_bound("Searching", 0.0)
        outcome = solve_with_roots(
            program,
            program.roots,
            self._deadline,
            best=incumbent.best,
            on_solution=incumbent.offer,
            on_bound=enough,
            **options,
        )
        if outcome.x is not None:
            incumbent.offer(outcome.x)
        return outcome.bound

    @property
    def _small(self) -> int:
        """HiGHS is slow to prove roots, and to rule out plants, hubs and lanes, whose links are weak."""
        network = self._instance.network
        switches, billed = network.scenario.switches, len(network.billed)
        if billed and switches.open_closed:  # the search would choose the lanes anew for every calendar
            return SMALL
        return 0 if billed or len(self._program.roots) else SMALL // 10 if switches.any_lanes else SMALL

    @cached_property
    def _structure(self) -> Structure:
        return Structure.of(self._instance, self._program)

    @cached_property
    def _router(self) -> Router:
        return first_router(self._instance, self._structure, self._deadline)

    @cached_property
    def _leaves(self) -> Leaves:
        return Leaves(self._router, self._incumbent, self._deadline, self._report_assigning)

    @cached_property
    def _whole(self) -> SiteRelaxation:
        return SiteRelaxation(self._program, self._structure.choices, self._deadline)

    @property
    def _bound(self) -> float:
        return min(self._floor, self._current, self._leaves.bound, *(node.bound for node in self._nodes[:1]))

    @property
    def _duals_mislead(self) -> bool:
        routes = len(self._instance.routes)
        if self._structure.plain:
            return self._misses > _MISSES and routes <= LARGE
        return routes <= _MEDIUM and (
            self._misses > _MISSES or (routes <= SMALL and not self._structure.monotone)
        )

    def _report_assigning(self) -> None:
        self._on_bound("Assigning customers", self._bound)

    def _branch_and_bound(self) -> None:
        self._on_bound("Choosing sites", 0.0)
        program, choices = self._program, self._structure.choices
        self._nodes = [Node(0.0, program.lower[choices], program.upper[choices])]
        while self._deadline.left:
            self._current = math.inf
            next_bound = self._nodes[0].bound if self._nodes else math.inf
            if self._leaves.advance(next_bound):
                continue
            if next_bound >= self._incumbent.cutoff:
                return
            node = heapq.heappop(self._nodes)
            self._current = node.bound
            self._on_bound("Choosing sites", self._bound)
            try:
                self._explore(node)
            except NoAnswer:
                # Sets of duals that are far apart can be too much for HiGHS, where the program itself is not.
                if (
                    self._structure.plain
                    or self._duals_mislead
                    or node.is_leaf
                    or node.relaxation is self._whole
                ):
                    raise
                heapq.heappush(self._nodes, replace(node, relaxation=self._whole))

    def _explore(self, node: Node) -> None:
        if node.is_leaf:
            self._current = math.inf  # the leaves answer for it now
            self._try(node.lower, node)
            return
        if self._duals_mislead:
            node = replace(node, relaxation=self._whole)
        elif node.relaxation is None:
            self._add_duals(node)
            return
        relaxation = node.relaxation
        assert relaxation is not None
        relaxed = relaxation.solve(node.lower, node.upper, self._incumbent.cutoff)
        if relaxed is None:
            return
        node = replace(node, bound=max(node.bound, relaxed.bound))
        if node.bound >= self._incumbent.cutoff:
            self._floor = min(self._floor, node.bound)
            return
        integral, undecided = is_integral(relaxed), self._undecided(node, relaxed.chosen)
        found = relaxed if integral else None
        if not (integral or self._structure.plain or self._branchings % _DIVE_EVERY):
            found = dived(relaxation, relaxed, node.lower, node.upper, self._incumbent.cutoff)
        if found and (repriced := self._repriced(node, found.chosen.round(), found.bound)):
            heapq.heappush(self._nodes, repriced)
            return
        if found:
            node = self._tried_and_excluded(node, found.chosen.round(), found.bound)
        if not integral and self._incumbent.x is None:
            self._try(self._rounded_up(relaxed.chosen), node)
        if (found and node.bound >= self._incumbent.cutoff) or (integral and undecided.max() < _WAVERING):
            heapq.heappush(self._nodes, node)
        else:
            self._branch(self._narrowed(node, relaxed), int(undecided.argmax()))

    def _undecided(self, node: Node, relaxed: Floats) -> Floats:
        return np.minimum(relaxed, 1 - relaxed)

    def _repriced(self, node: Node, chosen: Floats, bound: float) -> Node | None:
        """The node with the targets' duals at this choice, if those alone show that it is dearer."""
        relaxation, targets, key = node.relaxation, self._router.targets, (chosen > 0).tobytes()
        if (
            not len(targets.rows)
            or not isinstance(relaxation, LagrangianRelaxation)
            or key in self._repriced_at
        ):
            return None
        self._repriced_at.add(key)
        structure = relaxation.priced[0].structure
        duals = targets.repriced(structure, relaxation.priced[0].duals, chosen)
        if structure.bound_at(duals, chosen) <= bound + max(self._incumbent.tolerance, _MATERIAL):
            return None
        return replace(self._with_cuts(node, SiteCuts(structure, duals))[0], fresh=False)

    def _tried_and_excluded(self, node: Node, chosen: Floats, bound: float) -> Node:
        assert node.relaxation is not None
        missed = self._try(chosen, node) > bound + self._incumbent.tolerance
        missed &= self._leaves.was_routed(chosen)
        self._misses += missed
        self._excluded.append(chosen)
        node.relaxation.exclude(chosen)
        renewed = len(self._instance.routes) > LARGE if self._structure.plain else not self._duals_mislead
        if missed and renewed and node.bound < self._incumbent.cutoff:
            duals = self._router.duals(chosen, node.upper)
            return node if duals is None else self._with_duals(node, duals)[0]
        return node

    def _add_duals(self, node: Node) -> None:
        """Give a node duals. They mean little until the hubs are chosen, so those are branched on first."""
        chosen = node.upper
        undecided = [hub for hub in self._structure.hubs if node.lower[hub] < node.upper[hub]]
        for _ in range(_DUAL_ROUNDS):
            duals = self._router.duals(chosen, node.upper)
            if duals is None and chosen is node.upper:
                if not self._structure.monotone:  # else no choice with fewer sites has flows either
                    heapq.heappush(self._nodes, replace(node, relaxation=self._whole))
                return
            if duals is None:
                break
            before, (node, chosen) = chosen, self._with_duals(node, duals)
            if undecided or node.bound >= self._incumbent.cutoff or (chosen == before).all():
                break
            if repriced := self._repriced(node, chosen, node.bound):
                node = repriced
                break
            self._try(chosen, node)
            if node.bound >= self._incumbent.cutoff:
                break
        if undecided and node.bound < self._incumbent.cutoff:
            self._branch(replace(node, relaxation=None), undecided[0])
            self._branchings = 0  # so that the first choice among depots is dived for
        elif node.bound < math.inf:
            heapq.heappush(self._nodes, node)

    def _with_duals(self, node: Node, duals: Floats) -> tuple[Node, Floats]:
        """The node with the best of its own duals, these, and blends of the two; and the sites they favour.

        The duals of one choice of sites flatter some other, so a blend often gives a far better bound.
        """
        if not self._structure.plain:  # a goal's dual, or a plane, varies too widely for a blend
            return self._with_cuts(node, self._cuts(node, duals))
        own = node.relaxation.duals if isinstance(node.relaxation, LagrangianRelaxation) else None
        best, chosen = -math.inf, node.upper
        for share in (1.0,) if own is None else _BLENDS:
            blend = duals if own is None else share * duals + (1 - share) * own
            relaxation = self._relaxation([self._cuts(node, blend)])
            relaxed = relaxation.solve(node.lower, node.upper, self._incumbent.cutoff)
            if relaxed is None:
                return replace(node, bound=math.inf), chosen
            if relaxed.bound <= best:
                break
            best, chosen = relaxed.bound, self._rounded_up(relaxed.chosen)
            if best > node.bound or node.relaxation is None:
                node = Node(max(best, node.bound), node.lower, node.upper, relaxation)
                self._current = node.bound
            if best >= self._incumbent.cutoff:
                break
        return node, chosen

    def _with_cuts(self, node: Node, cuts: SiteCuts) -> tuple[Node, Floats]:
        """The node with these cuts beside those of its own that count most; and the sites they favour."""
        kept = []
        if isinstance(own := node.relaxation, LagrangianRelaxation):
            kept = [own.priced[at] for at in np.argsort(-own.weights, kind="stable")[: _KEPT - 1]]
        relaxation = self._relaxation([cuts, *kept])
        if (relaxed := relaxation.solve(node.lower, node.upper, self._incumbent.cutoff)) is None:
            return replace(node, bound=math.inf), node.upper
        node = Node(max(relaxed.bound, node.bound), node.lower, node.upper, relaxation, fresh=True)
        self._current = node.bound
        return node, self._rounded_up(relaxed.chosen)

    def _cuts(self, node: Node, duals: Floats) -> SiteCuts:
        return SiteCuts(self._structure, duals)

    def _relaxation(self, priced: list[SiteCuts]) -> LagrangianRelaxation:
        relaxation = LagrangianRelaxation(priced, self._deadline)
        for tried in self._excluded:
            relaxation.exclude(tried)
        return relaxation

    def _rounded_up(self, relaxed: Floats) -> Floats:
        return rounded_up(self._structure, relaxed, self._deadline, roomy=self._incumbent.x is None)

    def _narrowed(self, node: Node, relaxed: Relaxed) -> Node:
        """Fix the sites whose reduced cost alone rules out a change."""
        changed = relaxed.bound + np.abs(relaxed.reduced)
        settled = (changed >= self._incumbent.cutoff) & (node.lower < node.upper)
        state = (relaxed.reduced < 0).astype(float)
        settled &= np.abs(relaxed.chosen - state) < INTEGRAL
        self._floor = min(self._floor, changed[settled].min(initial=math.inf))
        return replace(
            node, lower=np.where(settled, state, node.lower), upper=np.where(settled, state, node.upper)
        )

    def _branch(self, node: Node, site: int) -> None:
        self._branchings += 1
        for state in (1.0, 0.0):
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[site] = upper[site] = state
            heapq.heappush(self._nodes, replace(node, lower=lower, upper=upper, fresh=False))

    def _try(self, chosen: Floats, node: Node) -> float:
        """The bound of one of a node's choices of sites."""
        duals = node.relaxation.duals if node.relaxation else None
        return self._leaves.bound_of(Leaf(node.bound, chosen, self._structure, duals))
