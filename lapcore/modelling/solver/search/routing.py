"""The cheapest flows through a given choice of sites, with demands free to split: a linear program.

Nearly every demand takes the route that is cheapest at the duals of supply. So HiGHS gets the flows, and only
the demands that have several routes in the working set. Column generation adds the other routes that pay.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.highs import TOLERANCE, LinearProgram
from lapcore.modelling.solver.matrix import Entries, Flags, Indexes, Matrix, sums_at
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.solver.search.target_duals import TargetRows
from lapcore.modelling.study.distances import Floats

_PROBE_DEMAND = 1e-4  # of a mean demand
_PROBE_OPENING = 0.01  # of a site
_FEW = 500  # routes
_NEAR_PRICES = (0.7, 1.0, 1.4)  # in times the estimate of a target's dual
_PENALTIES = 0.05 * 3.0 ** np.arange(6)  # in times the logistics cost of a unit


@dataclass(frozen=True, eq=False)
class Routing:
    bound: float  # no solution within `lower` and `upper` is cheaper; `x` costs that, but for rounding
    x: Floats
    lower: Floats
    upper: Floats
    duals: Floats
    reduced: Floats  # for each route, by how much taking it raises the bound
    working: Flags  # the routes that HiGHS was given


@dataclass(frozen=True, eq=False)
class _Problem:
    lower: Floats
    upper: Floats
    rows: Flags  # those that count, besides the `sourcing` rows
    probing: bool = False
    widest: bool = False  # all sites that could open are


class Router:
    def __init__(
        self, structure: Structure, estimate: Floats, quantities: Floats, deadline: Deadline
    ) -> None:
        """`estimate` is a first idea of each route's cost with its supply. `quantities` are by demand."""
        self._structure, self._deadline, self._estimate = structure, deadline, estimate
        self._quantities, self.targets = quantities, TargetRows.of(structure)
        self._elastic = structure.limits | structure.goals  # the rows that a penalty may stand in for
        self._elastic[self.targets.rows] = False

    def using(self, structure: Structure, duals: Floats | None = None) -> "Router":
        """A router for the same routes with other slopes or bounds, whose first idea is from these duals."""
        router = copy(self)
        router._structure = structure
        if duals is not None:
            router._learn(duals)
        return router

    def _learn(self, duals: Floats) -> None:
        duals = duals.copy()
        duals[self.targets.rows] = 0.0  # they are priced for each choice of sites
        self._estimate = self._structure.program.lagrangian(duals)[1][self._structure.routes]

    def route(self, chosen: Floats, cutoff: float) -> Routing | None:
        """The flows with this choice of sites, or None if there are none. It stops at a bound of `cutoff`."""
        structure = self._structure
        lower, upper = structure.bounds_with(chosen)
        routing = self._generate_columns(
            _Problem(lower, upper, structure.coupling | structure.site_rows), cutoff
        )
        if routing and np.isinf(routing.bound):
            raise NoAnswer
        return routing

    def duals(self, chosen: Floats, available: Floats) -> Floats | None:
        """Duals of the coupling rows for this choice, that also say what supply costs at the shut sites.

        A solver may put any dual on a depot that ships nothing. So all available sites may hold goods, and
        each gets a probe: a minute demand that pays well. Duals give a true bound, however they were found.
        """
        structure, program = self._structure, self._structure.program
        gates, (lower, upper) = program.gates, structure.bounds_with(chosen)
        lower[structure.choices], upper[structure.choices] = 0.0, available
        lower[gates] = upper[gates]
        # All sites are open whatever their number, and one that serves no one is not held to its minimum.
        rows = structure.site_rows & (
            np.bincount(program.rows, (lower < upper)[program.columns], len(structure.links)) > 0
        )
        serving = np.zeros(len(lower), dtype=bool)
        serving[structure.routes] = upper[structure.routes] > 0
        idle = structure.opposing & (program.row_lower < program.row_upper)
        if idle.any() and (chosen != available).any():
            idle &= np.bincount(program.rows, serving[program.columns], len(idle)) == 0
        if not structure.plain:  # they leave no room for the probes, and would get vast duals
            idle |= structure.stand_ins(upper)
        # Where the choice cannot meet the targets, that is what their duals must show.
        if (chosen != available).any() and self.targets.out_of_reach(
            np.where(serving[structure.routes], 0.0, np.inf)
        ):
            idle[self.targets.rows] = True
        problem = _Problem(
            lower, upper, rows | (structure.coupling & ~idle), True, widest=(chosen == available).all()
        )
        routing = self._generate_columns(problem, np.inf)
        if routing is None:
            return None
        duals = np.where(structure.coupling, self._with_limits_probed(problem, routing, chosen[gates]), 0.0)
        return self.targets.repriced(structure, duals, chosen) if idle[self.targets.rows].any() else duals

    def _with_limits_probed(self, problem: _Problem, routing: Routing, opened: Floats) -> Floats:
        """A shut site's limits have no duals, which makes it look better than it is.

        So each opens by a fraction, and that much of every demand that it could serve for less may switch.
        """
        structure, estimate = self._structure, self._estimate
        routes, demands, gates = structure.routes, structure.demands, structure.program.gates
        if not structure.limited.any():
            return routing.duals
        usable = routing.upper[routes] > 0
        held = structure.first_least(np.where(usable, estimate, np.inf))
        cheaper = ~usable & (routing.upper[structure.gates] > 0) & (estimate < estimate[held][demands])
        cheaper &= structure.limited
        if not cheaper.any():
            return routing.duals
        lower, upper = routing.lower.copy(), routing.upper.copy()
        lower[gates] = upper[gates] = np.where(opened > 0, 1.0, _PROBE_OPENING) * upper[gates]
        switches = routes[cheaper], routes[held][demands[cheaper]]
        solved = self._solve(replace(problem, lower=lower, upper=upper), routing.working, switches=switches)
        return solved[1] if solved else routing.duals

    def _generate_columns(self, problem: _Problem, cutoff: float) -> Routing | None:
        structure, targets = self._structure, self.targets
        barred = np.where(problem.upper[structure.routes] > 0, 0.0, np.inf)
        targeted = problem.rows[targets.rows].any()
        if np.isinf(structure.least(barred)).any() or (targeted and targets.out_of_reach(barred)):
            return None
        working = np.zeros(len(barred), dtype=bool)
        missing = targets.prices(self._estimate + barred) @ targets.weights if targeted else 0.0
        for share in _NEAR_PRICES if targeted else (0.0,):
            working[structure.first_least(self._estimate + barred + share * missing)] = True
        routing = self._stabilised(problem, working, cutoff)
        while not (routing := routing or self._converged(problem, working, cutoff)):
            if (working | (barred > 0)).all():
                return None
            for _ in range(working.sum() // (structure.demands[-1] + 1)):
                working[structure.first_least(np.where(working, np.inf, self._estimate + barred))] = True
            working &= barred == 0
        if problem.probing:
            self._learn(routing.duals)
        return routing

    def _stabilised(self, problem: _Problem, working: Flags, cutoff: float) -> Routing | None:
        """The flows, if a modest penalty on the sites' limits is enough to keep to them.

        A working set that barely meets a limit gives it a vast dual, at which nearly every route would join.
        A penalty caps the dual, so as it rises it draws in only the routes that help. That repays its extra
        solves with sizes and minimums, where many of the choices tried are far outside their limits.
        """
        structure = self._structure
        limits, routing = self._elastic & problem.rows, None
        if not (limits & (structure.goals | (not structure.monotone))).any():
            return None
        for penalty in _PENALTIES * SCALED_LOGISTICS_COST / self._quantities.sum():
            if not (routing := self._converged(problem, working, cutoff, penalty)):
                return None
            if routing.bound >= cutoff or np.abs(routing.duals[limits]).max() < 0.999 * penalty:
                return routing
        # Duals at the penalty will do for a probe. But if no sites could meet a goal, that must be found out.
        unmet = (
            problem.widest
            and routing
            and np.abs(routing.duals[structure.goals]).max(initial=0) > 0.999 * penalty
        )
        return routing if problem.probing and not unmet else None

    def _converged(
        self, problem: _Problem, working: Flags, cutoff: float, penalty: float = 0
    ) -> Routing | None:
        """Add to `working` until no other route pays. None if its first routes have no flows."""
        structure, program = self._structure, self._structure.program
        lower, upper = problem.lower, problem.upper
        routes, rest = structure.routes, program.choice < 0
        barred = np.where(upper[routes] > 0, 0.0, np.inf)
        if not (solved := self._solve(problem, working, penalty)):
            return None
        while solved:
            x, duals = solved
            constant, reduced = program.lagrangian(duals)
            costs = reduced[routes] + barred
            best = structure.first_least(costs)
            bound = constant + costs[best].sum() + program.least(reduced[rest], lower[rest], upper[rest])
            saving = structure.least(np.where(working, costs, np.inf)) - costs[best]
            joining, most = best[saving > TOLERANCE], max(_FEW, (working.sum() - len(best)) // 2)
            # Those that save most on a unit may be enough to meet the limits.
            if penalty and len(joining) > most:
                per_unit = (saving / self._quantities)[saving > TOLERANCE]
                joining = joining[np.argsort(-per_unit, kind="stable")[:most]]
            if bound >= cutoff or not joining.size:
                return Routing(bound, x, lower, upper, duals, costs - costs[best][structure.demands], working)
            working[joining] = True
            solved = self._solve(problem, working, penalty)
        raise NoAnswer

    def _solve(
        self,
        problem: _Problem,
        working: Flags,
        penalty: float = 0,
        switches: tuple[Indexes, Indexes] | None = None,
    ) -> tuple[Floats, Floats] | None:
        """The solution with only these routes, and its duals.

        With a `penalty`, limits may be broken at that price. `switches` pairs new routes with old.
        """
        structure, program = self._structure, self._structure.program
        lower, upper, rows = problem.lower.copy(), problem.upper.copy(), problem.rows.copy()
        several = np.bincount(structure.demands, working) > 1
        lanes = structure.lane_columns[program.upper[structure.lane_columns] > 0]
        columns = lower < upper
        columns[structure.routes], columns[lanes] = working & several[structure.demands], True
        lower[structure.routes[working & ~several[structure.demands]]] = 1.0
        # Their sum is at most 1, and a bound of their own would blur the duals.
        upper[structure.routes] = upper[lanes] = np.inf
        rows[program.rules["sourcing"].span] = several
        core = replace(program, lower=lower, upper=upper).part(columns, rows)
        if penalty:
            limits = np.flatnonzero(self._elastic[rows])
            slacks = limits, np.arange(len(limits)), np.where(np.isfinite(core.row_upper[limits]), -1.0, 1.0)
            core = core.with_columns(np.full(len(limits), penalty), np.full(len(limits), np.inf), slacks)
        if problem.probing:
            core = _with_probes(core, np.cumsum(rows)[program.rules["dispatch"].span] - 1)
        if switches:
            new, old = (program.entries(side) for side in switches)
            at, position = np.append(new[0], old[0]), np.append(new[1], old[1])
            kept = problem.rows[at]
            entries = (np.cumsum(rows) - 1)[at[kept]], position[kept], np.append(new[2], -old[2])[kept]
            cost = program.cost[switches[0]] - program.cost[switches[1]]
            core = core.with_columns(cost, np.full(len(cost), _PROBE_OPENING), _summed(entries))
        if not (solved := LinearProgram(core, self._deadline).solve()):
            return None
        duals = np.zeros(len(rows))
        lower[columns], duals[rows] = solved[0][: columns.sum()], solved[1]
        return lower, structure.with_lane_duals(program.cost, np.where(problem.rows, duals, 0.0))


def _with_probes(core: Matrix, rows: Indexes) -> Matrix:
    """A well-paid, optional demand of next to nothing in each of these rows."""
    reward, ones = 4 * np.max(core.cost, initial=1.0), np.ones(len(rows))
    return core.with_columns(-reward * ones, _PROBE_DEMAND * ones, (rows, np.arange(len(rows)), ones))


def _summed(entries: Entries) -> Entries:
    """With one entry for each cell, as HiGHS asks."""
    rows, columns, values = entries
    size = rows.max(initial=0) + 1
    cells, repeats = np.unique(columns * size + rows, return_inverse=True)
    return cells % size, cells // size, sums_at(repeats, values)
