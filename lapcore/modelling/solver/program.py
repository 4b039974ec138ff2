"""Reads the Pyomo model's matrix, with what the formulation declares of its columns and rows."""

import gc
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import Constraint, Var

from lapcore.modelling.formulation.build import formulate
from lapcore.modelling.formulation.builder import Builder, Declared, Kind
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.matrix import Flags, Indexes, Matrix, sums_at
from lapcore.modelling.solver.roots import Roots
from lapcore.modelling.study.distances import Floats
from lapcore.problems import InputError, Problem

_LARGEST_ENTRY = 1e12


@dataclass(frozen=True, eq=False)
class Block:
    """Where a Pyomo variable or rule lies among the columns or rows, and its index."""

    span: slice
    keys: list[Any]


@dataclass(frozen=True, eq=False)
class Program(Matrix):
    """The whole model. The columns of the kind site come first."""

    variables: dict[str, Block]
    rules: dict[str, Block]
    declared: dict[str, Declared]
    cuts: set[str]  # the rules that only tighten it
    flows: dict[str, pd.DataFrame]  # by variable: the row of the plan's flows for each column
    share_columns: Indexes  # of each route
    open_columns: dict[tuple[str, int], int]  # by site and period
    impossible: bool  # a rule with no variables in it does not hold
    roots: Roots = None  # type: ignore[assignment]  # set last, since it is read off all the rest

    def where(self, attribute: str, value: Kind | bool = True) -> Flags:
        """The columns of the variables that are declared so."""
        flags = np.zeros(len(self.cost), dtype=bool)
        for name, block in self.variables.items():
            flags[block.span] = getattr(self.declared[name], attribute) == value
        return flags

    def rows_of(self, *rules: str) -> Flags:
        flags = np.zeros(len(self.row_lower), dtype=bool)
        for rule in self.rules.keys() & rules:
            flags[self.rules[rule].span] = True
        return flags

    @cached_property
    def gates(self) -> Indexes:
        """The columns that open sites."""
        return np.arange(len(self.cost))[self.variables["open"].span]

    @cached_property
    def switches(self) -> Indexes:
        """The binaries that let goods flow, at a cost."""
        return np.flatnonzero(self.where("avoided") & self.integer)

    @cached_property
    def choice(self) -> Indexes:
        """For each column, the `sourcing` row in which it is one of the choices, or -1."""
        entries = self.rows_of("sourcing")[self.rows]
        choice = np.full(len(self.cost), -1)
        choice[self.columns[entries]] = self.rows[entries]
        return choice


def compile_program(instance: Instance, deadline: Deadline) -> Program:
    """Raises `OutOfTime` if the deadline passes first."""
    # Millions of small objects are made and none dies, so the collector would only walk them again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        program = _read(formulate(instance, deadline.heed))
    finally:
        if collecting:
            gc.enable()
    _refuse_vast(program)
    return program


def _read(builder: Builder) -> Program:
    """Every expression is a flat sum of terms, so it is read off directly.

    Pyomo's general compiler takes several times as long, and drops the columns and rows that it finds idle.
    """
    model, declared = builder.model, builder.declared
    components = sorted(
        model.component_objects(Var), key=lambda variable: declared[variable.name].kind != "site"
    )
    variables, variable_blocks = _listed(components)
    constraints, rule_blocks = _listed(list(model.component_objects(Constraint)))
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
    lower, upper, integer = np.concatenate(
        [_bounds(variables[block.span]) for block in variable_blocks.values()]
    ).T.copy()
    magnitudes = builder.instance.magnitudes
    program = Program(
        cost=sums_at(*terms_of([model.cost.expr.args]), len(variables)),
        offset=0.0,
        lower=lower,
        upper=np.where(np.isnan(upper), np.inf, upper),
        integer=integer == 1,
        row_lower=np.array([-np.inf if low is None else low for low in lows], dtype=float),
        row_upper=np.array([np.inf if high is None else high for high in highs], dtype=float),
        rows=cells % len(sums),
        columns=cells // len(sums),
        values=values,
        reach=magnitudes.all_goods * (len(builder.horizon.all_periods) if magnitudes.revisited else 1),
        variables=variable_blocks,
        rules={name.removeprefix("rule_"): block for name, block in rule_blocks.items()},
        declared=declared,
        cuts=builder.cuts,
        flows=builder.flows,
        share_columns=columns_of(builder.shares),
        open_columns=dict(
            zip(builder.is_open, columns_of(list(builder.is_open.values())).tolist(), strict=True)
        ),
        impossible=builder.impossible,
    )
    levels = np.r_[(slice(0), *(program.variables[name].span for name in builder.roots))]
    roots = Roots.of(program, levels, np.flatnonzero(program.rows_of(*builder.roots)), program.choice)
    return replace(program, roots=roots)


def _listed(components: list[Any]) -> tuple[list[Any], dict[str, Block]]:
    members: list[Any] = []
    blocks = {}
    for component in components:
        blocks[component.name] = Block(
            slice(len(members), len(members) + len(component)), list(component.keys())
        )
        members += component.values()
    return members, blocks


def _bounds(members: list[Any]) -> Floats:
    """Each member's lower bound, upper bound, and whether it is an integer.

    Asking each for its bounds would add a fifth to the build. So where all store the same, one answers.
    """
    alike = len(set(map(attrgetter("_lb", "_ub", "_fixed"), members))) == 1 and not members[0].fixed
    alike = alike and len(set(map(id, map(attrgetter("_domain"), members)))) == 1
    rows = [
        (*((v.value,) * 2 if v.fixed else v.bounds), v.is_integer())
        for v in (members[:1] if alike else members)
    ]
    return np.broadcast_to(np.array(rows, dtype=float).reshape(-1, 3), (len(members), 3))


def _refuse_vast(program: Program) -> None:
    """HiGHS refuses such a matrix, or worse, calls a wrong bound optimal."""
    vast = ~(np.abs(program.values) <= _LARGEST_ENTRY)
    if vast.any():
        row = program.rows[vast][0]
        rule = next(
            name for name, block in program.rules.items() if block.span.start <= row < block.span.stop
        )
        cause = f"The numbers of the rule {rule} are more than {_LARGEST_ENTRY:.0e} times an average order."
        raise InputError(
            Problem(f"{cause} The solver cannot be trusted with that.", "Count them in a larger unit.")
        )
