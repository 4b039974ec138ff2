"""Cost and service against the number of RDCs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapcore.analysis.cost_lines import PRODUCTION
from lapcore.analysis.formats import Units
from lapcore.analysis.goals import held_to
from lapcore.analysis.narrative import partly_timed
from lapcore.analysis.service import ON_TIME, Service, general_share
from lapcore.analysis.stock import AT_SITES, KINDS, mean_stock
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, failures, reason, table_of
from lapcore.analysis.what_if.beside import beside_cost
from lapcore.analysis.what_if.cost_groups import cost_groups
from lapcore.analysis.what_if.differences import TOTAL, Difference, Measure, best_of
from lapcore.analysis.what_if.footprint import Footprint, with_sizes
from lapcore.analysis.what_if.goals import unmet
from lapcore.analysis.what_if.promises import serving
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import OFF, Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.study.targets import targets_of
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
    bound = optimum.plan is not None and held_to(optimum)
    # The targets stay, asking for nothing, since automatic areas are split by those that they name.
    idle = [replace(target, share=0.0) for target in targets_of(optimum.study)]
    unbound = (
        yield [(study, free.replace(name=f"Without {bound}", targets=idle, co2_cap=OFF))] if bound else []
    )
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
        details=[]
        if chosen is None
        else [*_details(study, by_count, chosen), *_forced(study, by_count[chosen], unbound)],
        caveats=[*failures(named), *seasonal],
        tables=[_table(study, by_count, best), _sites(by_count), *beside_cost("Run", named)],
        series={
            "costs": _costs(base, named).assign(best=[run is best for run in named.values()]),
            "service": service,
            **_stock(named),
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
        goals = unmet(*by_count.values())
        return f"None of these numbers of RDCs has a plan{f' that meets {goals}' * bool(goals)}."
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
    causes = {count: unmet(result) for count, result in by_count.items() if result.status == "infeasible"}
    for goals in dict.fromkeys(causes.values()):
        counts = listing(str(count) for count in causes if causes[count] == goals).replace(" and ", " or ")
        said.append(
            f"No plan {f'meets {goals}' if goals else 'is feasible'} where the number of RDCs is {counts}."
        )
    return said


def _forced(study: Study, best: Result, unbound: Sequence[Result]) -> Iterator[str]:
    """Whether it is a target or the cap, and not cost, that sets the number."""
    for free in unbound:
        if move := Difference.of(best, free):
            count = len(_rdcs(free))
            still = "still " * (count == len(_rdcs(best)))
            yield f"{free.scenario.name}, the best number is {still}{count}, and that {move.phrase(study)}."


def _stock(named: Mapping[str, Result]) -> dict[str, pd.DataFrame]:
    """The average stock at all sites, where there is a service level."""
    rows = {
        name: mean_stock(result, "site")[AT_SITES].sum().rename(KINDS)
        for name, result in named.items()
        if result.plan is not None and result.network.has_service_level
    }
    return {"stock": pd.DataFrame(rows).T.reindex(list(named))} if rows else {}


def _table(study: Study, by_count: Mapping[int, Result], best: Result | None) -> DisplayTable:
    units, measure = Units.of(study), Measure.among(by_count.values())
    cost, extra = units.money_title(measure.label), units.money_title("Above the best")
    kinds = {"RDCs": "count", cost: "money", extra: "money", "Average km": "count", "Average days": "number"}
    # The best plan is first, since a round distance is taken from the first.
    planned = sorted(
        (run for run in by_count.values() if run.plan is not None), key=lambda run: run is not best
    )
    share = general_share(planned) if planned else None
    timed = share is not None and share.short == ON_TIME
    served: dict[str, Mapping[Result, float]] = {}
    kinds[ON_TIME] = "percent"
    if share and not timed:
        served[share.short], kinds[share.short] = dict(zip(planned, share.values, strict=True)), "percent"
    if not timed and any(run.late_quantity for run in planned):
        served[late := units.quantity_title("Late")] = {run: run.late_quantity or 0.0 for run in planned}
        kinds[late] = "quantity"
    kinds |= {"Note": "text"}
    rows = []
    for count, result in by_count.items():
        move = Difference.of(best, result) if best else None
        note = "Best." if result is best else move.note if move else reason(result)
        service = (*_service(result), *(values.get(result) for values in served.values()))
        cells = (count, measure.of(result), move.money if move else None, *service, note)
        rows.append(dict(zip(kinds, cells, strict=True)))
    note = partly_timed(Service.of(planned[0])) if planned else ""
    table = table_of("Cost and service by number of RDCs", rows, kinds, note)
    return table if timed else replace(table, hidden=[ON_TIME])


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
