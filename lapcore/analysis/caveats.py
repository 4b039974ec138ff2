"""What a reader must know before relying on a comparison."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from lapcore.analysis.formats import Units
from lapcore.modelling.plan.notes import prohibitive_lanes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import counted, percent

if TYPE_CHECKING:
    from lapcore.analysis.comparison import Comparison

# A gap below this is the solver's rounding.
_PROVEN = 5e-7


def caveats(comparison: "Comparison") -> list[str]:
    sides = comparison.sides
    found = [
        _why_no_plan(name, result)
        for name, result in zip(comparison.names, (comparison.as_is, comparison.to_be), strict=True)
        if name not in sides
    ]
    found += _unlike(comparison)
    found += [f"{name} {_proof(result)}, and {_late(result)}." for name, result in sides.items()]
    found += _by_side({name: result.notes for name, result in sides.items()})
    study = comparison.to_be.study
    if sides and len(study.members) > len(study.customers):
        found.append(
            f"{counted(len(study.members), 'customer')} are planned as "
            f"{counted(len(study.customers), 'point')} of demand, so distances and delivery times are those "
            "to their areas' barycentres."
        )
    return found


def warnings(comparison: "Comparison") -> list[str]:
    """The caveats that can make the saving meaningless."""
    return list(_by_side({name: list(prohibitive_lanes(side)) for name, side in comparison.sides.items()}))


def _by_side(notes: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Each note once, with the name of its side unless all have it."""
    for note in dict.fromkeys(note for said in notes.values() for note in said):
        having = [name for name, said in notes.items() if note in said]
        yield note if len(having) == len(notes) else f"{having[0]}: {note}"


def small_print(comparison: "Comparison") -> str:
    """The gap, the late quantity and the count of assumed inputs, in one line for the foot of a page."""
    parts = []
    for name, result in comparison.sides.items():
        gap = "not known" if result.gap is None else percent(result.gap)
        late = comparison.units.quantity(result.late_quantity) if result.late_quantity else "nothing"
        parts.append(f"{name}: gap {gap}, {late} late")
    assumed = len(comparison.assumptions)
    return ". ".join([*parts, counted(assumed, "assumed input") if assumed else "No assumed input"])


def _why_no_plan(name: str, result: Result | None) -> str:
    if result is None:
        return f"There is no {name} plan, so no saving can be given."
    state = "is infeasible" if result.status == "infeasible" else "stopped before it found a plan"
    return " ".join([f"{name} {state}, so no saving can be given.", *result.problems])


def _unlike(comparison: "Comparison") -> Iterator[str]:
    if not comparison.comparable:
        return
    first, second = (side.demand for side in comparison.service.values())
    if not math.isclose(first, second, rel_tol=1e-6):
        amounts = f"{comparison.units.quantity(first)} and {comparison.units.quantity(second)}"
        yield f"The two plans serve different demand, {amounts}, so their costs are not like for like."
    if len({result.network.horizon.years for result in comparison.sides.values()}) > 1:
        yield "The two plans cover horizons of different lengths, so their costs are not like for like."


def _proof(result: Result) -> str:
    gap = result.gap
    if gap is None:
        return "was stopped before any gap was proven, so a cheaper plan may exist"
    if gap < _PROVEN:
        return "is proven to be the best plan under its rules (gap 0%)"
    amount = Units.of(result.study).money(gap * max(result.logistics_cost or 0.0, 1.0), short=True)
    # With lateness, the distance to the bound holds penalty as well, which is not money.
    worth = "" if result.late_quantity else f" ({amount})"
    stopped = "was stopped early, " if result.status == "feasible" else "is "
    return f"{stopped}within a gap of {percent(gap)}{worth} of the best possible plan"


def _late(result: Result) -> str:
    if not result.late_quantity:
        return "delivers nothing late"
    return f"delivers {Units.of(result.study).quantity(result.late_quantity)} one period late"
