"""Branch and bound over the sites. Each choice of sites that might win is routed, and then rounded."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.chords import solve_with_roots
from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.highs import solve_within
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.matrix import sums_at
from lapcore.modelling.solver.program import Program
from lapcore.modelling.solver.search.cost_estimate import supply_costs
from lapcore.modelling.solver.search.rounding import Rounding
from lapcore.modelling.solver.search.routing import Router, Routing
from lapcore.modelling.solver.search.site_bounds import LagrangianRelaxation, Relaxed, SiteRelaxation
from lapcore.modelling.solver.search.structure import Structure, searchable
from lapcore.modelling.study.distances import Floats

SMALL = 2_000  # routes: HiGHS needs no help with so few
LARGE = 60_000  # routes: with more, the whole relaxation takes minutes
_BLENDS = (1.0, 0.5, 0.25, 0.1)  # the share of new duals
_DUAL_ROUNDS = 3  # for one choice of hubs
_MISSES = 6  # choices of sites that duals may misjudge before the whole relaxation takes over, if not LARGE
_INTEGRAL = 1e-6


@dataclass(frozen=True, order=True)
class Node:
    """The choices of sites between `lower` and `upper`."""

    bound: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    relaxation: SiteRelaxation | None = field(default=None, compare=False)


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
        self._roundings: list[Rounding] = []
        self._tried: dict[bytes, float] = {}  # choices of sites, with their bounds
        self._floor = math.inf  # the least bound of all that was set aside
        self._current = 0.0  # the bound of the node in hand
        self._misses = 0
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
        """HiGHS is slow to rule out plants, hubs and lanes, whose links to the flows are weak."""
        network = self._instance.network
        return 0 if len(network.billed) else SMALL // 10 if network.scenario.switches.any_lanes else SMALL

    @cached_property
    def _whole(self) -> SiteRelaxation:
        return SiteRelaxation(self._program, self._structure.choices, self._deadline)

    @property
    def _bound(self) -> float:
        waiting = [node.bound for node in self._nodes[:1]] + [rounding.bound for rounding in self._roundings]
        return min(self._floor, self._current, *waiting)

    @property
    def _duals_mislead(self) -> bool:
        """They say nothing of which lanes to use, where those have a minimum."""
        doubted = self._misses > _MISSES or len(self._instance.network.billed) > 0
        return doubted and len(self._instance.routes) <= LARGE

    def _branch_and_bound(self) -> None:
        program, incumbent = self._program, self._incumbent
        self._on_bound("Choosing sites", 0.0)
        self._structure = Structure.of(self._instance, program)
        structure, supply = self._structure, supply_costs(self._instance) / self._instance.money_unit
        estimate = program.cost + sums_at(program.share_columns, supply, len(program.cost))
        estimate -= program.priced(structure.with_lane_duals(estimate, np.zeros(len(program.row_lower))))
        demand = self._instance.network.demand
        fixed = self._instance.network.scenario.sourcing == "fixed"
        quantities = (demand.groupby("customer").quantity.sum() if fixed else demand.quantity).to_numpy()
        self._router = Router(
            structure, estimate[structure.routes], quantities / self._instance.quantity_unit, self._deadline
        )
        self._nodes = [Node(0.0, program.lower[structure.choices], program.upper[structure.choices])]
        while self._deadline.left:
            self._current = math.inf
            unfinished = [r for r in self._roundings if not r.finished and r.bound < incumbent.cutoff]
            rounding = min(unfinished, key=lambda r: (r.steps, r.bound), default=None)
            next_bound = self._nodes[0].bound if self._nodes else math.inf
            # A rounding's first steps are quick, and a good plan saves trying other sites. Its last is slow.
            if rounding and (
                next_bound >= incumbent.cutoff or (rounding.steps < 2 and rounding.bound < next_bound)
            ):
                self._round(rounding)
            elif next_bound < incumbent.cutoff:
                node = heapq.heappop(self._nodes)
                self._current = node.bound
                self._on_bound("Choosing sites", self._bound)
                self._explore(node)
            else:
                return

    def _explore(self, node: Node) -> None:
        if (node.lower == node.upper).all():
            self._try(node.lower, whole_node=True)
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
        chosen, undecided = relaxed.chosen.round(), np.minimum(relaxed.chosen, 1 - relaxed.chosen)
        if node.bound >= self._incumbent.cutoff:
            self._floor = min(self._floor, node.bound)
        elif undecided.max() < _INTEGRAL:
            missed = self._try(chosen) > relaxed.bound + self._incumbent.tolerance
            self._misses += missed
            self._excluded.append(chosen)
            relaxation.exclude(chosen)
            if missed and len(self._instance.routes) > LARGE and node.bound < self._incumbent.cutoff:
                duals = self._router.duals(chosen, node.upper)
                node = node if duals is None else self._with_duals(node, duals)[0]
            heapq.heappush(self._nodes, node)
        else:
            if self._incumbent.x is None:
                self._try(self._rounded_up(relaxed.chosen))
            self._branch(self._narrowed(node, relaxed), int(undecided.argmax()))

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
            self._try(chosen)
            if node.bound >= self._incumbent.cutoff:
                break
        if undecided and node.bound < self._incumbent.cutoff:
            self._branch(replace(node, relaxation=None), undecided[0])
        elif node.bound < math.inf:
            heapq.heappush(self._nodes, node)

    def _with_duals(self, node: Node, duals: Floats) -> tuple[Node, Floats]:
        """The node with the best of its own duals, these, and blends of the two; and the sites they favour.

        The duals of one choice of sites flatter some other, so a blend often gives a far better bound.
        """
        own = node.relaxation.duals if isinstance(node.relaxation, LagrangianRelaxation) else None
        best, chosen = -math.inf, node.upper
        for share in (1.0,) if own is None else _BLENDS:
            blend = duals if own is None else share * duals + (1 - share) * own
            relaxation = self._lagrangian(node, blend)
            for tried in self._excluded:
                relaxation.exclude(tried)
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

    def _lagrangian(self, node: Node, duals: Floats) -> LagrangianRelaxation:
        return LagrangianRelaxation(self._structure, duals, self._deadline)

    def _routed(self, chosen: Floats) -> tuple[Structure, Routing | None, float]:
        """The flows of one choice of sites, the structure that they are for, and its bound."""
        routing = self._router.route(chosen, self._incumbent.cutoff)
        return self._structure, routing, routing.bound if routing else math.inf

    def _rounding(self, chosen: Floats, structure: Structure, routing: Routing, bound: float) -> Rounding:
        return Rounding(structure, routing, bound)

    def _rounded_up(self, relaxed: Floats) -> Floats:
        """Each site that is open in part, with the nearest other choices that the rules about sites allow.

        Until there is a plan, it takes the choices that leave most room within the limits.
        """
        structure, program = self._structure, self._program
        chosen = (relaxed > _INTEGRAL).astype(float)
        if len(chosen) == len(program.gates):
            return chosen
        sites = program.part(structure.site_columns, structure.site_rows)
        cost, lower, upper = np.zeros(len(sites.cost)), sites.lower.copy(), sites.upper.copy()
        cost[structure.choices] = 1 - 2 * relaxed
        if self._incumbent.x is None:
            entries = structure.limits[program.rows] & structure.site_columns[program.columns]
            room = np.abs(program.values[entries]) / program.reach
            cost = sums_at(
                program.columns[entries], np.where(program.up_locks()[entries], 1.0, -room), len(cost)
            )
        lower[program.gates] = upper[program.gates] = chosen[program.gates]
        nearest = solve_within(replace(sites, cost=cost), lower, upper, self._deadline).x
        return chosen if nearest is None else nearest[structure.choices].round().clip(0)

    def _narrowed(self, node: Node, relaxed: Relaxed) -> Node:
        """Fix the sites whose reduced cost alone rules out a change."""
        changed = relaxed.bound + np.abs(relaxed.reduced)
        settled = (changed >= self._incumbent.cutoff) & (node.lower < node.upper)
        state = (relaxed.reduced < 0).astype(float)
        settled &= np.abs(relaxed.chosen - state) < _INTEGRAL
        self._floor = min(self._floor, changed[settled].min(initial=math.inf))
        return replace(
            node, lower=np.where(settled, state, node.lower), upper=np.where(settled, state, node.upper)
        )

    def _branch(self, node: Node, site: int) -> None:
        for state in (1.0, 0.0):
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[site] = upper[site] = state
            heapq.heappush(self._nodes, replace(node, lower=lower, upper=upper))

    def _try(self, chosen: Floats, whole_node: bool = False) -> float:
        """Route one choice of sites, and round it once. Returns its bound."""
        key = (chosen > 0).tobytes()
        if key not in self._tried:
            structure, routing, self._tried[key] = self._routed(chosen)
            if whole_node:
                self._current = self._tried[key]
            if routing and self._tried[key] < self._incumbent.cutoff:
                self._roundings.append(self._rounding(chosen, structure, routing, self._tried[key]))
                self._round(self._roundings[-1])
            else:
                self._floor = min(self._floor, self._tried[key])
        return self._tried[key]

    def _round(self, rounding: Rounding) -> None:
        rounding.step(
            self._incumbent, self._deadline, lambda: self._on_bound("Assigning customers", self._bound)
        )
