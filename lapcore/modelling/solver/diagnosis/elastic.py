"""The program with its limits allowed to give, solved for the least that has to."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.highs import Deadline, solve_within
from lapcore.modelling.solver.matrix import Indexes, Matrix, Program
from lapcore.modelling.study.distances import Floats

SITE_LIMITS = {
    "throughput_capacity": "throughput_capacity",
    "throughput_capacity_cdc": "throughput_capacity",
    "storage_capacity": "storage_capacity",
    "max_customers": "max_customers",
}
# Doubling a limit costs 1. The user's own choice of a number of sites gives first, and demand gives last.
_SITE_COUNT, _IDLE_PLANT, _UNSERVED = 1e-3, 1e2, 1e4
_NOTHING = 1e-6


@dataclass(frozen=True, eq=False)
class Give:
    """One way for a rule to give: by `amount` times `weights`, in each of `rows`."""

    rule: str
    key: Hashable
    rows: Indexes
    weights: Floats
    cost: float
    amount: float = 0.0


@dataclass(frozen=True, eq=False)
class Stretched:
    x: Floats
    gives: list[Give]  # those that had to

    def of(self, *rules: str) -> list[Give]:
        return [give for give in self.gives if give.rule in rules]


def stretch(instance: Instance, program: Program, deadline: Deadline, *, split: bool) -> Stretched | None:
    """None if time runs out, or if no limit's giving would help. With `split`, demands may be shared."""
    gives, size = list(_gives(instance, program)), len(program.cost)
    integer = program.integer.copy()
    lower = program.lower.copy()
    if split:
        integer[program.sites[-1] + 1 :] = False
    if instance.network.scenario.open_rdcs is None and instance.network.opening_stock.empty:
        lower[program.sites] = program.upper[program.sites]  # then an open site is never in the way
    matrix = Matrix(
        cost=np.append(np.zeros(size), [give.cost for give in gives]),
        offset=0.0,
        lower=np.append(lower, np.zeros(len(gives))),
        upper=np.append(program.upper, np.full(len(gives), np.inf)),
        integer=np.append(integer, np.zeros(len(gives), dtype=bool)),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        rows=np.concatenate([program.rows, *(give.rows for give in gives)]),
        columns=np.append(
            program.columns, size + np.repeat(np.arange(len(gives)), [len(g.rows) for g in gives])
        ),
        values=np.concatenate([program.values, *(-give.weights for give in gives)]),
    )
    # Python hears of Ctrl+C only while HiGHS calls back.
    outcome = solve_within(
        matrix, matrix.lower, matrix.upper, deadline, on_bound=lambda _: False, mip_abs_gap=1e-4
    )
    if outcome.x is None or outcome.bound < 0.95 * matrix.objective(outcome.x) - 1e-3:
        return None
    amounts = zip(gives, outcome.x[size:].tolist(), strict=True)
    return Stretched(
        outcome.x[:size], [replace(give, amount=amount) for give, amount in amounts if amount > _NOTHING]
    )


def _gives(instance: Instance, program: Program) -> Iterator[Give]:
    network = instance.network

    def rows_of(rule: str) -> dict[Hashable, int]:
        block = program.rules.get(rule)
        return dict(zip(block.keys, range(block.span.start, block.span.stop), strict=True)) if block else {}

    def single(rule: str, key: Hashable, row: int, sign: float, cost: float) -> Give:
        return Give(rule, key, np.array([row]), np.array([sign]), cost)

    plants = np.array(list(rows_of("production_capacity").values()), dtype=int)
    running = plants[program.row_upper[plants] > 0]
    yield Give("production_capacity", None, running, program.row_upper[running], 1.0)
    for key, row in rows_of("production_capacity").items():
        if program.row_upper[row] == 0:
            yield single("idle_plant", key, row, 1.0, _IDLE_PLANT)
    for rule, column in SITE_LIMITS.items():
        block = program.rules[rule]
        sites = np.array([site for site, _ in block.keys], dtype=object)
        for site in dict.fromkeys(sites):
            rows = block.span.start + np.flatnonzero(sites == site)
            limit = network.sites.loc[site, column] / (
                1 if column == "max_customers" else instance.quantity_unit
            )
            yield Give(rule, site, rows, np.ones(len(rows)), 1 / (limit or 0.1))
    for row in rows_of("site_count").values():
        yield from (single("site_count", sign, row, sign, _SITE_COUNT) for sign in (1.0, -1.0))
    for key, row in rows_of("sourcing").items():
        yield single("sourcing", key, row, -1.0, _UNSERVED)
    balances = rows_of("depot_balance")
    for depot, product in dict.fromkeys(
        zip(network.opening_backlog.site, network.opening_backlog["product"], strict=True)
    ):
        yield single(
            "opening_backlog", depot, balances[depot, product, network.horizon.first], -1.0, 10 * _UNSERVED
        )
