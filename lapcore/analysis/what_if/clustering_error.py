"""What clustering hides: the chosen sites, costed on the original customers."""

from collections.abc import Generator, Iterator, Mapping

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.goals import held_to
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Run, Steps, failures, reason, table_of
from lapcore.analysis.what_if.beside import beside_cost
from lapcore.analysis.what_if.cost_groups import cost_groups
from lapcore.analysis.what_if.differences import Difference, Measure
from lapcore.analysis.what_if.footprint import Footprint
from lapcore.analysis.what_if.goals import eased, missed, missed_by, unmet
from lapcore.analysis.what_if.unclustered import (
    as_planned,
    choices_only,
    missed_times,
    original_customers,
    with_times_eased,
)
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, percent
from lapcore.problems import InputError, Problem

_TO_BE, _AS_IS = "TO-BE", "AS-IS"
_SAME_DEPOTS = "TO-BE, same depots"
TIMES_MISSED = "Delivery times missed"
_LOGISTICS = Measure()


def is_clustered(study: Study, base: Scenario) -> bool:
    return base.cluster is not None or len(study.members) > 0


def clustering_error(study: Study, base: Scenario) -> Steps:
    """AS-IS is costed again too, since what matters in the end is whether the saving survives."""
    if not is_clustered(study, base):
        remedy = "Cluster them first: on the Customers page, or with --cluster area."
        raise InputError(Problem("The customers are not clustered, so there is no clustering error.", remedy))
    coarse = dict(zip((_AS_IS, _TO_BE), (yield [(study, base.baseline()), (study, base)]), strict=True))
    if coarse[_TO_BE].plan is None:
        finding = "The base has no plan, so there is no network to cost."
        return Answer(finding=finding, caveats=[reason(coarse[_TO_BE])], results=coarse)
    runs, slow, caveats = {}, {}, []
    for side, result in coarse.items():
        if result.plan is not None:
            original = original_customers(study, result.scenario)
            held = result.scenario if side == _AS_IS else Footprint.of(result).held(original, base)
            held = choices_only(held).replace(name=f"{side}, original customers")
            slow[side] = missed_times(Network.of(original, held), result)
            runs[side] = (with_times_eased(original, slow[side]), held)
    # Stock and goals hang on who serves whom, so a new assignment could hide what the planned one does.
    if coarse[_TO_BE].network.has_service_level or held_to(coarse[_TO_BE]):
        original, held = runs[_TO_BE]
        tied = as_planned(original, coarse[_TO_BE])
        runs[_SAME_DEPOTS] = (tied.study, held.replace(name=_SAME_DEPOTS))
        if tied.too_slow:
            caveats.append("With the same depots, those that are too slow are costed all the same.")
        if tied.unusable:
            quantity = Units.of(study).quantity(tied.unusable)
            caveats.append(f"{quantity} has no lane from its planned depot, and goes the best way.")
    fine = yield from _nearest_to_goals(runs)
    results = {
        f"{side}, {kind}": found[side]
        for side in coarse
        for kind, found in (("clustered", coarse), ("original customers", fine))
        if side in found
    }
    results |= {name: result for name, result in fine.items() if name == _SAME_DEPOTS}
    caveats += failures(results)
    if len(study.members):
        more = len(study.order_sizes) or coarse[_TO_BE].network.has_service_level
        caveats.append(
            "The study was saved clustered, so each customer is given its point's periods and families."
            + " It has the point's shipment sizes too, and its share of the variance." * bool(more)
        )
    return Answer(
        finding=_finding(study, coarse[_TO_BE], fine[_TO_BE], int((slow[_TO_BE].unreachable > 0).sum())),
        details=[
            *_goals(coarse[_TO_BE], fine),
            *_saving(study, coarse, fine),
            *_same_depots(study, coarse[_TO_BE], fine),
            *_misses(study, slow),
        ],
        caveats=[
            *caveats,
            "The same sites are held open, and the flows are planned again for the original customers.",
        ],
        tables=[
            _table(study, coarse, fine),
            *([_missed_table(study, slow[_TO_BE])] if len(slow[_TO_BE]) else []),
            *beside_cost("Run", results),
        ],
        series={"costs": cost_groups({name: run for name, run in results.items() if run.plan is not None})},
        results=results,
    )


def _nearest_to_goals(runs: Mapping[str, Run]) -> Generator[list[Run], list[Result], dict[str, Result]]:
    """Where a target or the cap leaves no plan, the one that comes nearest is costed."""
    found = dict(zip(runs, (yield list(runs.values())), strict=True))
    again = {name: (runs[name][0], eased(result)) for name, result in found.items() if unmet(result)}
    return found | dict(zip(again, (yield list(again.values())), strict=True))


