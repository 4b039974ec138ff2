"""Branch and bound over the sites. Each choice of sites that might win is routed, and then rounded."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.highs import Deadline, solve_within
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.matrix import Program, sums_at
from lapcore.modelling.solver.search.cost_estimate import landed_costs
from lapcore.modelling.solver.search.rounding import Rounding
from lapcore.modelling.solver.search.routing import NoAnswer, Router
from lapcore.modelling.solver.search.site_bounds import PricedRelaxation, Relaxed, SiteRelaxation
from lapcore.modelling.solver.search.structure import Anatomy
from lapcore.modelling.study.distances import Floats

SMALL = 2_000  # routes: HiGHS needs no help with so few
LARGE = 60_000  # routes: with more, the whole relaxation takes minutes
_BLENDS = (1.0, 0.5, 0.25, 0.1)  # the share of new prices
_PRICINGS = 3  # for one choice of CDCs
_MISSES = 6  # choices of sites that prices may misjudge before the whole relaxation takes over, if not LARGE
_WHOLE = 1e-6


@dataclass(frozen=True, order=True)
class _Node:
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
        self._nodes: list[_Node] = []
        self._roundings: list[Rounding] = []
        self._tried: dict[bytes, float] = {}  # choices of sites, with their bounds
        self._floor = math.inf  # the least bound of all that was set aside
        self._current = 0.0  # the bound of the node in hand
        self._misses = 0
        self._excluded: list[Floats] = []  # tried, and cut out of the relaxations

    def run(self) -> float:
        """Search until the gap is closed or time is up. Returns a bound: infinite if there is no plan."""
        scenario = self._instance.network.scenario
        # A customer's one depot would have to be open in many periods, and the search gives a route one site.
        seasonal_and_fixed = scenario.sourcing == "fixed" and scenario.switches.open_closed
        if len(self._instance.routes) <= SMALL or seasonal_and_fixed:
            return self.run_plainly()
        try:
            self._branch_and_bound()
        except NoAnswer:
            if self._deadline.left:
                return max(self._bound, self.run_plainly())
        return self._bound

    def run_plainly(self, **options: str) -> float:
        """Leave it all to HiGHS."""
        program, incumbent = self._program, self._incumbent

        def enough(bound: float) -> bool:
            self._on_bound("Searching", bound)
            return bound >= incumbent.cutoff

        self._on_bound("Searching", 0.0)
        outcome = solve_within(
            program,
            program.lower,
            program.upper,
            self._deadline,
            start=incumbent.x,
            on_solution=incumbent.offer,
            on_bound=enough,
            **options,
        )
        if outcome.x is not None:
            incumbent.offer(outcome.x)
        return outcome.bound

    @cached_property
    def _whole(self) -> SiteRelaxation:
        return SiteRelaxation(self._program, len(self._program.sites), self._deadline)

    @property
    def _bound(self) -> float:
        waiting = [node.bound for node in self._nodes[:1]] + [rounding.bound for rounding in self._roundings]
        return min(self._floor, self._current, *waiting)

    def _branch_and_bound(self) -> None:
        program, incumbent = self._program, self._incumbent
        self._on_bound("Choosing sites", 0.0)
        self._anatomy = Anatomy.of(self._instance, program)
        guess = sums_at(program.share_columns, landed_costs(self._instance), len(program.cost))
        guess -= program.priced(self._anatomy.with_lanes_priced(guess, np.zeros(len(program.row_lower))))
        self._router = Router(self._anatomy, guess[self._anatomy.routes], self._deadline)
        self._nodes = [_Node(0.0, program.lower[program.sites], program.upper[program.sites])]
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

    def _explore(self, node: _Node) -> None:
        if (node.lower == node.upper).all():
            self._try(node.lower, whole_node=True)
            return
        if self._misses > _MISSES and len(self._instance.routes) <= LARGE:
            node = replace(node, relaxation=self._whole)
        elif node.relaxation is None:
            self._price(node)
            return
        relaxation = node.relaxation
        assert relaxation is not None
        relaxed = relaxation.solve(node.lower, node.upper, self._incumbent.cutoff)
        if relaxed is None:
            return
        node = replace(node, bound=max(node.bound, relaxed.bound))
        opened, undecided = relaxed.opened.round(), np.minimum(relaxed.opened, 1 - relaxed.opened)
        if node.bound >= self._incumbent.cutoff:
            self._floor = min(self._floor, node.bound)
        elif undecided.max() < _WHOLE:
            missed = self._try(opened) > relaxed.bound + self._incumbent.tolerance
            self._misses += missed
            self._excluded.append(opened)
            relaxation.exclude(opened)
            if missed and len(self._instance.routes) > LARGE and node.bound < self._incumbent.cutoff:
                prices = self._router.prices(opened, node.upper)
                node = node if prices is None else self._with_prices(node, prices)[0]
            heapq.heappush(self._nodes, node)
        else:
            if self._incumbent.x is None:
                self._try(np.where(undecided < _WHOLE, opened, 1.0))
            self._branch(self._narrowed(node, relaxed), int(undecided.argmax()))

    def _price(self, node: _Node) -> None:
        """Give a node prices. They mean little until the CDCs are chosen, so those are branched on first."""
        opened = node.upper
        undecided = [cdc for cdc in self._anatomy.cdcs if node.lower[cdc] < node.upper[cdc]]
        for _ in range(_PRICINGS):
            prices = self._router.prices(opened, node.upper)
            if prices is None and opened is node.upper:
                # More sites never hurt, except that shutting one moves its opening stock.
                if not self._instance.returns.empty:
                    heapq.heappush(self._nodes, replace(node, relaxation=self._whole))
                return
            if prices is None:
                break
            before, (node, opened) = opened, self._with_prices(node, prices)
            if undecided or node.bound >= self._incumbent.cutoff or (opened == before).all():
                break
            self._try(opened)
            if node.bound >= self._incumbent.cutoff:
                break
        if undecided and node.bound < self._incumbent.cutoff:
            self._branch(replace(node, relaxation=None), undecided[0])
        elif node.bound < math.inf:
            heapq.heappush(self._nodes, node)

    def _with_prices(self, node: _Node, prices: Floats) -> tuple[_Node, Floats]:
        """The node with the best of its own prices, these, and blends of the two; and the sites they favour.

        The prices of one choice of sites flatter some other, so a blend often gives a far better bound.
        """
        own = node.relaxation.prices if isinstance(node.relaxation, PricedRelaxation) else None
        best, opened = -math.inf, node.upper
        for share in (1.0,) if own is None else _BLENDS:
            blend = prices if own is None else share * prices + (1 - share) * own
            relaxation = PricedRelaxation(self._anatomy, blend, self._deadline)
            for tried in self._excluded:
                relaxation.exclude(tried)
            relaxed = relaxation.solve(node.lower, node.upper, self._incumbent.cutoff)
            if relaxed is None:
                return replace(node, bound=math.inf), opened
            if relaxed.bound <= best:
                break
            best, opened = relaxed.bound, (relaxed.opened > _WHOLE).astype(float)
            if best > node.bound or node.relaxation is None:
                node = _Node(max(best, node.bound), node.lower, node.upper, relaxation)
                self._current = node.bound
            if best >= self._incumbent.cutoff:
                break
        return node, opened

    def _narrowed(self, node: _Node, relaxed: Relaxed) -> _Node:
        """Fix the sites whose reduced cost alone rules out a change."""
        changed = relaxed.bound + np.abs(relaxed.reduced)
        settled = (changed >= self._incumbent.cutoff) & (node.lower < node.upper)
        self._floor = min(self._floor, changed[settled].min(initial=math.inf))
        state = relaxed.opened.round()
        return replace(
            node, lower=np.where(settled, state, node.lower), upper=np.where(settled, state, node.upper)
        )

    def _branch(self, node: _Node, site: int) -> None:
        for state in (1.0, 0.0):
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[site] = upper[site] = state
            heapq.heappush(self._nodes, replace(node, lower=lower, upper=upper))

    def _try(self, opened: Floats, whole_node: bool = False) -> float:
        """Route one choice of sites, and round it once. Returns its bound."""
        key = (opened > 0).tobytes()
        if key not in self._tried:
            routing = self._router.route(opened)
            self._tried[key] = routing.bound if routing else math.inf
            if whole_node:
                self._current = self._tried[key]
            if routing and routing.bound < self._incumbent.cutoff:
                self._roundings.append(Rounding(self._anatomy, routing, routing.bound))
                self._round(self._roundings[-1])
            else:
                self._floor = min(self._floor, self._tried[key])
        return self._tried[key]

    def _round(self, rounding: Rounding) -> None:
        rounding.step(
            self._incumbent, self._deadline, lambda: self._on_bound("Assigning customers", self._bound)
        )
