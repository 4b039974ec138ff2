"""The cheapest flows through a given set of open sites, with demands free to split: a linear program.

Nearly every demand takes the route that is cheapest once supply is priced in. So HiGHS gets the flows, and
only the demands that are torn between routes. Other routes are priced after each solve, and join if they pay.
"""

from dataclasses import dataclass, replace

import numpy as np

from lapcore.modelling.solver import highs
from lapcore.modelling.solver.highs import TOLERANCE, Deadline
from lapcore.modelling.solver.matrix import Flags, Indexes, Matrix
from lapcore.modelling.solver.search.structure import Anatomy
from lapcore.modelling.study.distances import Floats

_PROBE = 1e-4  # of a mean demand
_AJAR = 0.01  # of a site


@dataclass(frozen=True, eq=False)
class Routing:
    bound: float  # the objective of `x`: no solution within `lower` and `upper` is cheaper
    x: Floats
    lower: Floats
    upper: Floats
    prices: Floats  # of the coupling rows
    reduced: Floats  # for each route, by how much taking it raises the bound
    working: Flags  # the routes that HiGHS was given


class NoAnswer(Exception):
    """HiGHS ran out of time, or gave up."""


class Router:
    def __init__(self, anatomy: Anatomy, guess: Floats, deadline: Deadline) -> None:
        """`guess` is a first idea of what each route costs with its supply."""
        self._anatomy, self._deadline, self._guess = anatomy, deadline, guess

    def route(self, opened: Floats) -> Routing | None:
        """The flows with just these sites open, or None if there are none."""
        return self._sift(*self._anatomy.bounds_with(opened), probing=False)

    def prices(self, opened: Floats, available: Floats) -> Floats | None:
        """Prices of the coupling rows with these sites open, that also say what supply costs at the others.

        A solver may put any price on a depot that ships nothing. So all available sites may hold goods, and
        each is offered a high price for a minute quantity. Prices give a true bound, however they were found.
        """
        lower, upper = self._anatomy.bounds_with(opened)
        sites = self._anatomy.program.sites
        lower[sites] = upper[sites] = available
        routing = self._sift(lower, upper, probing=True)
        return None if routing is None else self._with_limits_priced(routing, opened)

    def _with_limits_priced(self, routing: Routing, opened: Floats) -> Floats:
        """A shut site's limits cost nothing, which makes it look better than it is.

        So each opens a crack, and that much of every demand that it could serve for less may switch to it.
        """
        anatomy, program = self._anatomy, self._anatomy.program
        routes, demands, sites = anatomy.routes, anatomy.demands, program.sites
        if not anatomy.limited.any():
            return routing.prices
        usable = routing.upper[routes] > 0
        held = anatomy.first_least(np.where(usable, self._guess, np.inf))
        tempting = ~usable & (routing.upper[anatomy.gates] > 0) & (self._guess < self._guess[held][demands])
        tempting &= anatomy.limited
        if not tempting.any():
            return routing.prices
        lower, upper = routing.lower.copy(), routing.upper.copy()
        lower[sites] = upper[sites] = np.where(opened > 0, 1.0, _AJAR) * upper[sites]
        switches = routes[tempting], routes[held][demands[tempting]]
        solved = self._solve(routing.working, lower, upper, True, switches)
        return solved[1] if solved else routing.prices

    def _sift(self, lower: Floats, upper: Floats, probing: bool) -> Routing | None:
        anatomy, program = self._anatomy, self._anatomy.program
        routes, demands = anatomy.routes, anatomy.demands
        barred = np.where(upper[routes] > 0, 0.0, np.inf)
        if np.isinf(anatomy.least(barred)).any():
            return None
        working, extra = np.zeros(len(routes), dtype=bool), 1
        while True:
            for _ in range(extra):
                working[anatomy.first_least(np.where(working, np.inf, self._guess + barred))] = True
            working &= barred == 0
            if solved := self._solve(working, lower, upper, probing):
                break
            if (working | (barred > 0)).all():
                return None
            extra = working.sum() // (demands[-1] + 1) + 1
        while True:
            x, prices = solved
            costs = (program.cost - program.priced(prices))[routes]
            reduced = costs + barred - anatomy.least(np.where(working, costs, np.inf))[demands]
            best = anatomy.first_least(reduced)
            if not (joining := best[reduced[best] < -TOLERANCE]).size:
                break
            working[joining] = True
            if not (solved := self._solve(working, lower, upper, probing)):
                raise NoAnswer
        if probing:
            self._guess = costs
        bound = program.objective(x) + reduced[best].sum()
        return Routing(bound, x, lower, upper, prices, reduced - reduced[best][demands], working)

    def _solve(
        self,
        working: Flags,
        lower: Floats,
        upper: Floats,
        probing: bool,
        switches: tuple[Indexes, Indexes] | None = None,
    ) -> tuple[Floats, Floats] | None:
        """The solution with only these routes, and its prices. `switches` pairs new routes with old."""
        anatomy, program = self._anatomy, self._anatomy.program
        torn = np.bincount(anatomy.demands, working) > 1
        columns = lower < upper
        columns[anatomy.routes], columns[anatomy.lane_columns] = working & torn[anatomy.demands], True
        lower, upper = lower.copy(), upper.copy()
        lower[anatomy.routes[working & ~torn[anatomy.demands]]] = 1.0
        # Their sum is at most 1, and a bound of their own would blur the prices.
        upper[anatomy.routes] = upper[anatomy.lane_columns] = np.inf
        rows = anatomy.coupling | (anatomy.site_rows & (not probing))
        rows[program.rules["sourcing"].span] = torn
        whole = replace(program, lower=lower, upper=upper, integer=np.zeros_like(columns))
        core = highs.part(whole, columns, rows)
        if probing:
            dispatch = np.cumsum(rows)[program.rules["dispatch"].span] - 1
            core = _with_probes(core, dispatch)
        if switches:
            new, old = (program.entries(side) for side in switches)
            at, position = np.append(new[0], old[0]), np.append(new[1], old[1])
            kept = anatomy.coupling[at]
            entries = (np.cumsum(rows) - 1)[at[kept]], position[kept], np.append(new[2], -old[2])[kept]
            cost = program.cost[switches[0]] - program.cost[switches[1]]
            core = highs.with_columns(core, cost, np.full(len(cost), _AJAR), entries)
        solver = highs.new_solver(core)
        status = highs.run(solver, self._deadline)
        if status in highs.INFEASIBLE:
            return None
        if status != highs.Status.kOptimal:
            raise NoAnswer
        solution, duals = solver.getSolution(), np.zeros(len(rows))
        lower[columns], duals[rows] = solution.col_value[: columns.sum()], solution.row_dual
        return lower, anatomy.with_lanes_priced(program.cost, np.where(anatomy.coupling, duals, 0.0))


def _with_probes(core: Matrix, rows: Indexes) -> Matrix:
    """A well-paid, optional demand of next to nothing in each of these rows."""
    reward, ones = 4 * np.max(core.cost, initial=1.0), np.ones(len(rows))
    return highs.with_columns(core, -reward * ones, _PROBE * ones, (rows, np.arange(len(rows)), ones))
