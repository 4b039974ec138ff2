"""Hands a matrix, or a part of it, to HiGHS."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from lapcore.modelling.solver.callbacks import raised_again
from lapcore.modelling.solver.matrix import Flags, Indexes, Matrix
from lapcore.modelling.study.distances import Floats

Status = highspy.HighsModelStatus
# No cost is negative, so nothing is unbounded.
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
TOLERANCE = 1e-7
_OPTIONS = {"output_flag": False, "mip_feasibility_tolerance": TOLERANCE, "infinite_cost": math.inf}


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf

    @property
    def left(self) -> float:
        return max(self.at - time.monotonic(), 0.0)

    def within(self, seconds: float) -> "Deadline":
        """This one, or so many seconds from now if that is sooner."""
        return Deadline(min(self.at, time.monotonic() + seconds))


@dataclass(frozen=True)
class Outcome:
    """The best solution found, if any, and a bound on all solutions: infinite if there are none."""

    x: Floats | None
    bound: float


def new_solver(matrix: Matrix, **options: Any) -> highspy.Highs:
    solver = highspy.Highs()
    for name, value in (_OPTIONS | options).items():
        solver.setOptionValue(name, value)
    size = len(matrix.cost)
    solver.passModel(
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
    return solver


def run(solver: highspy.Highs, deadline: Deadline) -> Any:
    solver.setOptionValue("time_limit", solver.getRunTime() + deadline.left)
    solver.run()
    return solver.getModelStatus()


def part(matrix: Matrix, columns: Flags, rows: Flags) -> Matrix:
    """Some columns and rows. The other columns stay at their lower bounds."""
    rest = np.where(columns, 0.0, matrix.lower)
    used = matrix.activity(rest)
    kept = columns[matrix.columns] & rows[matrix.rows]
    return Matrix(
        cost=matrix.cost[columns],
        offset=matrix.objective(rest),
        lower=matrix.lower[columns],
        upper=matrix.upper[columns],
        integer=matrix.integer[columns],
        row_lower=(matrix.row_lower - used)[rows],
        row_upper=(matrix.row_upper - used)[rows],
        rows=_renumbered(rows)[matrix.rows[kept]],
        columns=_renumbered(columns)[matrix.columns[kept]],
        values=matrix.values[kept],
    )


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
    core = part(replace(matrix, lower=lower, upper=upper), free, live)
    solver = new_solver(core, mip_rel_gap=0.0, **options)

    def whole(values: Any) -> Floats:
        x = lower.copy()
        x[free] = values
        return x

    if start is not None and ((lower - TOLERANCE <= start) & (start <= upper + TOLERANCE)).all():
        solver.setSolution(int(free.sum()), np.arange(free.sum(), dtype=np.int32), start[free])
    with raised_again() as watched:
        if on_solution:
            solver.cbMipImprovingSolution.subscribe(
                watched(lambda event: on_solution(whole(event.data_out.mip_solution)))
            )
        if on_bound:
            solver.cbMipInterrupt.subscribe(
                watched(lambda event: event.interrupt(on_bound(event.data_out.mip_dual_bound)))
            )
        status = run(solver, deadline)
    if status in INFEASIBLE:
        return Outcome(None, math.inf)
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if core.integer.any():
        trusted = status in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
        bound = info.mip_dual_bound if trusted else -math.inf
    else:
        bound = info.objective_function_value if status == Status.kOptimal else -math.inf
    return Outcome(whole(solver.getSolution().col_value) if found else None, bound)


def _renumbered(kept: Flags) -> Indexes:
    return np.cumsum(kept) - 1


def with_columns(
    matrix: Matrix, cost: Floats, upper: Floats, entries: tuple[Indexes, Indexes, Floats] | None = None
) -> Matrix:
    """More columns, continuous and from 0. `entries` are as `Matrix.entries` gives them."""
    rows, columns, values = entries or (np.zeros(0, dtype=int),) * 3
    order = np.argsort(columns, kind="stable")
    return Matrix(
        cost=np.append(matrix.cost, cost),
        offset=matrix.offset,
        lower=np.append(matrix.lower, np.zeros(len(cost))),
        upper=np.append(matrix.upper, upper),
        integer=np.append(matrix.integer, np.zeros(len(cost), dtype=bool)),
        row_lower=matrix.row_lower,
        row_upper=matrix.row_upper,
        rows=np.append(matrix.rows, rows[order]),
        columns=np.append(matrix.columns, len(matrix.cost) + columns[order]),
        values=np.append(matrix.values, values[order]),
    )
