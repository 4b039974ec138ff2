"""The cheapest flows through a given choice of sites, with demands free to split: a linear program.

Nearly every demand takes the route that is cheapest at the duals of supply. So HiGHS gets the flows, and only
the demands that have several routes in the working set. Column generation adds the other routes that pay.
"""

from dataclasses import dataclass, replace

import numpy as np

from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.highs import TOLERANCE, LinearProgram
from lapcore.modelling.solver.matrix import Entries, Flags, Indexes, Matrix, sums_at
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_PROBE_DEMAND = 1e-4  # of a mean demand
_PROBE_OPENING = 0.01  # of a site


@dataclass(frozen=True, eq=False)
class Routing:
    bound: float  # no solution within `lower` and `upper` is cheaper; `x` costs that, but for rounding
    x: Floats
    lower: Floats
    upper: Floats
    duals: Floats
    reduced: Floats  # for each route, by how much taking it raises the bound
    working: Flags  # the routes that HiGHS was given


class Router:
    def __init__(self, structure: Structure, estimate: Floats, deadline: Deadline) -> None:
        """`estimate` is a first idea of what each route costs with its supply."""
        self._structure, self._deadline, self._estimate = structure, deadline, estimate

    def route(self, chosen: Floats) -> Routing | None:
        """The flows with this choice of sites, or None if there are none."""
        routing = self._generate_columns(*self._structure.bounds_with(chosen), probing=False)
        if routing and np.isinf(routing.bound):
            raise NoAnswer
        return routing

    def duals(self, chosen: Floats, available: Floats) -> Floats | None:
        """Duals of the coupling rows for this choice, that also say what supply costs at the shut sites.

        A solver may put any dual on a depot that ships nothing. So all available sites may hold goods, and
        each gets a probe: a minute demand that pays well. Duals give a true bound, however they were found.
        """
        structure = self._structure
        lower, upper = structure.bounds_with(chosen)
        lower[structure.choices], upper[structure.choices] = 0.0, available
        gates = structure.program.gates
        lower[gates] = upper[gates]
        routing = self._generate_columns(lower, upper, probing=True)
        if routing is None:
            return None
        return np.where(structure.coupling, self._with_limits_probed(routing, chosen[gates]), 0.0)

    def _with_limits_probed(self, routing: Routing, opened: Floats) -> Floats:
        """A shut site's limits have no duals, which makes it look better than it is.

        So each opens by a fraction, and that much of every demand that it could serve for less may switch to
        it.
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
        solved = self._solve(routing.working, lower, upper, True, switches)
        return solved[1] if solved else routing.duals

    def _generate_columns(self, lower: Floats, upper: Floats, probing: bool) -> Routing | None:
        structure, program = self._structure, self._structure.program
        routes, demands = structure.routes, structure.demands
        barred = np.where(upper[routes] > 0, 0.0, np.inf)
        if np.isinf(structure.least(barred)).any():
            return None
        working, extra = np.zeros(len(routes), dtype=bool), 1
        while True:
            for _ in range(extra):
                working[structure.first_least(np.where(working, np.inf, self._estimate + barred))] = True
            working &= barred == 0
            if solved := self._solve(working, lower, upper, probing):
                break
            if (working | (barred > 0)).all():
                return None
            extra = working.sum() // (demands[-1] + 1) + 1
        while True:
            x, duals = solved
            constant, reduced = program.lagrangian(duals)
            costs = reduced[routes] + barred
            best = structure.first_least(costs)
            saving = structure.least(np.where(working, costs, np.inf)) - costs[best]
            if not (joining := best[saving > TOLERANCE]).size:
                break
            working[joining] = True
            if not (solved := self._solve(working, lower, upper, probing)):
                raise NoAnswer
        if probing:
            self._estimate = reduced[routes]
        rest = program.choice < 0
        bound = constant + costs[best].sum() + program.least(reduced[rest], lower[rest], upper[rest])
        return Routing(bound, x, lower, upper, duals, costs - costs[best][demands], working)

    def _solve(
        self,
        working: Flags,
        lower: Floats,
        upper: Floats,
        probing: bool,
        switches: tuple[Indexes, Indexes] | None = None,
    ) -> tuple[Floats, Floats] | None:
        """The solution with only these routes, and its duals. `switches` pairs new routes with old."""
        structure, program = self._structure, self._structure.program
        several = np.bincount(structure.demands, working) > 1
        lanes = structure.lane_columns[program.upper[structure.lane_columns] > 0]
        columns = lower < upper
        columns[structure.routes], columns[lanes] = working & several[structure.demands], True
        lower, upper = lower.copy(), upper.copy()
        lower[structure.routes[working & ~several[structure.demands]]] = 1.0
        # Their sum is at most 1, and a bound of their own would blur the duals.
        upper[structure.routes] = upper[lanes] = np.inf
        rows = structure.coupling | structure.site_rows
        if probing:  # all sites are open, whatever their number, and none is held to a minimum
            rows &= ~structure.site_rows | (
                np.bincount(program.rows, columns[program.columns], len(rows)) > 0
            )
            rows &= ~structure.opposing | (program.row_lower == program.row_upper)
        priced = rows.copy()
        rows[program.rules["sourcing"].span] = several
        core = replace(program, lower=lower, upper=upper).part(columns, rows)
        if probing:
            core = _with_probes(core, np.cumsum(rows)[program.rules["dispatch"].span] - 1)
        if switches:
            new, old = (program.entries(side) for side in switches)
            at, position = np.append(new[0], old[0]), np.append(new[1], old[1])
            kept = priced[at]
            entries = (np.cumsum(rows) - 1)[at[kept]], position[kept], np.append(new[2], -old[2])[kept]
            cost = program.cost[switches[0]] - program.cost[switches[1]]
            core = core.with_columns(cost, np.full(len(cost), _PROBE_OPENING), _summed(entries))
        if not (solved := LinearProgram(core, self._deadline).solve()):
            return None
        duals = np.zeros(len(rows))
        lower[columns], duals[rows] = solved[0][: columns.sum()], solved[1]
        return lower, structure.with_lane_duals(program.cost, np.where(priced, duals, 0.0))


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
