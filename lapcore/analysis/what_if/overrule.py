"""For each site, what it costs to decide the opposite of the optimum and plan the rest around that."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, failures, reason, table_of
from lapcore.analysis.what_if.beside import beside_cost
from lapcore.analysis.what_if.differences import Difference, one_off_cost
from lapcore.analysis.what_if.footprint import Footprint, capitalised, decided_sites
from lapcore.analysis.what_if.goals import unmet
from lapcore.analysis.what_if.sensitivity import BASE
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem

_SENTENCES = 5


def overrule(study: Study, base: Scenario, *, sites: Sequence[str] = ()) -> Steps:
    """By default for every site that the model decides on."""
    choice = decided_sites(study, base)
    remedy = "Name an RDC, a CDC under the multi-CDC model, or any site under the network model."
    asked = list(dict.fromkeys([sites] if isinstance(sites, str) else sites)) or choice
    if problems := [
        Problem(f"The model does not decide on '{s}'.", remedy) for s in asked if s not in choice
    ]:
        raise InputError(problems)
    if not asked:
        raise InputError(Problem("The study has no site to decide on.", "Add an RDC.", "sites"))
    (best,) = yield [(study, base)]
    if best.plan is None:
        finding = "The base has no plan, so there is nothing to overrule."
        return Answer(finding=finding, caveats=[reason(best)], results={BASE: best})
    solved = yield [(study, _opposite(best, base, site)) for site in asked]
    runs = dict(zip(asked, solved, strict=True))
    moves = {site: move for site, result in runs.items() if (move := Difference.of(best, result))}
    order = sorted(runs, key=lambda site: (site not in moves, moves[site].money if site in moves else 0.0))
    # What a board asks first is why a site that it has today should go.
    closed = Footprint.today(study, base).sites - set(best.open_sites)
    # The caveats say which runs have no plan, and why.
    told = sorted((site for site in order if site in moves), key=lambda s: s not in closed) or order[:1]
    sentences = [_sentence(study, best, site, runs[site]) for site in told]
    named = {_decision(best, site): runs[site] for site in order}
    return Answer(
        finding=sentences[0],
        details=sentences[1:_SENTENCES],
        caveats=[*failures({name: run for name, run in named.items() if not unmet(run)}), *_barred(named)],
        tables=[
            _table(study, best, {site: runs[site] for site in order}),
            *beside_cost("Decision", {BASE: best} | named),
        ],
        series={
            "extra": pd.DataFrame(
                {"Extra cost": {_decision(best, s): moves[s].money for s in order if s in moves}}
            )
        },
        results={BASE: best} | named,
    )


def _barred(runs: Mapping[str, Result]) -> Iterator[str]:
    """The decisions that a goal rules out. How far each falls short is in the table."""
    causes = {name: unmet(result) for name, result in runs.items()}
    for goals in filter(None, dict.fromkeys(causes.values())):
        yield f"No plan meets {goals} with: {'; '.join(name for name in causes if causes[name] == goals)}."


def _opposite(best: Result, base: Scenario, site: str) -> Scenario:
    opened, shut = set(base.force_open) - {site}, set(base.force_shut) - {site}
    (shut if site in best.open_sites else opened).add(site)
    return base.replace(
        name=_decision(best, site),
        force_open=sorted(opened),
        force_shut=sorted(shut),
        open_periods={other: periods for other, periods in base.open_periods.items() if other != site},
    )


def _decision(best: Result, site: str) -> str:
    exists = best.network.sites.status[site] == "existing"
    if site in best.open_sites:
        return f"Closing {site}" if exists else f"Not opening {site}"
    return f"Keeping {site} open" if exists else f"Opening {site}"


def _sentence(study: Study, best: Result, site: str, result: Result) -> str:
    if move := Difference.of(best, result):
        return f"{_decision(best, site)} {move.phrase(study)}."
    outcome = "leaves no feasible plan" if result.status == "infeasible" else "is not solved"
    outcome = f"leaves no plan that meets {goals}" if (goals := unmet(result)) else outcome
    return f"{_decision(best, site)} {outcome}."


def _table(study: Study, best: Result, runs: Mapping[str, Result]) -> DisplayTable:
    units = Units.of(study)
    extra, once, late = (
        units.money_title("Extra cost"),
        units.money_title("Extra one-off"),
        units.quantity_title("Late"),
    )
    rows = []
    for site, result in runs.items():
        row = {"Decision": _decision(best, site), late: result.late_quantity, "Note": reason(result)}
        if move := Difference.of(best, result):
            rest = Footprint.of(result).without(site).against(Footprint.of(best).without(site))
            row |= {extra: move.money, once: one_off_cost(result) - one_off_cost(best), "Note": move.note}
            row["The rest of the network"] = capitalised(rest) or "Same"
        rows.append(row)
    kinds = {"Decision": "text", extra: "money", once: "money", late: "quantity"}
    note = f"The optimum has {units.quantity(best.late_quantity)} late." if best.late_quantity else ""
    return table_of(
        "Overruling each site", rows, kinds | {"The rest of the network": "text", "Note": "text"}, note
    )
