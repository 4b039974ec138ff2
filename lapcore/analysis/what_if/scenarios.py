"""Named scenarios side by side, each against today's sites under its own conditions."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import chain, count

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, failures, reason, table_of
from lapcore.analysis.what_if.beside import beside_cost
from lapcore.analysis.what_if.changes import changes
from lapcore.analysis.what_if.cost_groups import cost_groups, cost_labels
from lapcore.analysis.what_if.differences import Difference, one_off_cost
from lapcore.analysis.what_if.footprint import Footprint, capitalised, network_change
from lapcore.analysis.what_if.goals import missed, unmet
from lapcore.analysis.what_if.pairs import against
from lapcore.analysis.what_if.sensitivity import BASE
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted
from lapcore.problems import InputError, Problem

_SENTENCES = 6


def by_name(study: Study, base: Scenario, scenarios: Sequence[Scenario]) -> dict[str, Scenario]:
    """The base first. A scenario with no name is named by its changes."""
    named = {BASE: base}
    for scenario in scenarios:
        if not isinstance(scenario, Scenario):
            remedy = 'Give a list such as [Scenario(name="Growth", demand_factor=1.1)].'
            raise InputError(Problem(f"{scenario!r} is not a Scenario.", remedy))
        scenario = scenario.on(study)
        name = scenario.name or described(scenario, base) or BASE
        named[free_name(name, named)] = scenario
    return named


def described(scenario: Scenario, base: Scenario) -> str:
    return capitalised(", ".join(changes(scenario, base)))


def name_after_change(before: Scenario, after: Scenario, base: Scenario, taken: Iterable[str]) -> str:
    """A name that only listed the changes follows them, or it would misstate the scenario."""
    if before.name != described(before, base):
        return before.name
    return free_name(described(after, base) or "Scenario", set(taken) - {before.name})


def free_name(stem: str, taken: Container[str]) -> str:
    numbered = (f"{stem} ({number})" for number in count(2))
    return next(name for name in chain([stem], numbered) if name not in taken)


def compare_scenarios(study: Study, base: Scenario, *, scenarios: Sequence[Scenario] = ()) -> Steps:
    if not scenarios:
        remedy = "Give some, or open a study that was downloaded with its scenarios."
        raise InputError(Problem("There are no scenarios to compare.", remedy))
    named = by_name(study, base, scenarios)
    solved = yield [(study, run) for scenario in named.values() for run in (scenario, scenario.baseline())]
    results, todays = (dict(zip(named, solved[start::2], strict=True)) for start in (0, 1))
    planned = {name: result for name, result in results.items() if result.plan is not None}
    said = [against(study, results[BASE], *run) for run in planned.items() if run[0] != BASE]
    alone = len(results) == len(planned) == 2
    return Answer(
        finding=said[0] if alone else _finding(results),
        details=[] if alone else said[:_SENTENCES],
        caveats=failures(results),
        tables=[
            _table(study, results, todays),
            _costs(study, planned),
            _definitions(named),
            *beside_cost("Scenario", results),
        ],
        series={"costs": cost_groups(planned)},
        results=results,
    )


def _finding(results: Mapping[str, Result]) -> str:
    others = [result for name, result in results.items() if name != BASE]
    networks = [Footprint.of(result) for result in others if result.plan is not None]
    lacking = len(others) - len(networks)
    scenarios = counted(len(others), "scenario")
    if results[BASE].plan is None and not networks:
        return "Neither the base nor any scenario has a plan."
    if results[BASE].plan is None:
        return f"The base has no plan, and {len(networks)} of {scenarios} can be planned."
    if not networks:
        *_, last = results
        why = f" that meets {goals}" if (goals := unmet(results[last])) else ""
        return f"{last} has no plan{why}." if lacking == 1 else "No scenario but the base has a plan."
    changed = sum(bool(network.against(Footprint.of(results[BASE]))) for network in networks)
    rest = f"; {lacking} {'has' if lacking == 1 else 'have'} no plan" if lacking else ""
    if changed:
        return f"The network differs from the base's in {changed} of {scenarios}{rest}."
    return f"The network is the same as the base's in {len(networks)} of {scenarios}{rest}."


def _table(study: Study, results: Mapping[str, Result], todays: Mapping[str, Result]) -> DisplayTable:
    units = Units.of(study)
    cost, each = units.money_title("Logistics cost"), units.money_title(f"Cost {units.per_unit}")
    saving, late = units.money_title("Saving on its AS-IS"), units.quantity_title("Late")
    rows = []
    for name, result in results.items():
        row: dict[str, object] = {
            "Scenario": name,
            "Network": network_change(results[BASE], result),
            "Note": reason(result),
        }
        if result.logistics_cost is not None:
            demand = result.study.demand.quantity.sum()
            row |= {
                cost: result.logistics_cost,
                each: result.logistics_cost / demand,
                late: result.late_quantity,
            }
            if name == BASE:
                row["Network"] = Footprint.of(result).in_numbers
            if gain := Difference.of(result, todays[name]):
                later = (
                    f"Its AS-IS has {units.quantity(todays[name].late_quantity or 0.0)} late."
                    if gain.late
                    else ""
                )
                if goals := missed(todays[name], result):
                    later += f" Its AS-IS misses {goals}."
                row |= {saving: gain.money, "Note": f"{gain.note} {later.strip()}".strip()}
            else:
                row["Note"] = f"Its AS-IS has no plan. {reason(todays[name])}"
        rows.append(row)
    kinds = {"Scenario": "text", "Network": "text", cost: "money", each: "money", saving: "money"}
    return table_of("Scenarios", rows, kinds | {late: "quantity", "Note": "text"})


def _costs(study: Study, planned: Mapping[str, Result]) -> DisplayTable:
    """A row for each scenario, so that no scenario's name has to serve as a header."""
    units = Units.of(study)
    used = cost_labels(planned.values())
    titles = [*used.values(), "Total cost", "One-off costs"]
    kinds = {"Scenario": "text"} | {units.money_title(title): "money" for title in titles}
    cells = [
        (name, *(result.costs.get(cost.key, 0.0) for cost in used), result.total_cost, one_off_cost(result))
        for name, result in planned.items()
    ]
    return table_of("Costs by scenario", [dict(zip(kinds, row, strict=True)) for row in cells], kinds)


def _definitions(named: Mapping[str, Scenario]) -> DisplayTable:
    rows = [
        {"Scenario": name, "Changes": described(scenario, named[BASE]) or "None"}
        for name, scenario in named.items()
        if name != BASE
    ]
    return table_of("What each scenario changes", rows, {"Scenario": "text", "Changes": "text"})
