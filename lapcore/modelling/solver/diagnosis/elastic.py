"""The elastic program: the model with slack on its limits, solved for the least slack that gives a plan."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.chords import solve_with_roots
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.matrix import Indexes
from lapcore.modelling.solver.program import Program
from lapcore.modelling.study.distances import Floats

# Doubling a limit costs 1. The user's own choice of a number of sites yields first, and demand last.
_SITE_COUNT, _IDLE_PLANT, _UNSERVED = 1e-3, 1e2, 1e4
_NOTHING = 1e-6


@dataclass(frozen=True, eq=False)
class Slack:
    """One way to relax a rule: by `amount` times `weights`, in each of `rows`."""

    rule: str
    key: Hashable
    rows: Indexes
    weights: Floats
    cost: float
    amount: float = 0.0


@dataclass(frozen=True, eq=False)
class ElasticSolution:
    x: Floats
    slacks: list[Slack]  # those that it needs

    def of(self, rule: str) -> list[Slack]:
        return [slack for slack in self.slacks if slack.rule == rule]


def solve_elastic(
    instance: Instance, program: Program, deadline: Deadline, *, split: bool
) -> ElasticSolution | None:
    """None if time runs out, or if no slack would help. With `split`, demands may be shared."""
    slacks, size, cuts = list(_slacks(instance, program)), len(program.cost), program.rows_of(*program.cuts)
    # A site whose opening can break no rule may as well be open. Its openings and closings just follow.
    locks = program.up_locks() & ~program.rows_of("site_changes")[program.rows]
    harmless = np.setdiff1d(program.gates, program.columns[locks])
    lower = program.lower.copy()
    lower[harmless] = program.upper[harmless]
    relaxed = replace(
        program,
        cost=np.zeros(size),
        lower=lower,
        integer=program.integer & ~(program.where("kind", "route") & split),
        row_lower=np.where(cuts, -np.inf, program.row_lower),
        row_upper=np.where(cuts, np.inf, program.row_upper),
    )
    entries = (
        np.concatenate([slack.rows for slack in slacks]),
        np.repeat(np.arange(len(slacks)), [len(slack.rows) for slack in slacks]),
        np.concatenate([-slack.weights for slack in slacks]),
    )
    matrix = relaxed.with_columns(
        np.array([slack.cost for slack in slacks]), np.full(len(slacks), np.inf), entries
    )
    # Python hears of Ctrl+C only while HiGHS calls back.
    outcome = solve_with_roots(matrix, program.roots, deadline, on_bound=lambda _: False, mip_abs_gap=1e-4)
    if outcome.x is None or outcome.bound < 0.95 * matrix.objective(outcome.x) - 1e-3:
        return None
    amounts = zip(slacks, outcome.x[size:].tolist(), strict=True)
    return ElasticSolution(
        outcome.x[:size], [replace(s, amount=amount) for s, amount in amounts if amount > _NOTHING]
    )


def _slacks(instance: Instance, program: Program) -> Iterator[Slack]:
    network = instance.network

    def rows_of(rule: str) -> dict[Any, int]:
        block = program.rules.get(rule)
        return dict(zip(block.keys, range(block.span.start, block.span.stop), strict=True)) if block else {}

    def single(rule: str, key: Hashable, row: int, sign: float, cost: float) -> Slack:
        return Slack(rule, key, np.array([row]), np.array([sign]), cost)

    plants, capacity = rows_of("production_capacity"), network.capacity.stack().to_dict()
    sizes = np.array([capacity[plant, max(t, 1)] for plant, t in plants]) / instance.quantity_unit
    yield Slack(
        "production_capacity",
        None,
        np.array(list(plants.values()), dtype=int)[sizes > 0],
        sizes[sizes > 0],
        1.0,
    )
    for (key, row), size in zip(plants.items(), sizes, strict=True):
        if size == 0:
            yield single("idle_plant", key, row, 1.0, _IDLE_PLANT)
    for limit in (limit for feature in instance.features for limit in feature.limits):
        given, by_name = (
            limit.of(network) / (instance.quantity_unit if limit.quantity else 1),
            defaultdict(list),
        )
        for key, row in rows_of(limit.rule).items():
            by_name[key[0] if isinstance(key, tuple) else key].append(row)
        for name, rows in by_name.items():
            signs = np.where(np.isfinite(program.row_upper[rows]), 1.0, -1.0)
            yield Slack(limit.rule, name, np.array(rows), signs, 1 / min(given[name] or 0.1, program.reach))
    for row in rows_of("site_count").values():
        yield from (single("site_count", sign, row, sign, _SITE_COUNT) for sign in (1.0, -1.0))
    for key, row in rows_of("sourcing").items():
        yield single("sourcing", key, row, -1.0, _UNSERVED)
    balances, owed = rows_of("balance"), network.opening_backlog
    for depot, product in dict.fromkeys(zip(owed.site, owed["product"], strict=True)):
        yield single(
            "opening_backlog", depot, balances[depot, product, network.horizon.first], -1.0, 10 * _UNSERVED
        )
