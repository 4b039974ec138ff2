"""How near a plan can come to the targets and the cap, where those are what leaves no plan."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.solver.deadline import Deadline, OutOfTime
from lapcore.modelling.solver.matrix import sums_at
from lapcore.modelling.solver.optimiser import Optimiser
from lapcore.modelling.solver.program import Program, compile_program
from lapcore.modelling.study.distances import Floats

_SECONDS = 20.0  # for each
_GAP = 2e-4


class _Met(Exception):
    """The goal is met, so there is no need to do better."""


def without_goals(instance: Instance) -> Instance:
    return replace(instance, features=tuple(feature for feature in instance.features if not feature.goal))


def unmet_goals(instance: Instance, deadline: Deadline) -> Iterator[Finding]:
    """Each goal in turn is made the objective, with those before it kept as far as they can be.

    Nothing is found if the other rules leave no plan either.
    """
    if not (goals := sorted((f.goal for f in instance.features if f.goal), key=lambda goal: goal.order)):
        return
    try:
        program = compile_program(instance, deadline)
    except OutOfTime:
        return
    goals = [goal for goal in goals if goal.rule in program.rules]  # a price on CO2 alone sets no cap
    asked = program.row_upper
    kept = np.where(program.rows_of(*(goal.rule for goal in goals)), np.inf, asked)
    for goal in goals:
        least: dict[Any, float] = {}
        sure = True
        block = program.rules[goal.rule]
        for row, key in enumerate(block.keys, start=block.span.start):
            found, bound = _least(
                instance, replace(program, row_upper=kept.copy()), row, asked[row], deadline
            )
            if found == math.inf:
                return
            kept[row] = max(asked[row], found * (1 + 1e-9))
            if found > asked[row] * (1 + 1e-9) + 1e-9:
                least[key], sure = found * instance.quantity_unit, sure and found - bound <= 2 * _GAP * found
        if least:
            yield goal.unmet(
                instance.network, least, "that any plan reaches" if sure else "found in the time"
            )


def _least(
    instance: Instance, program: Program, row: int, asked: float, deadline: Deadline
) -> tuple[float, float]:
    """The least that the row's sum was brought to, unless that is what was `asked`, and a bound on it."""
    own = program.rows == row
    weights = sums_at(program.columns[own], program.values[own], len(program.cost))
    scale = SCALED_LOGISTICS_COST / max(asked, weights.max())
    network = replace(instance.network, scenario=instance.network.scenario.replace(gap=_GAP))

    def heed(x: Floats) -> None:
        if (weights * x).sum() <= asked:
            raise _Met

    optimiser = Optimiser(
        replace(instance, network=network),
        replace(program, cost=weights * scale),
        deadline.within(_SECONDS),
        on_better=heed,
        on_phase=lambda _: None,
    )
    with suppress(_Met):
        optimiser.run()
    return math.inf if optimiser.x is None else float((weights * optimiser.x).sum()), optimiser.bound / scale
