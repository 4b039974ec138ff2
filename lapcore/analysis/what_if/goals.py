"""Service targets and the CO2 cap: which of them leaves a run with no plan, and what a plan reaches."""

import math
from collections.abc import Iterator

from lapcore.analysis.emissions import KG_PER_TONNE, co2_cap
from lapcore.analysis.goals import GOALS, held_to
from lapcore.modelling.plan.measures import share_reached
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario, Target
from lapcore.modelling.study.targets import in_area
from lapcore.modelling.wording import number, percent

_ROUNDING = 1e-5  # a solver's


def unmet(*results: Result) -> str:
    """The goals that leave these runs with no plan. "" unless that is the same for each of them."""
    said = {held_to(result, {finding.rule for finding in result.findings}) for result in results}
    return said.pop() if len(said) == 1 else ""


def shortfall(result: Result) -> str:
    """What the network of an infeasible run cannot do, such as "cannot meet the CO2 cap"."""
    if goals := unmet(result):
        return f"cannot meet {goals}"
    too_little = any(finding.rule == "min_throughput" for finding in result.findings)
    return "cannot keep its minimum throughputs" if too_little else "cannot serve the demand"


def eased(result: Result) -> Scenario:
    """The scenario with its unmet goals at the best that can be reached."""
    found = [finding.changes for finding in result.findings if finding.rule in GOALS]
    return result.scenario.replace(**{name: value for changes in found for name, value in changes.items()})


def reached(result: Result, target: Target) -> float:
    """NaN with no plan, or where another run's target needs an area or distances that this one lacks."""
    if result.plan is None:
        return math.nan
    sent = result.movements.deliveries
    sent = sent[in_area(result.study, sent.customer, target)]
    known = len(sent) and (target.within_km is None or sent.distance_km.notna().all())
    return share_reached(result.plan, target) if known else math.nan


def subject(target: Target) -> str:
    """Such as "demand in France within 400 km"."""
    return f"demand{f' in {target.area}' * bool(target.area)} {target.reach}"


def missed(result: Result, other: Result) -> str:
    """The goals that the other run is held to and this plan misses, such as "the CO2 cap"."""
    return held_to(other, {rule for rule, _ in _misses(result, other)})


def missed_by(result: Result, other: Result) -> str:
    """The same in figures, such as "81% of demand within 400 km, against a target of 95%"."""
    return "; and ".join(text for _, text in _misses(result, other))


def _misses(result: Result, other: Result) -> Iterator[tuple[str, str]]:
    if not held_to(other):
        return
    for target in other.network.targets:
        if (share := reached(result, target)) < target.share - _ROUNDING:
            asked = f"{100 * target.share:.6g}%"
            yield "targets", f"{percent(share)} of {subject(target)}, against a target of {asked}"
    cap, tonnes = co2_cap(other), (result.co2_kg or 0.0) / KG_PER_TONNE
    if cap is not None and tonnes > cap * (1 + _ROUNDING):
        yield "co2_cap", f"{number(tonnes)} tonnes of CO2, against a cap of {number(cap)}"