def _goals(coarse: Result, fine: Mapping[str, Result]) -> Iterator[str]:
    if not (goals := held_to(coarse)) or fine[_TO_BE].plan is None:
        return
    if short := missed_by(fine[_TO_BE], coarse):
        yield f"On the original customers, the best that these sites reach, and what is costed, is {short}."
    elif short := missed_by(fine[_SAME_DEPOTS], coarse):
        yield f"The sites meet {goals} only if customers change depot. As planned, the best is {short}."
    else:
        yield f"The sites still meet {goals} on the original customers."


def _same_depots(study: Study, coarse: Result, fine: Mapping[str, Result]) -> Iterator[str]:
    if _SAME_DEPOTS in fine and (move := Difference.of(coarse, fine[_SAME_DEPOTS], _LOGISTICS)):
        cost = f"{Units.of(study).money(abs(move.money))} {'higher' if move.money > 0 else 'lower'} than"
        cost = cost if move.proved else "the same, within the gap, as"
        yield f"If each customer keeps its point's depot, logistics cost is {cost} clustered."


def _finding(study: Study, coarse: Result, fine: Result, missing: int) -> str:
    customers = f"the {counted(len(fine.study.customers), 'original customer')}"
    move = Difference.of(coarse, fine, _LOGISTICS)
    if move is None:
        verdict = "cannot serve" if fine.status == "infeasible" else "are not costed on"
        return f"The chosen sites {verdict} {customers}."
    who = "1 misses its delivery time" if missing == 1 else f"{missing:,} miss their delivery times"
    end = f", and {who}." if missing else "."
    if goals := missed(fine, coarse):
        end += f" The sites cannot meet {goals}."
    if not move.proved:
        return f"On {customers}, logistics cost is the same, within the gap{end}"
    share = f" ({percent(abs(move.money) / coarse.logistics_cost)})" if coarse.logistics_cost else ""
    amount = Units.of(study).money(abs(move.money))
    return f"On {customers}, logistics cost is {amount}{share} {'higher' if move.money > 0 else 'lower'}{end}"


def _saving(study: Study, coarse: Mapping[str, Result], fine: Mapping[str, Result]) -> Iterator[str]:
    if _AS_IS in fine:
        before, after = (Difference.of(sides[_AS_IS], sides[_TO_BE]) for sides in (coarse, fine))
        if before and after:
            promised, kept = before.phrase(study), after.phrase(study)
            yield f"Clustered, TO-BE {promised}. On the original customers it {kept}."
    if (move := Difference.of(coarse[_TO_BE], fine[_TO_BE])) and move.late:
        yield f"On them, {move.lateness(study)} is delivered late."


def _misses(study: Study, slow: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    def who(quantities: pd.Series) -> str:
        return f"{counted((quantities > 0).sum(), 'customer')} ({Units.of(study).quantity(quantities.sum())})"

    rows = slow[_TO_BE]
    if rows.empty:
        yield "Every customer's planned depot can meet its delivery time."
    if rows.unreachable.any():
        today = slow.get(_AS_IS)
        also = "" if today is None else f" With today's sites, that is so for {who(today.unreachable)}."
        yield f"No open site meets the delivery time of {who(rows.unreachable)}; the fastest is costed.{also}"
    if (moved := rows.quantity - rows.unreachable).any():
        yield f"For {who(moved)} the planned depot is too slow, but another open site is in time."


def _table(study: Study, coarse: Mapping[str, Result], fine: Mapping[str, Result]) -> DisplayTable:
    units = Units.of(study)
    money = [units.money_title(title) for title in ("Clustered", "Original", "Difference")]
    late = [units.quantity_title(title) for title in ("Late, clustered", "Late, original")]
    kinds = {"Logistics cost": "text"} | dict.fromkeys(money, "money") | {"Difference, %": "percent"}
    kinds |= dict.fromkeys(late, "quantity") | {"Note": "text"}
    rows = []
    for side, result in fine.items():
        clustered = coarse.get(side, coarse[_TO_BE])
        before, move = _LOGISTICS.of(clustered), Difference.of(clustered, result, _LOGISTICS)
        error = (move.money, move.money / before if before else None) if move else (None, None)
        lateness = (clustered.late_quantity, result.late_quantity)
        cells = (
            side,
            before,
            _LOGISTICS.of(result),
            *error,
            *lateness,
            move.note if move else reason(result),
        )
        rows.append(dict(zip(kinds, cells, strict=True)))
    return table_of("Clustering error", rows, kinds)


def _missed_table(study: Study, slow: pd.DataFrame) -> DisplayTable:
    titles = {
        "customer": ("Customer", "text"),
        "quantity": (Units.of(study).quantity_title("Quantity"), "quantity"),
        "promised": ("Promised days", "number"),
        "depot": ("Planned depot", "text"),
        "depot_days": ("Its days", "number"),
        "best_days": ("Fastest open site's days", "number"),
        "verdict": ("Verdict", "text"),
    }
    rows = slow.assign(verdict=(slow.unreachable > 0).map({True: "Missed", False: "Needs another depot"}))
    rows = rows.rename(columns={column: title for column, (title, _) in titles.items()})
    return table_of(TIMES_MISSED, rows.to_dict("records"), dict(titles.values()))
