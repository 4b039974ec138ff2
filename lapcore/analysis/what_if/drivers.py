"""The inputs that a sensitivity varies, one at a time."""

import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any, NamedTuple

from lapcore.analysis.what_if.changes import FACTORS, change
from lapcore.analysis.what_if.footprint import capitalised
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError, Problem

DEMAND = (0.95, 0.97, 1.03, 1.05)  # the paper's
FREIGHT = FIXED_COST = (0.8, 1.2)
MAX_STEPS = 200
_DEFAULT_STEPS = 4
_NUMBER = r"[-+]?\d{0,9}\.?\d{1,9}"
_RANGE = re.compile(rf"({_NUMBER})\s*to\s*({_NUMBER})(?:\s*(?:by|step)\s*({_NUMBER}))?")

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
    for driver, listed in given.items():
        factors: list[Any] = [listed] if isinstance(listed, Real) else list(listed)
        if not all(isinstance(factor, Real) for factor in factors):
            cause = f"{listed!r} is not a list of factors on {FACTORS[driver]}."
            raise InputError(Problem(cause, "Write them as in [0.95, 1.05]."))
        for factor in factors:
            if not 0 <= factor < math.inf:
                cause = f"A factor on {FACTORS[driver]} is {factor:g}."
                raise InputError(Problem(cause, "Use factors of at least 0, such as 0.95 for −5%."))
        steps += [Step(driver, factor) for factor in sorted({round(float(f), 6) for f in factors} - {1.0})]
    if len(steps) > MAX_STEPS:
        raise InputError(Problem(f"That is {len(steps):,} runs.", f"Ask for at most {MAX_STEPS}."))
    return steps


def typed_factors(text: str, what: str) -> list[float]:
    """The factors for changes typed in percent, such as "-5, 3" or "-30 to 30 by 10"."""
    plain = text.lower().replace("%", " ").replace("−", "-").replace("–", "-")
    factors = []
    for part in filter(str.strip, re.split("[,;]", plain)):
        if found := _RANGE.fullmatch(part.strip()):
            percents = _range(float(found[1]), float(found[2]), float(found[3]) if found[3] else None, what)
        elif all(re.fullmatch(_NUMBER, word) for word in part.split()):
            percents = [float(word) for word in part.split()]
        else:
            cause = f"'{part.strip()}' is not a change in {what}."
            raise InputError(
                Problem(cause, "Type percents such as -5, 5 or a range such as -30 to 30 by 10.")
            )
        if min(percents) < -100:
            cause = f"{capitalised(what)} cannot change by {min(percents):g}%."
            raise InputError(Problem(cause, "Use −100% or more."))
        factors += [round(1 + percent / 100, 6) for percent in percents]
    return factors


def _range(start: float, end: float, step: float | None, what: str) -> list[float]:
    """With both ends."""
    low, high = sorted((start, end))
    step = ((high - low) / _DEFAULT_STEPS or 1) if step is None else abs(step)
    if not step or (high - low) / step > MAX_STEPS:
        cause = f"The range of {what} from {low:g}% to {high:g}% has too many steps of {step:g}%."
        raise InputError(Problem(cause, f"Use at most {MAX_STEPS} steps."))
    return [*(low + step * count for count in range(math.ceil(round((high - low) / step, 6)))), high]
