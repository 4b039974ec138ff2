"""Narrows down where, between two runs of a sensitivity, the best network changes."""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Literal

from lapcore.analysis.what_if.answer import Run
from lapcore.analysis.what_if.changes import change
from lapcore.analysis.what_if.drivers import Step
from lapcore.analysis.what_if.footprint import Footprint
from lapcore.analysis.what_if.goals import unmet
from lapcore.modelling.plan.costs import COSTS
from lapcore.modelling.plan.measures import billed_loads
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study

Outcome = Footprint | Literal["infeasible"]
# Where sites open by period, nearly every percent is a flip, and the search would solve them all.
_MAX_PROBES = 30


@dataclass(frozen=True)
class Flip:
    """Two neighbouring runs with different outcomes. `near` is the one on the base's side."""

    near: Step
    far: Step
    before: Outcome
    after: Outcome
    unmet: str = ""  # the goals that leave one side with no plan

    @property
    def what(self) -> str:
        if not isinstance(self.after, Footprint):
            return f"no plan meets {self.unmet}" if self.unmet else "no plan is feasible"
        if not isinstance(self.before, Footprint):
            return f"a plan can meet {self.unmet}" if self.unmet else "a plan becomes feasible"
        return f"the best network {self.after.against(self.before)}"

    @property
    def sentence(self) -> str:
        between = f"{change(self.near.factor)} and {change(self.far.factor)}"
        return f"For {self.far.words}, past a point between {between}, {self.what}."


def outcome_of(result: Result) -> Outcome | None:
    """None for a run that came to nothing, which says nothing about the network."""
    if result.plan is not None:
        return Footprint.of(result)
    return "infeasible" if result.status == "infeasible" else None


def flips_among(outcomes: Mapping[Step, Outcome | None], results: Mapping[Step, Result]) -> list[Flip]:
    """By input, and from the base outwards."""
    flips = []
    for driver in dict.fromkeys(step.driver for step in outcomes):
        known = [(step, seen) for step, seen in outcomes.items() if step.driver == driver and seen]
        for low, high in pairwise(sorted(known, key=lambda point: point[0].factor)):
            if low[1] != high[1]:
                (near, before), (far, after) = (low, high) if high[0].factor > 1 else (high, low)
                flips.append(Flip(near, far, before, after, unmet(results[near]) or unmet(results[far])))
    return sorted(flips, key=lambda flip: abs(flip.far.factor - 1))


def narrowed(
    study: Study, base: Scenario, outcomes: Mapping[Step, Outcome | None], solved: Mapping[Step, Result]
) -> Generator[list[Run], list[Result], list[Flip]]:
    """The flips, each between two whole percents that lie side by side, nearest to the base first."""
    known, results = dict(outcomes), dict(solved)
    for turn in count():
        # A guess mostly ends the search at once. Thirds, every other turn, bound it where guesses are poor.
        wanted = [
            step
            for flip in flips_among(known, results)
            for step in (turn % 2 == 0 and _around_crossing(flip, results)) or _thirds(flip)
        ]
        probes = [step for step in wanted if step not in known][: _MAX_PROBES - len(known) + len(outcomes)]
        if not probes:
            break
        found = yield [(study, step.on(base)) for step in probes]
        results |= dict(zip(probes, found, strict=True))
        known |= {step: outcome_of(results[step]) for step in probes}
    return flips_among(known, results)


def _around_crossing(flip: Flip, results: Mapping[Step, Result]) -> list[Step]:
    """A guess, for solves to test: where the tangents to the two plans' costs cross.

    Most costs are straight lines in a factor. Unused transport is not, and a cap or a limit may end a plan.
    """
    lines = []
    for step in (flip.near, flip.far):
        result = results[step]
        if result.objective is None or not step.factor:
            return []
        varying = sum(cost for key, cost in result.costs.items() if step.driver in COSTS[key].grows_with)
        if step.driver == "demand_factor" and result.plan and "unused_transport" in result.costs:
            short = billed_loads(result.plan).query("unused > 0")
            varying -= short.carried @ short.unit_cost  # more goods ride in what is paid for anyway
        lines.append((result.objective - varying, varying / step.factor))
    (start, slope), (other_start, other_slope) = lines
    if slope == other_slope:
        return []
    below = math.floor(100 * (other_start - start) / (slope - other_slope))
    return _between(flip, {below, below + 1})


def _thirds(flip: Flip) -> list[Step]:
    """Two probes a turn, since even a small machine solves two at once."""
    near, far = flip.near.factor, flip.far.factor
    return _between(flip, {round(100 * (near + (far - near) * share)) for share in (1 / 3, 2 / 3)})


def _between(flip: Flip, percents: set[int]) -> list[Step]:
    low, high = sorted(round(step.factor * 100, 4) for step in (flip.near, flip.far))
    return [Step(flip.far.driver, percent / 100) for percent in sorted(percents) if low < percent < high]
