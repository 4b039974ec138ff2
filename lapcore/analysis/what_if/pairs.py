"""One scenario against another. Only where demand, prices and model are the same can one be said to save."""

from collections.abc import Mapping

from lapcore.analysis.comparison import Comparison
from lapcore.analysis.cost_lines import ITEMS, difference
from lapcore.analysis.formats import Units
from lapcore.analysis.goals import GOALS
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import reason
from lapcore.analysis.what_if.changes import changes
from lapcore.analysis.what_if.differences import Difference, Measure
from lapcore.analysis.what_if.footprint import Footprint, capitalised, without_site_choices
from lapcore.analysis.what_if.goals import missed_by
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.study import Study

_OPTIONAL = {"safety_stock": "safety and cycle stock", "carbon": "a price on CO2"}


def against(study: Study, reference: Result, name: str, result: Result) -> str:
    """For a result with a plan."""
    move = Difference.of(reference, result, Measure())
    if move is None:
        return f"{name} opens {Footprint.of(result).in_numbers}."
    network = _network_change(reference, name, result)
    # Like a choice of sites, a target or a cap narrows the plans, and leaves demand and prices as they are.
    mine, theirs = (
        without_site_choices(study, run.scenario).replace(**dict.fromkeys(GOALS))
        for run in (result, reference)
    )
    # Automatic areas are split by those that targets name, so other targets may mean other points of demand.
    if mine == theirs and not result.study.customers.equals(reference.study.customers):
        network += ", with its customers clustered otherwise"
    elif mine == theirs and (total := Difference.of(reference, result)):
        return f"{name} {network}. That {total.phrase(study)}.{_trade(reference, result)}"
    cost = "the same, within the gap"
    if move.proved:
        cost = f"{Units.of(study).money(abs(move.money))} {'higher' if move.money > 0 else 'lower'}"
    late = f", with {move.lateness(study)} delivered late" if move.late else ""
    return f"{name} {network}. Logistics cost is {cost}{late}.{_trade(reference, result)}"


def _trade(reference: Result, result: Result) -> str:
    """What stands against a difference in cost: goals lost or gained, and costs left uncounted."""
    said = ""
    if lost := missed_by(result, reference):
        said += f" It has {lost}."
    if gained := missed_by(reference, result):
        said += f" Without it, the plan has {gained}."
    for verb, more, fewer in (("also counts", result, reference), ("leaves out", reference, result)):
        if costs := [what for key, what in _OPTIONAL.items() if key in more.costs and key not in fewer.costs]:
            said += f" It {verb} {', and '.join(costs)}."
    return said


def _network_change(reference: Result, name: str, result: Result) -> str:
    """Without what the name has said already, as "Lyon forced shut" has."""
    after, before, asked = Footprint.of(result), Footprint.of(reference), result.scenario
    whole = after.against(before)
    if name == capitalised(", ".join(changes(asked, reference.scenario))):
        for site in (*asked.force_open, *asked.force_shut, *asked.open_periods, *asked.force_sizes):
            if site in name:
                after, before = after.without(site), before.without(site)
    if (rest := after.against(before)) == whole:
        return whole or "keeps the network"
    return f"also {rest}" if rest else "changes no other site"


def side_by_side(study: Study, two: Mapping[str, Result]) -> tuple[list[str], list[DisplayTable]]:
    """The sentences and tables that lead from the first scenario to the second."""
    (first, before), (second, after) = two.items()
    if lacking := [f"{name}: {reason(result)}" for name, result in two.items() if result.plan is None]:
        return lacking, []
    # The prefixes keep a scenario's name from being taken for another column's.
    compared = Comparison(before, after, (f"From: {first}", f"To: {second}"))
    lines, units = compared.lines, compared.units
    rows = lines.rename(columns=units.money_title)
    rise = difference(lines.iloc[:, 1], lines.iloc[:, 0])
    rows[units.money_title("Change")] = rise
    formats = dict.fromkeys(rows, "money") | {"Change, %": "percent"}
    rows["Change, %"] = rise / lines.iloc[:, 0].where(lines.iloc[:, 0] > 0)
    totals = [position for position, line in enumerate(lines.index) if line not in ITEMS]
    costs = DisplayTable("Costs", rows.rename_axis("Cost").reset_index(), formats, strong=totals)
    return [f"Against {first}, {against(study, before, second, after)}"], [costs, compared.beside_cost]
