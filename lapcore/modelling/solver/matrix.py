"""The Pyomo formulation as arrays, which is how HiGHS gets it."""

import gc
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyomo.core import Constraint, Var

from lapcore.modelling.formulation.build import Formulation, formulate
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.study.distances import Floats

Indexes = NDArray[np.integer]
Flags = NDArray[np.bool_]


def sums_at(places: Indexes, values: Floats, size: int = 0) -> Floats:
    """The sum of the values at each place."""
    return np.asarray(np.bincount(places, values, size), dtype=float)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost·x + offset, with row_lower <= Ax <= row_upper. The entries of A are sorted by column."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    rows: Indexes
    columns: Indexes
    values: Floats

    def objective(self, x: Floats) -> float:
        return float((self.cost * x).sum()) + self.offset  # BLAS would start threads, which takes longer

    def activity(self, x: Floats) -> Floats:
        return sums_at(self.rows, self.values * x[self.columns], len(self.row_lower))

    def entries(self, columns: Indexes) -> tuple[Indexes, Indexes, Floats]:
        """The entries of some columns: their rows, the column's position among those given, and values."""
        starts, ends = (np.searchsorted(self.columns, columns, side) for side in ("left", "right"))
        position = np.repeat(np.arange(len(columns)), ends - starts)
        at = np.arange(len(position)) + (ends - np.cumsum(ends - starts))[position]
        return self.rows[at], position, self.values[at]

    def priced(self, duals: Floats) -> Floats:
        """What each column is worth at these row prices."""
        return sums_at(self.columns, self.values * duals[self.rows], len(self.cost))


@dataclass(frozen=True, eq=False)
class Block:
    """Where a Pyomo variable or rule lies among the columns or rows, and its index."""

    span: slice
    keys: list[Any]


@dataclass(frozen=True, eq=False)
class Program(Matrix):
    variables: dict[str, Block]
    rules: dict[str, Block]
    share_columns: Indexes  # of each route
    open_columns: dict[tuple[str, int], int]  # by site and period
    impossible: bool  # a rule with no variables in it does not hold

    @cached_property
    def sites(self) -> Indexes:
        """The columns that open sites."""
        return np.arange(len(self.cost))[self.variables["open"].span]

    @cached_property
    def choice(self) -> Indexes:
        """For each column, the `sourcing` row in which it is one of the choices, or -1."""
        span = self.rules["sourcing"].span
        entries = (self.rows >= span.start) & (self.rows < span.stop)
        choice = np.full(len(self.cost), -1)
        choice[self.columns[entries]] = self.rows[entries]
        return choice


def compile_program(instance: Instance) -> Program:
    # Millions of small objects are made and none dies, so the collector would only walk them again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(formulate(instance))
    finally:
        if collecting:
            gc.enable()


def _read(formulation: Formulation) -> Program:
    """Every expression is a flat sum of terms, so it is read off directly.

    Pyomo's general compiler takes several times as long, and drops the columns and rows that it finds idle.
    """
    variables, variable_blocks = _listed(formulation.model, Var)
    constraints, rule_blocks = _listed(formulation.model, Constraint)
    addresses = pd.Index(np.fromiter(map(id, variables), np.int64, len(variables)))

    def columns_of(some: list[Any]) -> Indexes:
        return addresses.get_indexer(np.fromiter(map(id, some), np.int64, len(some)))

    def terms_of(sums: list[list[Any]]) -> tuple[Indexes, Floats]:
        flat = list(chain.from_iterable(map(attrgetter("args"), chain.from_iterable(sums))))
        return columns_of(flat[1::2]), np.array(flat[0::2], dtype=float)

    lows, bodies, highs = zip(*(row.to_bounded_expression() for row in constraints), strict=True)
    sums = [body.args for body in bodies]
    columns, values = terms_of(sums)
    rows = np.repeat(np.arange(len(sums)), [len(terms) for terms in sums])
    cells, repeats = np.unique(columns * len(sums) + rows, return_inverse=True)
    values = sums_at(repeats, values)
    cells, values = cells[values != 0], values[values != 0]

    lower, upper, integer = (
        np.zeros(len(variables)),
        np.zeros(len(variables)),
        np.zeros(len(variables), dtype=bool),
    )
    for name, block in variable_blocks.items():
        members = variables[block.span]
        # Only the few site and depot choices have bounds of their own; the rest take those of their domain.
        distinct = members if name in ("open", "serves") else members[:1]
        if members:
            lower[block.span], upper[block.span] = np.array(
                [variable.bounds for variable in distinct], dtype=float
            ).T
            integer[block.span] = members[0].is_integer()
    return Program(
        cost=sums_at(*terms_of([formulation.model.variable_cost.expr.args]), len(variables)),
        offset=formulation.model.constant_cost.value,
        lower=lower,
        upper=np.where(np.isnan(upper), np.inf, upper),
        integer=integer,
        row_lower=np.array([-np.inf if low is None else low for low in lows], dtype=float),
        row_upper=np.array([np.inf if high is None else high for high in highs], dtype=float),
        rows=cells % len(sums),
        columns=cells // len(sums),
        values=values,
        variables=variable_blocks,
        rules=rule_blocks,
        share_columns=columns_of(formulation.shares),
        open_columns=dict(
            zip(formulation.is_open, columns_of(list(formulation.is_open.values())).tolist(), strict=True)
        ),
        impossible=formulation.impossible,
    )


def _listed(model: Any, kind: type) -> tuple[list[Any], dict[str, Block]]:
    members: list[Any] = []
    blocks = {}
    for component in model.component_objects(kind):
        blocks[component.name] = Block(
            slice(len(members), len(members) + len(component)), list(component.keys())
        )
        members += component.values()
    return members, blocks
