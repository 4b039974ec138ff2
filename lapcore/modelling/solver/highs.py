"""Every call to HiGHS. It reports a refusal by a status and goes on, so each status is checked here."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from lapcore.modelling.solver.callbacks import raised_again
from lapcore.modelling.solver.deadline import Deadline, NoAnswer
from lapcore.modelling.solver.matrix import Entries, Indexes, Matrix, sums_at
from lapcore.modelling.study.distances import Floats

TOLERANCE = 1e-7
_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # no plan costs less than 0
_STOPPED = (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
_OPTIONS = {"output_flag": False, "mip_feasibility_tolerance": TOLERANCE}


@dataclass(frozen=True)
class Outcome:
    """The best solution found, if any, and a bound on all solutions: infinite if there are none."""

    x: Floats | None
    bound: float


class LinearProgram:
    """A matrix with its integers relaxed, which can be changed and solved again from the last basis."""

    def __init__(self, matrix: Matrix, deadline: Deadline) -> None:
        self._matrix = replace(
            matrix,
            lower=matrix.lower.copy(),
            upper=matrix.upper.copy(),
            integer=np.zeros_like(matrix.integer),
        )
        self._solver, self._deadline = _new_solver(self._matrix), deadline
        self._added: Entries = (np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))
        self._added_lower = np.zeros(0)

    def solve(self) -> tuple[Floats, Floats] | None:
        """The optimum and its duals, or None if there is no solution. Raises `NoAnswer` on any other end."""
        status = _run(self._solver, self._deadline)
        if status not in (*_INFEASIBLE, *_STOPPED):  # the last basis may be to blame
            _check(self._solver.clearSolver())
            status = _run(self._solver, self._deadline)
        if status in _INFEASIBLE:
            return None
        solution = self._solver.getSolution()
        if status != _Status.kOptimal or not (solution.value_valid and solution.dual_valid):
            raise NoAnswer
        return np.array(solution.col_value), np.array(solution.row_dual)

    def proven(self, duals: Floats) -> tuple[float, Floats]:
        """The bound that these duals prove, and the reduced costs, both worked out without HiGHS."""
        matrix, (rows, columns, values) = self._matrix, self._added
        constant, reduced = matrix.lagrangian(duals[: len(matrix.row_lower)])
        added = duals[len(matrix.row_lower) :].clip(0)
        reduced -= sums_at(columns, values * added[rows], len(reduced))
        return constant + (added * self._added_lower).sum() + matrix.least(
            reduced, matrix.lower, matrix.upper
        ), reduced

    def set_bounds(self, columns: Indexes, lower: Floats, upper: Floats) -> None:
        self._matrix.lower[columns], self._matrix.upper[columns] = lower, upper
        _check(self._solver.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def add_rows(self, at_least: Floats, entries: Entries) -> None:
        order = np.argsort(entries[0], kind="stable")
        rows, columns, values = entries[0][order], entries[1][order], entries[2][order]
        starts, upper = (
            np.searchsorted(rows, np.arange(len(at_least))).astype(np.int32),
            np.full(len(at_least), np.inf),
        )
        _check(
            self._solver.addRows(
                len(at_least), at_least, upper, len(rows), starts, columns.astype(np.int32), values
            )
        )
        before = self._added
        self._added = (
            np.append(before[0], len(self._added_lower) + rows),
            np.append(before[1], columns),
            np.append(before[2], values),
        )
        self._added_lower = np.append(self._added_lower, at_least)


def solve_within(
    matrix: Matrix,
    lower: Floats,
    upper: Floats,
    deadline: Deadline,
    *,
    start: Floats | None = None,
    on_solution: Callable[[Floats], None] | None = None,
    on_bound: Callable[[float], bool] | None = None,
    **options: Any,
) -> Outcome:
    """Solve with these bounds on the columns. `on_bound` hears of the bound, and returns whether to stop."""
    free = lower < upper
    live = np.bincount(matrix.rows[free[matrix.columns]], minlength=len(matrix.row_lower)) > 0
    used = matrix.activity(lower)
    broken = (used < matrix.row_lower - TOLERANCE) | (used > matrix.row_upper + TOLERANCE)
    if (broken & ~live).any() or (lower > upper).any():
        return Outcome(None, math.inf)
    if not free.any():
        return Outcome(lower, matrix.objective(lower))
    core = replace(matrix, lower=lower, upper=upper).part(free, live)

    def whole(values: Any) -> Floats:
        x = lower.copy()
        x[free] = values
        return x

    try:
        solver = _new_solver(core, mip_rel_gap=0.0, **options)
        if start is not None and ((lower - TOLERANCE <= start) & (start <= upper + TOLERANCE)).all():
            values = start[free].clip(core.lower, core.upper)
            _check(solver.setSolution(len(values), np.arange(len(values), dtype=np.int32), values))
        with raised_again() as watched:
            if on_solution:
                solver.cbMipImprovingSolution.subscribe(
                    watched(lambda event: on_solution(whole(event.data_out.mip_solution)))
                )
            if on_bound:
                solver.cbMipInterrupt.subscribe(
                    watched(lambda event: event.interrupt(on_bound(event.data_out.mip_dual_bound)))
                )
            status = _run(solver, deadline)
    except NoAnswer:
        return Outcome(None, -math.inf)
    if status in _INFEASIBLE:
        return Outcome(None, math.inf)
    info, solution, bound = solver.getInfo(), solver.getSolution(), -math.inf
    if core.integer.any() and status in _STOPPED and info.valid:
        bound = info.mip_dual_bound
    elif status == _Status.kOptimal and solution.dual_valid:
        constant, reduced = core.lagrangian(np.array(solution.row_dual))
        bound = constant + core.least(reduced, core.lower, core.upper)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Outcome(whole(solution.col_value) if found else None, bound)


def _check(status: Any) -> None:
    """A warning only says that entries below 1e-9 were dropped, which is within the tolerance on a row."""
    if status == highspy.HighsStatus.kError:
        raise NoAnswer


def _new_solver(matrix: Matrix, **options: Any) -> highspy.Highs:
    solver, size = highspy.Highs(), len(matrix.cost)
    for name, value in (_OPTIONS | options).items():
        _check(solver.setOptionValue(name, value))
    status = solver.passModel(
        size,
        len(matrix.row_lower),
        len(matrix.values),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        matrix.offset,
        matrix.cost,
        matrix.lower,
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        np.searchsorted(matrix.columns, np.arange(size + 1)).astype(np.int32),
        matrix.rows.astype(np.int32),
        matrix.values,
        matrix.integer.astype(np.int32),
    )
    _check(status)
    return solver


def _run(solver: highspy.Highs, deadline: Deadline) -> Any:
    """The model's status. Every loop of the search passes through here, and so ends at the deadline."""
    deadline.heed()  # HiGHS would still answer a problem that takes it no time
    _check(solver.setOptionValue("time_limit", solver.getRunTime() + deadline.left))
    return _Status.kSolveError if solver.run() == highspy.HighsStatus.kError else solver.getModelStatus()
