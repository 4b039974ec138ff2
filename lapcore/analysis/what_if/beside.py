"""Stock value, service and CO2 of several runs. Each is there only if some run asks for it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from lapcore.analysis.emissions import KG_PER_TONNE
from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import table_of
from lapcore.analysis.what_if.footprint import capitalised
from lapcore.analysis.what_if.goals import reached, subject
from lapcore.modelling.plan.result import Result

BESIDE = "Beside cost"


class Figure(NamedTuple):
    title: str
    kind: str
    values: list[float | None]  # for each run


def figures(results: Collection[Result]) -> Iterator[Figure]:
    planned = [result for result in results if result.plan is not None]
    if any(values := [stock_value(result) for result in results]):
        yield Figure(Units.of(planned[0].study).money_title("Stock value"), "money", values)
    for target in dict.fromkeys(replace(t, share=0.0) for result in planned for t in result.network.targets):
        yield Figure(capitalised(subject(target)), "percent", [reached(run, target) for run in results])
    if any(run.study.settings.co2_price or run.study.settings.co2_cap is not None for run in planned):
        tonnes = [None if result.co2_kg is None else result.co2_kg / KG_PER_TONNE for result in results]
        yield Figure("CO2 (tonnes)", "number", tonnes)


def beside_cost(heading: str, results: Mapping[str, Result]) -> list[DisplayTable]:
    """One table with a row for each plan, or none."""
    planned = {name: result for name, result in results.items() if result.plan is not None}
    if not (found := list(figures(planned.values()))):
        return []
    kinds = {heading: "text"} | {figure.title: figure.kind for figure in found}
    cells = zip(planned, *(figure.values for figure in found), strict=True)
    return [table_of(BESIDE, [dict(zip(kinds, row, strict=True)) for row in cells], kinds)]


def stock_value(result: Result) -> float | None:
    """With no service level, the model has too little of the real stock for its value to mean much."""
    return result.stock_value if result.study.settings.service_level is not None else None


def capital_tied_up(before: Result, after: Result) -> float:
    """The rise in the value of stock, where both plans count it."""
    first, second = stock_value(before), stock_value(after)
    return 0.0 if first is None or second is None else second - first
