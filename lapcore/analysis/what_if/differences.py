"""Differences between plans: in money alone, with lateness beside them, and only where the gap allows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from lapcore.analysis.cost_lines import charged_for_changes
from lapcore.analysis.formats import Units, span
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.horizon import Horizon
from lapcore.modelling.study.study import Study

WITHIN_GAP = "The difference is within the gap."
_ROUNDING = 1e-7  # the solver's tolerance, as a share of an amount


@dataclass(frozen=True)
class Measure:
    """The cost by which plans are shown."""

    key: str = "logistics_cost"
    label: str = "Logistics cost"

    @classmethod
    def among(cls, results: Iterable[Result]) -> Self:
        """For plans that meet the same demand. Production is left out unless they differ in it."""
        made = [result.costs["production"] for result in results if result.plan is not None]
        same = not made or max(made) - min(made) <= _ROUNDING * max(made)
        return cls() if same else cls("total_cost", "Total cost")

    def of(self, result: Result) -> float:
        amount = getattr(result, self.key)
        return math.nan if amount is None else amount


TOTAL = Measure("total_cost", "Total cost")


@dataclass(frozen=True)
class Difference:
    """What one plan costs, and delivers late, beyond another."""

    money: float
    late: float
    proved: bool  # solving both to the end could not undo the difference in money
    finished: bool  # neither solve ended early
    recurs: bool  # no cost of opening or closing a site is in it

    @classmethod
    def of(cls, reference: Result, other: Result, measure: Measure = TOTAL) -> Self | None:
        """None unless both have a plan."""
        if reference.plan is None or other.plan is None:
            return None
        money = measure.of(other) - measure.of(reference)
        if abs(money) <= _ROUNDING * (reference.logistics_cost or 0.0):
            money = 0.0
        late = (other.late_quantity or 0.0) - (reference.late_quantity or 0.0)
        if abs(late) <= _ROUNDING * reference.study.demand.quantity.sum():
            late = 0.0
        # Only the dearer plan's gap matters: a better plan for the cheaper one would widen the difference.
        proved = abs(money) > slack(other if money > 0 else reference)
        recurs = math.isclose(charged_for_changes(reference), charged_for_changes(other))
        return cls(money, late, proved, reference.status == other.status == "optimal", recurs)

    @property
    def note(self) -> str:
        return WITHIN_GAP if not self.proved and (self.money or not self.finished) else ""

    @property
    def saves(self) -> bool:
        return self.proved and self.money < 0

    @property
    def costs(self) -> bool:
        return self.proved and self.money > 0

    def phrase(self, study: Study) -> str:
        """Such as "costs EUR 41,000 a year, with 12 t more delivered late"."""
        if self.proved:
            amount = over_horizon(abs(self.money), study, self.recurs)
            money = f"{'costs' if self.money > 0 else 'saves'} {amount}"
        else:
            money = "makes no difference in cost" + (" beyond the gap" if self.note else "")
        if not self.late:
            return money
        return f"{money}, with {self.lateness(study)} delivered late"

    def lateness(self, study: Study) -> str:
        return f"{Units.of(study).quantity(abs(self.late))} {'more' if self.late > 0 else 'less'}"


def slack(result: Result) -> float:
    """How much the best plan could improve on this one."""
    if result.objective is None or result.bound is None:
        return math.inf
    return max(result.objective - result.bound, 0.0)


def late_weight(results: Iterable[Result]) -> float:
    """One penalty by which to rank plans. Automatic ones differ from run to run, so it is the highest."""
    return max((result.network.late_penalty for result in results if result.plan is not None), default=0.0)


def best_of(results: Iterable[Result]) -> Result | None:
    """The plan that the optimiser would choose: the cheapest, once lateness is weighed in."""
    planned = [result for result in results if result.plan is not None]
    weight = late_weight(planned)
    return min(planned, key=lambda run: TOTAL.of(run) + weight * (run.late_quantity or 0.0), default=None)


def over_horizon(amount: float, study: Study, recurs: bool = True) -> str:
    return f"{Units.of(study).money(amount)} {span(Horizon.of(study), recurs)}"


def one_off_cost(result: Result) -> float:
    return sum(result.one_off_costs.values()) if result.plan is not None else math.nan
