"""The best solution so far, and how good a solution must be to beat it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.highs import Deadline, solve_within
from lapcore.modelling.solver.matrix import Program
from lapcore.modelling.study.distances import Floats

_TIE_BREAK = 1e-6


class Incumbent:
    def __init__(self, instance: Instance, program: Program, on_better: Callable[[Floats], None]) -> None:
        self.x: Floats | None = None
        self.objective = math.inf
        self.tolerance = 0.0  # the gap asked for, in the solver's money
        self._program, self._on_better = program, on_better
        self._gap = instance.network.scenario.gap
        self._logistics = program.cost.copy()
        making = instance.production.making.to_numpy() * instance.quantity_unit / instance.money_unit
        self._logistics[program.variables["made"].span] -= making
        self._logistics[program.variables["late"].span] = 0.0
        # Where stock or lateness is free, there is none beyond need.
        cost = program.cost.copy()
        for name in ("stock", "late"):
            free = cost[program.variables[name].span]
            free[free == 0] = _TIE_BREAK
        self._tidy = replace(program, cost=cost)

    @property
    def cutoff(self) -> float:
        """No solution at or above this is worth looking for."""
        return self.objective - self.tolerance

    def offer(self, x: Floats) -> None:
        """Keep a solution if it is the best. Its choices are made exact first, and its flows solved again."""
        program = self._program
        if program.objective(x) >= self.objective - noise(program.objective(x)):
            return
        settled = program.integer | (program.choice >= 0)
        values = np.where(program.integer, x.round(), x.clip(0))
        lower, upper = np.where(settled, values, program.lower), np.where(settled, values, program.upper)
        exact = solve_within(self._tidy, lower, upper, Deadline()).x
        if exact is None:  # split shares may have to move too, where a site was a hair short of open or shut
            lower, upper = (np.where(program.integer, values, end) for end in (program.lower, program.upper))
            exact = solve_within(self._tidy, lower, upper, Deadline()).x
        if exact is None or program.objective(exact) >= self.objective:
            return
        self.x, self.objective = exact, program.objective(exact)
        # A little inside the gap, since the next solution's logistics cost may be a little lower.
        self.tolerance = max(
            0.99 * self._gap * ((self._logistics * exact).sum() + program.offset), noise(self.objective)
        )
        self._on_better(exact)


def noise(objective: float) -> float:
    """A difference in the objective that is only rounding."""
    return 1e-6 + 1e-11 * abs(objective)
