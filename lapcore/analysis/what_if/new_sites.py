"""What new RDCs would save: all offered together, and each on its own."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, failures, reason, table_of
from lapcore.analysis.what_if.beside import beside_cost, capital_tied_up
from lapcore.analysis.what_if.candidates import DEFAULT_COUNT, Candidate, candidates
from lapcore.analysis.what_if.differences import Difference, Measure, one_off_cost
from lapcore.analysis.what_if.footprint import Footprint, network_change
from lapcore.analysis.what_if.goals import unmet
from lapcore.analysis.what_if.sensitivity import BASE
from lapcore.modelling.plan.costs import site_changes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.scenario import NewSite, Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, duration, listing
from lapcore.problems import InputError, Problem

TOGETHER = "With new sites"
_SLOW_PAYBACK_YEARS = 3


def new_sites(
    study: Study,
    base: Scenario,
    *,
    count: int | None = None,
    cities: Sequence[str] = (),
    like: str | None = None,
) -> Steps:
    """`count` candidates at the heaviest barycentres, one at each of `cities`, with the costs of `like`."""
    if count is None:
        count = 0 if cities else DEFAULT_COUNT
    offered = candidates(study, base, count, cities, like)
    if not offered:
        cause = "Every barycentre has a depot beside it already." if count else "There are no candidates."
        raise InputError(Problem(cause, "Type a city, or ask for candidates at the heaviest barycentres."))
    sites = [candidate.site for candidate in offered]
    together = base.replace(name=TOGETHER, new_sites=[*base.new_sites, *sites])
    apply_scenario(study, together.replace(cluster=None))  # refuses a site that would have no lanes
    trials = [together, *(_alone(base, site) for site in sites)]
    before, after, *singly = yield [(study, scenario) for scenario in (base, *trials)]
    alone = {site.name: result for site, result in zip(sites, singly, strict=True)}
    opened = [site.name for site in sites if site.name in after.open_sites]
    results = {BASE: before, TOGETHER: after} | {f"Only {name}": result for name, result in alone.items()}
    moves = {name: Difference.of(before, result) for name, result in alone.items()}
    savings = {name: -move.money for name, move in moves.items() if move}
    if len(opened) > 1 and (move := Difference.of(before, after)):
        savings["The best of them together"] = -move.money
    return Answer(
        finding=_finding(study, before, after, opened, len(sites)),
        details=_details(study, before, after, opened, moves),
        caveats=[*failures(results), *_assumed(offered, after)],
        tables=[_savings(study, results), _places(study, offered, opened), *beside_cost("Run", results)],
        series={
            "saving": pd.DataFrame({"Saving": savings}, dtype=float).sort_values("Saving", ascending=False)
        },
        results=results,
    )


def _alone(base: Scenario, site: NewSite) -> Scenario:
    """Forced open, to show by how much it does not pay. By period, the model picks its season."""
    forced = [] if base.switches.open_closed else [site.name]
    return base.replace(
        name=f"Only {site.name}", new_sites=[*base.new_sites, site], force_open=[*base.force_open, *forced]
    )


def _payback_years(before: Result, after: Result, move: Difference) -> float:
    """0 where there is no saving, or nothing to pay back."""
    once = max(one_off_cost(after) - one_off_cost(before) + capital_tied_up(before, after), 0.0)
    return once / -move.money * after.network.horizon.years if move.saves else 0.0


def _finding(study: Study, before: Result, after: Result, opened: list[str], count: int) -> str:
    move = Difference.of(before, after)
    if goals := unmet(after):
        return f"Even with the new sites, no plan meets {goals}."
    if after.plan is None:
        return (
            "The new sites do not give a plan."
            if after.status == "infeasible"
            else "The new sites are not solved."
        )
    if move is None:
        if opened and before.status == "infeasible":
            what = f"it possible to meet {goals}" if (goals := unmet(before)) else "a plan possible"
            return f"Opening {listing(opened)} makes {what}."
        return "The base has no plan, so no saving can be given."
    if opened and (move.saves or move.late < 0):
        years = _payback_years(before, after, move)
        slow = f", but takes {duration(years)} to pay back" if years > _SLOW_PAYBACK_YEARS else ""
        return f"Opening {listing(opened)} {move.phrase(study)}{slow}."
    if after.status != "optimal":
        return "No saving from a new site was found before the solve ended."
    nothing = (
        "The candidate does not pay" if count == 1 else f"None of the {counted(count, 'candidate')} pays"
    )
    return f"{nothing} by more than the gap." if opened else f"{nothing}."


def _details(
    study: Study, before: Result, after: Result, opened: list[str], alone: Mapping[str, Difference | None]
) -> list[str]:
    said, units = [], Units.of(study)
    if opened and after.plan and (move := Difference.of(before, after)):
        said.append(f"Against the base, the network {Footprint.of(after).against(Footprint.of(before))}.")
        once, capital = one_off_cost(after) - one_off_cost(before), capital_tied_up(before, after)
        if capital:
            said.append(f"Its stock {'ties up' if capital > 0 else 'frees'} {units.money(abs(capital))}.")
        if years := _payback_years(before, after, move):
            what = "one-off costs and stock together" if capital else "one-off costs"
            said.append(
                f"That takes {units.money(once + capital)} more in {what}, paid back in {duration(years)}."
            )
        charged = site_changes(after.plan).query("cost == 'opening' and amount > 0").site
        if free := [name for name in opened if name not in set(charged)]:
            said.append(f"No opening cost is counted for {listing(free)}: the site copied from has none.")
        if sources := [name for name in opened if name in after.network.sources]:
            said.append(f"Goods start at {listing(sources)}, so no freight to get them there is counted.")
    if known := {name: move for name, move in alone.items() if move and len(alone) > 1}:
        best = min(known, key=lambda name: known[name].money)
        if opened != [best]:
            said.append(f"On its own, the cheapest candidate is {best}: it {known[best].phrase(study)}.")
        if losers := [name for name, move in known.items() if move.costs and move.late >= 0]:
            said.append(f"Opened alone, {listing(losers)} would add to the cost.")
    return said


def _assumed(offered: list[Candidate], after: Result) -> Iterator[str]:
    """What a copy of another site cannot know of its own place, and which may flatter it."""
    if after.plan is None:
        return
    study, network = after.study, after.network
    like = {candidate.site.name: candidate.site.like for candidate in offered}
    rates = study.rates[study.rates["from"].isin(like)]
    if any(candidate.area for candidate in offered) and (rates.tariff.ne("") | rates.route.eq("road")).any():
        yield (
            "The barycentres are only a screen, by demand and in straight lines. Each candidate is then "
            "costed with the study's own cards and roads."
        )
    if zoned := sorted(set(rates.tariff) & set(study.tariffs.tariff[study.tariffs.zone != ""])):
        yield f"A new site pays the same zone prices on {listing(zoned)} as the site that it copies."
    given = study.sites.set_index("site").replenishment_days.dropna()
    for name, other in like.items() if network.has_service_level else ():
        if other in given.index:
            days = counted(network.depot_days.replenishment_days[name], "day")
            yield f"{name} is replenished in {days} by its cheapest lane; {other} is given {given[other]:g}."
    billed = set(network.billed.destination)
    if free := [name for name, other in like.items() if other in billed and name not in billed]:
        yield f"No rate gives {listing(free)} a minimum on its supply, as the site that it copies has."


def _savings(study: Study, results: Mapping[str, Result]) -> DisplayTable:
    units, measure, before = Units.of(study), Measure.among(results.values()), results[BASE]
    cost, saving, late = (
        units.money_title(measure.label),
        units.money_title("Saving"),
        units.quantity_title("Late"),
    )
    rows = []
    for name, result in results.items():
        row = {"Run": name, cost: measure.of(result), late: result.late_quantity, "Note": reason(result)}
        if name != BASE:
            row["Network"] = network_change(before, result)
            if gain := Difference.of(result, before):
                row |= {saving: gain.money, "Note": gain.note}
        rows.append(row)
    kinds = {
        "Run": "text",
        "Network": "text",
        cost: "money",
        saving: "money",
        late: "quantity",
        "Note": "text",
    }
    return table_of("What new sites save", rows, kinds)


def _places(study: Study, offered: list[Candidate], opened: list[str]) -> DisplayTable:
    demand = Units.of(study).quantity_title("Area's demand")
    kinds = {
        "Candidate": "text",
        "In": "text",
        "Barycentre of": "text",
        demand: "quantity",
        "Moved (km)": "count",
    }
    kinds |= {"Costs as": "text", "Opened": "text"}
    cells = [
        (
            c.site.name,
            c.where,
            c.area,
            c.demand,
            c.moved_km,
            c.site.like,
            "Yes" if c.site.name in opened else "No",
        )
        for c in offered
    ]
    return table_of("Candidates", [dict(zip(kinds, row, strict=True)) for row in cells], kinds)
