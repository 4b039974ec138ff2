"""The best solution so far, and how good a solution must be to beat it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.highs import TOLERANCE, solve_within
from lapcore.modelling.solver.matrix import Flags, Indexes
from lapcore.modelling.solver.program import Program
from lapcore.modelling.study.distances import Floats

ZERO = 1e-9  # in the solver's units: what is left of a subtraction, not a flow
_TIE_BREAK = 1e-6
_SECONDS_OF_GRACE = 2.0  # after the deadline, to make a last solution exact


class Incumbent:
    def __init__(
        self, program: Program, gap_on: Floats, deadline: Deadline, on_better: Callable[[Floats], None]
    ) -> None:
        """`gap_on` is what each column adds to the gap that is allowed."""
        self.x: Floats | None = None
        self.objective = math.inf
        self.tolerance = 0.0  # the gap asked for, in the solver's money
        self._program, self._gap_on, self._on_better = program, gap_on, on_better
        self._deadline = Deadline(deadline.at + _SECONDS_OF_GRACE)
        self._settled = program.integer | (program.choice >= 0)
        free = program.where("avoided") & (program.cost == 0)
        cuts = program.rows_of(*program.cuts)
        self._tidy = replace(
            program,
            cost=np.where(free, _TIE_BREAK, program.cost),
            row_lower=np.where(cuts, -np.inf, program.row_lower),
            row_upper=np.where(cuts, np.inf, program.row_upper),
        )

    @property
    def cutoff(self) -> float:
        """No solution at or above this is worth looking for."""
        return self.objective - self.tolerance

    def best(self) -> tuple[Floats | None, float]:
        return self.x, self.cutoff

    def offer(self, x: Floats) -> None:
        """Keep a solution if it is the best. Its choices are made exact first, and its flows solved again."""
        program, roots = self._program, self._program.roots
        values = roots.exact(np.where(program.integer, x.round(), x.clip(0)))
        values[program.switches] = x[program.switches] > TOLERANCE
        if (objective := program.objective(roots.exact(x))) >= self.objective - noise(objective):
            return
        exact = self._with_flows(self._tidy, values, self._settled)
        if exact is None:
            # Split shares may have to move too, where a site was a hair short of open, shut or full.
            exact = self._with_flows(
                roots.with_tangents(self._tidy, roots.loads(values)), values, program.integer
            )
        while exact is not None and len(idle := self._idle_switches(exact)):
            exact[idle] = 0.0
            exact = self._with_flows(self._tidy, roots.exact(exact), self._settled)
        if exact is not None:
            self.keep(exact)
        elif not self._deadline.left:
            self.keep(values)  # the audit will judge it

    def _with_flows(self, program: Program, values: Floats, fixed: Flags) -> Floats | None:
        lower, upper = (np.where(fixed, values, end) for end in (program.lower, program.upper))
        if fixed is self._settled:
            lower[program.roots.levels] = upper[program.roots.levels] = values[program.roots.levels]
        return solve_within(program, lower, upper, self._deadline).x

    def _idle_switches(self, x: Floats) -> Indexes:
        """The binaries that are on for no reason. The plan would not show what they cost."""
        on = self._program.switches[x[self._program.switches] > 0.5]
        if not len(on):
            return on
        rows, position, values = self._tidy.entries(on)
        without = self._tidy.activity(x)[rows] - values
        broken = (without > self._tidy.row_upper[rows] + ZERO) & (values < 0)
        broken |= (without < self._tidy.row_lower[rows] - ZERO) & (values > 0)
        return on[np.bincount(position, broken, len(on)) == 0]

    def keep(self, x: Floats) -> None:
        """Keep an exact solution if it is the best."""
        x = self._program.roots.exact(np.where(x > ZERO, x, 0.0))
        if self._program.objective(x) < self.objective:
            self.x, self.objective = x, self._program.objective(x)
            # A little inside the gap, since the next solution's logistics cost may be a little lower.
            self.tolerance = max(0.99 * (self._gap_on * x).sum(), noise(self.objective))
            self._on_better(x)


def noise(objective: float) -> float:
    """A difference in the objective that is only rounding."""
    return 1e-6 + 1e-11 * abs(objective)
