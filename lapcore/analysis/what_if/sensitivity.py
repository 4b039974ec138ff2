"""Whether the best network holds when demand, freight or fixed costs move."""

from collections.abc import Iterator, Mapping

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import period_labels
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, failures, reason, table_of
from lapcore.analysis.what_if.beside import beside_cost
from lapcore.analysis.what_if.changes import change
from lapcore.analysis.what_if.differences import Difference, Measure, best_of
from lapcore.analysis.what_if.drivers import Factors, Step, steps_of
from lapcore.analysis.what_if.flips import Flip, Outcome, flips_among, narrowed, outcome_of
from lapcore.analysis.what_if.footprint import Footprint, capitalised, network_change
from lapcore.analysis.what_if.goals import shortfall, unmet
from lapcore.modelling.plan.result import Result
from lapcore.modelling.plan.stock import STANDING, standing_stock
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted
from lapcore.problems import InputError, Problem

BASE = "Base"
FLIPS = "Where the network flips"
FLIPS_SAID = 3  # the others are in a table
_LOGISTICS = Measure()  # production follows demand, and would drown everything else


def sensitivity(
    study: Study,
    base: Scenario,
    *,
    demand: Factors = None,
    freight: Factors = None,
    fixed_cost: Factors = None,
    find_flips: bool = True,
) -> Steps:
    """Each factor multiplies one input of the base. With `find_flips`, more runs narrow down each change."""
    steps = steps_of(demand, freight, fixed_cost)
    if not steps:
        raise InputError(Problem("Nothing is varied.", "Give a change in demand, freight or fixed costs."))
    centre, *solved = yield [(study, base), *((study, step.on(base)) for step in steps)]
    runs = dict(zip(steps, solved, strict=True))
    chosen = outcome_of(centre)
    outcomes = {Step(step.driver, 1.0): chosen for step in steps}
    outcomes |= {step: outcome_of(result) for step, result in runs.items()}

    # Another network only counts as a change if it really beats the base's under the same conditions.
    held: dict[Step, Result] = {}
    if isinstance(chosen, Footprint):
        moved = [step for step in steps if runs[step].plan is not None and outcomes[step] != chosen]
        kept = yield [(study, _held(study, chosen, step, base)) for step in moved]
        held = dict(zip(moved, kept, strict=True))
    for step, result in held.items():
        loss = Difference.of(runs[step], result)
        if loss and not loss.costs and (loss.late <= 0 or best_of([result, runs[step]]) is result):
            outcomes[step] = chosen
    everything = {step: runs.get(step, centre) for step in outcomes}
    flips = flips_among(outcomes, everything)
    if find_flips:
        flips = yield from narrowed(study, base, outcomes, everything)

    changed = [step for step in held if outcomes[step] != chosen]
    swings = _swings(centre, runs)
    named = {BASE: centre} | {step.name: result for step, result in runs.items()}
    stocked = {BASE: centre} | {s.name: r for s, r in runs.items() if s.driver == steps[0].driver}
    return Answer(
        finding=_finding(centre, runs, changed, flips),
        details=[
            *_steady(outcomes, flips),
            *(flip.sentence for flip in flips[:FLIPS_SAID]),
            *_cost_of_holding(study, runs, {step: held[step] for step in changed}),
            *_largest_swing(study, centre, runs),
        ],
        caveats=failures(named),
        tables=[
            _table(study, centre, runs, outcomes),
            *([_flip_table(flips)] if flips else []),
            *beside_cost("Run", named),
        ],
        series={"tornado": swings, "stock": _stock(stocked)},
        results=named,
    )


def _held(study: Study, chosen: Footprint, step: Step, base: Scenario) -> Scenario:
    return chosen.held(study, step.on(base)).replace(name=f"{step.name}, base network")


def _finding(centre: Result, runs: Mapping[Step, Result], changed: list[Step], flips: list[Flip]) -> str:
    planned = sum(result.plan is not None for result in runs.values())
    if centre.plan is None and not planned:
        return "Neither the base nor any run has a plan."
    if centre.plan is None:
        return f"The base has no plan, and {planned} of {counted(len(runs), 'run')} can be planned."
    if not planned:
        return "No run but the base has a plan."
    infeasible = [result for result in runs.values() if result.status == "infeasible"]
    why = f" under {goals}" if (goals := unmet(*infeasible)) else ""
    counts = ((len(infeasible), f"infeasible{why}"), (len(runs) - planned - len(infeasible), "not solved"))
    rest = "".join(f"; {count} {'is' if count == 1 else 'are'} {what}" for count, what in counts if count)
    if not changed:
        every = (
            f"all {planned} runs" if planned == len(runs) > 1 else f"{planned} of {counted(len(runs), 'run')}"
        )
        return f"The same network is best in {every}{rest}."
    first = next(flip.far for flip in flips if isinstance(flip.after, Footprint))
    at = f"{first.words} {change(first.factor)}"
    return f"The best network changes in {len(changed)} of {counted(len(runs), 'run')}, first at {at}{rest}."


