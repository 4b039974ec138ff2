"""The inputs that a sensitivity varies, one at a time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lapcore.analysis.whatif.changes import FACTORS, change
from lapcore.analysis.whatif.footprint import capitalised
from lapcore.problems import InputError, Problem
from lapcore.study.scenario import Scenario

DEMAND = (0.95, 0.97, 1.03, 1.05)  # the paper's
FREIGHT = FIXED_COST = (0.8, 1.2)
MAX_STEPS = 200

Factors = Sequence[float] | None


class Step(NamedTuple):
    """One input, multiplied by a factor."""

    driver: str  # a field of Scenario
    factor: float

    @property
    def words(self) -> str:
        return FACTORS[self.driver]

    @property
    def name(self) -> str:
        return capitalised(f"{self.words} {change(self.factor)}")

    def on(self, base: Scenario) -> Scenario:
        return base.replace(name=self.name, **{self.driver: getattr(base, self.driver) * self.factor})


def steps_of(demand: Factors, freight: Factors, fixed_cost: Factors) -> list[Step]:
    """By input and in rising order, without repeats or the factor 1. If no input is named, all are varied."""
    if demand is None and freight is None and fixed_cost is None:
        demand, freight, fixed_cost = DEMAND, FREIGHT, FIXED_COST
    named = {"demand_factor": demand, "freight_factor": freight, "fixed_cost_factor": fixed_cost}
    given = {driver: factors for driver, factors in named.items() if factors is not None}
    steps = []
    for driver, factors in given.items():
        for factor in factors:
            if not 0 <= factor < math.inf:
                cause = f"A factor on {FACTORS[driver]} is {factor:g}."
                raise InputError(Problem(cause, "Use factors of at least 0, such as 0.95 for −5%."))
        steps += [Step(driver, factor) for factor in sorted({round(float(f), 6) for f in factors} - {1.0})]
    if len(steps) > MAX_STEPS:
        raise InputError(Problem(f"That is {len(steps):,} runs.", f"Ask for at most {MAX_STEPS}."))
    return steps


def factor_range(low: float, high: float, step: float) -> list[float]:
    """The factors for changes from `low` to `high` percent, both included."""
    if not (-100 <= low <= high < math.inf and step > 0 and (high - low) / step <= MAX_STEPS):
        raise InputError(
            Problem(
                f"There is no range from {low:g}% to {high:g}% in steps of {step:g}%.",
                f"Put the lower end first, at −100% or above, and use at most {MAX_STEPS} steps above 0.",
            )
        )
    percents = [low + step * count for count in range(math.ceil(round((high - low) / step, 6)))]
    return [round(1 + percent / 100, 6) for percent in (*percents, high)]
