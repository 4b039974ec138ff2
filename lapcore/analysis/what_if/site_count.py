"""Cost and service against the number of RDCs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapcore.analysis.cost_lines import PRODUCTION
from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, failures, reason, table_of
from lapcore.analysis.what_if.cost_groups import cost_groups
from lapcore.analysis.what_if.differences import TOTAL, Difference, Measure, best_of
from lapcore.analysis.what_if.footprint import Footprint, with_sizes
from lapcore.analysis.what_if.promises import serving
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, listing, number
from lapcore.problems import InputError, Problem

_MOST_COUNTS = 11


class _Service(NamedTuple):
    km: float  # averages over the quantity delivered; NaN where a lane has no distance
    days: float
    on_time: float


def site_count(study: Study, base: Scenario, *, counts: Sequence[int] = ()) -> Steps:
    """By default the eleven numbers nearest to the best. None at all is tried only if the best is 1."""
    if study.sites.role.eq("plant").all():
        raise InputError(
            Problem("The study has only plants, so there are no RDCs to count.", "Add some.", "sites")
        )
    free = base.replace(open_rdcs=None)
    allowed = possible_counts(study, free)
    if wrong := [count for count in counts if count not in allowed]:
        remedy = f"With these sites, and those that are forced, use {allowed[0]} to {allowed[-1]}."
        raise InputError(Problem(f"{wrong[0]} RDCs cannot be open.", remedy))
    (optimum,) = yield [(study, free)]
    solved = {len(_rdcs(optimum)): optimum} if optimum.plan is not None else {}
    centre = next(iter(solved), allowed[-1])
    sensible = [count for count in allowed if count or centre <= 1]
    wanted = sorted(sensible, key=lambda count: abs(count - centre))[:_MOST_COUNTS]
    wanted = sorted({int(count) for count in counts or wanted} - set(solved))
    results = yield [(study, free.replace(name=counted(count, "RDC"), open_rdcs=count)) for count in wanted]
    by_count = dict(sorted((solved | dict(zip(wanted, results, strict=True))).items()))
    best = best_of([optimum, *results])
    named = {counted(count, "RDC"): result for count, result in by_count.items()}
    service = pd.DataFrame([_service(result) for result in by_count.values()], index=list(named))
    chosen = next((count for count, result in by_count.items() if result is best), None)
    seasonal = (
        ["Sites open by period, so the number is that of period 1."] if base.switches.open_closed else []
    )
    return Answer(
        finding=_finding(study, by_count, chosen),
        details=[] if chosen is None else _details(study, by_count, chosen),
        caveats=[*failures(named), *seasonal],
        tables=[_table(study, by_count, best), _sites(by_count)],
        series={
            "costs": _costs(base, named).assign(best=[run is best for run in named.values()]),
            "service": service,
        },
        results=named,
    )


def possible_counts(study: Study, base: Scenario) -> range:
    rdcs = {*study.sites.site[study.sites.role == "rdc"], *(site.name for site in base.new_sites)}
    opened = {*base.force_open, *(site for site, periods in base.open_periods.items() if 1 in periods)}
    shut = {*base.force_shut, *base.open_periods} - opened
    direct = serving(study, base).role.ne("rdc").any()
    most = len(rdcs - shut)
    return range(min(max(len(rdcs & opened), int(not direct)), most), most + 1)


def _rdcs(result: Result) -> list[str]:
    """Those of period 1, as the rule on their number counts them."""
    if result.plan is None:
        return []
    sites = result.plan.open_sites.site[result.plan.open_sites.period == 1]
    return sorted(sites[sites.map(result.network.sites.role) == "rdc"])


def _costs(base: Scenario, named: Mapping[str, Result]) -> pd.DataFrame:
    """Where plants open and shut with the RDCs, the best bar need not be the lowest without production."""
    groups = cost_groups(named)
    if base.switches.any_lanes and Measure.among(named.values()) == TOTAL:
        groups[PRODUCTION] = [result.costs.get("production", np.nan) for result in named.values()]
    return groups


def _service(result: Result) -> _Service:
    if result.plan is None:
        return _Service(np.nan, np.nan, np.nan)
    rows = result.movements.deliveries
    share = rows.quantity.to_numpy() / rows.quantity.sum()
    late = rows.late_quantity.sum() / rows.quantity.sum()
    return _Service(
        share @ rows.distance_km.to_numpy(float), share @ rows.lead_days.to_numpy(float), 1 - late
    )


def _finding(study: Study, by_count: Mapping[int, Result], chosen: int | None) -> str:
    if chosen is None:
        return "None of these numbers of RDCs has a plan."
    best = f"The best number of RDCs is {chosen}"
    sides = [
        (word, by_count[chosen + step])
        for word, step in (("more", 1), ("fewer", -1))
        if chosen + step in by_count
    ]
    moves = [(word, move) for word, result in sides if (move := Difference.of(by_count[chosen], result))]
    if not moves:
        return f"{best}."
    word, move = min(moves, key=lambda side: (side[1].late > 0, side[1].money))
    return f"{best}; one {word} {move.phrase(study)}."


def _details(study: Study, by_count: Mapping[int, Result], chosen: int) -> list[str]:
    said, now = [], _service(by_count[chosen])
    for count in (chosen - 1, chosen + 1):
        if count in by_count and (move := Difference.of(by_count[chosen], by_count[count])):
            then = _service(by_count[count])
            said.append(f"Going from {chosen} to {counted(count, 'RDC')} {move.phrase(study)}.")
            if np.isfinite(then.km + now.km):
                said[-1] += f" The average delivery is {number(then.km)} km, against {number(now.km)} km."
    if infeasible := [str(count) for count, result in by_count.items() if result.status == "infeasible"]:
        said.append(
            f"No plan is feasible where the number of RDCs is {listing(infeasible).replace(' and ', ' or ')}."
        )
    return said


def _table(study: Study, by_count: Mapping[int, Result], best: Result | None) -> DisplayTable:
    units, measure = Units.of(study), Measure.among(by_count.values())
    cost, extra = units.money_title(measure.label), units.money_title("Above the best")
    kinds = {"RDCs": "count", cost: "money", extra: "money", "Average km": "count", "Average days": "number"}
    kinds |= {"On time": "percent", "Note": "text"}
    rows = []
    for count, result in by_count.items():
        move = Difference.of(best, result) if best else None
        note = "Best." if result is best else move.note if move else reason(result)
        cells = (count, measure.of(result), move.money if move else None, *_service(result), note)
        rows.append(dict(zip(kinds, cells, strict=True)))
    return table_of("Cost and service by number of RDCs", rows, kinds)


def _sites(by_count: Mapping[int, Result]) -> DisplayTable:
    rows = [
        {
            "RDCs": count,
            "Open": ", ".join(with_sizes(result, _rdcs(result))) or "None",
            "With": _others(result),
        }
        for count, result in by_count.items()
        if result.plan is not None
    ]
    return table_of("Which RDCs", rows, {"RDCs": "count", "Open": "text", "With": "text"})


def _others(result: Result) -> str:
    """The plants and CDCs, where the model decides on both."""
    network = Footprint.of(result)
    return (
        "" if network.plants is None else ", ".join(with_sizes(result, sorted(network.sites - network.rdcs)))
    )