def _steady(outcomes: Mapping[Step, Outcome | None], flips: list[Flip]) -> Iterator[str]:
    """Where the network changes with some inputs, those with which it does not."""
    for driver in dict.fromkeys(step.driver for step in outcomes) if flips else ():
        steps = sorted(step for step in outcomes if step.driver == driver)
        (first, *others) = {outcomes[step] for step in steps}
        if isinstance(first, Footprint) and not others:
            ends = f"{change(steps[0].factor)} to {change(steps[-1].factor)}"
            yield f"The network is the same for {steps[0].words} from {ends}."


def _cost_of_holding(study: Study, runs: Mapping[Step, Result], held: Mapping[Step, Result]) -> list[str]:
    """The worst that comes of not adapting: no plan at all, the dearest run, and the latest."""
    unserved = [step for step in held if held[step].status == "infeasible"]
    nearest = sorted(unserved, key=lambda step: abs(step.factor - 1))[:1]
    said = [f"At {step.name.lower()}, the base network {shortfall(held[step])}." for step in nearest]
    if losses := {step: loss for step in held if (loss := Difference.of(runs[step], held[step]))}:
        dearest = max(losses, key=lambda step: losses[step].money)
        latest = max(losses, key=lambda step: losses[step].late)
        said += [
            f"At {step.name.lower()}, keeping the base network {losses[step].phrase(study)}."
            for step in dict.fromkeys([dearest, latest] if losses[latest].late > 0 else [dearest])
        ]
    return said


def _largest_swing(study: Study, centre: Result, runs: Mapping[Step, Result]) -> list[str]:
    moves = [(step, Difference.of(centre, result, _LOGISTICS)) for step, result in runs.items()]
    said = []
    if proved := [(step, move.money) for step, move in moves if move and move.proved]:
        step, money = max(proved, key=lambda pair: abs(pair[1]))
        by = f"{'up' if money > 0 else 'down'} by {Units.of(study).money(abs(money))}"
        said.append(f"{step.name} moves logistics cost most: {by}.")
    if later := [(step, move.late) for step, move in moves if move and move.late > 0]:
        step, late = max(later, key=lambda pair: pair[1])
        said.append(f"{step.name} has {Units.of(study).quantity(late)} more delivered late than the base.")
    return said


def _table(
    study: Study, centre: Result, runs: Mapping[Step, Result], outcomes: Mapping[Step, Outcome | None]
) -> DisplayTable:
    units = Units.of(study)
    cost, moved, late = (
        units.money_title("Logistics cost"),
        units.money_title("Change"),
        units.quantity_title("Late"),
    )
    rows = []
    for step, result in [(None, centre), *runs.items()]:
        row = {"Run": step.name if step else BASE, cost: result.logistics_cost, late: result.late_quantity}
        row |= {"Network": network_change(centre, result), "Note": reason(result)}
        if step and outcomes[step] != outcome_of(result):
            row["Network"] = "Same (another ties with it)"
        if step and (move := Difference.of(centre, result, _LOGISTICS)):
            share = move.money / centre.logistics_cost if centre.logistics_cost else None
            row |= {moved: move.money, "Change, %": share, "Note": move.note}
        if not step and centre.plan is not None:
            row["Network"] = Footprint.of(centre).in_numbers
        rows.append(row)
    kinds = {"Run": "text", "Network": "text", cost: "money", moved: "money", "Change, %": "percent"}
    return table_of("Sensitivity", rows, kinds | {late: "quantity", "Note": "text"})


def _flip_table(flips: list[Flip]) -> DisplayTable:
    kinds = {"Input": "text", "Holds at": "percent", "Changed at": "percent", "What happens": "text"}
    cells = [
        (capitalised(flip.far.words), flip.near.factor - 1, flip.far.factor - 1, capitalised(flip.what))
        for flip in flips
    ]
    return table_of(FLIPS, [dict(zip(kinds, row, strict=True)) for row in cells], kinds)


def _swings(centre: Result, runs: Mapping[Step, Result]) -> pd.DataFrame:
    """The change in logistics cost at each input's furthest runs that have a plan, widest first."""
    rows = {}
    for driver in dict.fromkeys(step.driver for step in runs) if centre.plan is not None else ():
        steps = [step for step in runs if step.driver == driver and runs[step].plan is not None]
        ends = {
            "Lower": [s for s in steps if s.factor < 1][:1],
            "Higher": [s for s in steps if s.factor > 1][-1:],
        }
        reached = {side: found[0] for side, found in ends.items() if found}
        if reached:
            label = f"{capitalised(steps[0].words)} {' / '.join(change(s.factor) for s in reached.values())}"
            rows[label] = {
                side: _LOGISTICS.of(runs[s]) - _LOGISTICS.of(centre) for side, s in reached.items()
            }
    swings = pd.DataFrame(list(rows.values()), index=list(rows), columns=["Lower", "Higher"], dtype=float)
    return swings.loc[swings.abs().sum(axis="columns").sort_values(ascending=False).index]


def _stock(results: Mapping[str, Result]) -> pd.DataFrame:
    """All sites' stock at each period's end, with their safety and cycle stock, for each run."""
    trends = {}
    for name, result in results.items():
        if result.plan is not None:
            horizon = result.network.horizon
            stock = (
                result.plan.stock.groupby("period")
                .quantity.sum()
                .reindex(horizon.all_periods, fill_value=0.0)
            )
            stock += standing_stock(result.plan)[STANDING].to_numpy().sum()
            trends[name] = stock.set_axis(period_labels(result))
    return pd.DataFrame(trends)
