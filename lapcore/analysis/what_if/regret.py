"""Each network that some scenario chose, costed under every scenario: which is the safest bet?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.goals import held_to
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import Answer, Steps, reason, table_of
from lapcore.analysis.what_if.differences import (
    Difference,
    best_of,
    late_weight,
    one_off_cost,
    over_horizon,
    slack,
)
from lapcore.analysis.what_if.drivers import Factors, steps_of
from lapcore.analysis.what_if.footprint import Footprint, capitalised, without_site_choices
from lapcore.analysis.what_if.goals import unmet
from lapcore.analysis.what_if.scenarios import by_name
from lapcore.analysis.what_if.sensitivity import BASE
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, listing

TODAY = "Today's network"


@dataclass(frozen=True)
class _Record:
    """How one network fares in the scenarios in which any network has a plan."""

    name: str
    results: Mapping[str, Result]
    regrets: Mapping[str, Difference]  # against the best network, where this one has a plan
    late_weight: float

    @property
    def lacking(self) -> list[str]:
        return [future for future in self.results if future not in self.regrets]

    @property
    def worst(self) -> str:
        return max(self.regrets, key=lambda future: self.regrets[future].money)

    @property
    def regret(self) -> float:
        return self.regrets[self.worst].money if self.regrets else 0.0

    @property
    def late(self) -> float:
        return max([0.0, *(regret.late for regret in self.regrets.values())])

    @property
    def weighed(self) -> float:
        """For ranking only: a network must not win by delivering late."""
        return max((loss.money + self.late_weight * loss.late for loss in self.regrets.values()), default=0.0)


def regret(
    study: Study,
    base: Scenario,
    *,
    scenarios: Sequence[Scenario] = (),
    demand: Factors = None,
    freight: Factors = None,
    fixed_cost: Factors = None,
) -> Steps:
    """Over the base, the named scenarios, and the base with each factor."""
    stepped = [step.on(base) for step in steps_of(demand, freight, fixed_cost)]
    named = by_name(study, base, [*scenarios, *stepped])
    found = dict(zip(named, (yield [(study, scenario) for scenario in named.values()]), strict=True))
    planned = [result for result in found.values() if result.plan is not None]
    failed = [f"{name}: {reason(result)}" for name, result in found.items() if result.plan is None]
    if not planned:
        return Answer(
            finding="No scenario has a plan, so there is no network to weigh.", caveats=failed, results=found
        )
    widest = max(named.values(), key=lambda scenario: scenario.switches.any_lanes)
    networks = _networks(planned, Footprint.today(study, widest))
    futures, widened = _futures(study, named, list(networks.values()))
    studies = dict.fromkeys(networks, study)
    if study.sites.min_throughput.notna().any():
        studies[TODAY] = study.replace(sites=study.sites.assign(min_throughput=math.nan))
        widened.append("Like AS-IS, today's network is not held to minimum throughputs.")
    if goals := max(map(held_to, found.values()), key=len):
        widened.append(f"Unlike AS-IS, today's network is held to {goals} here, as the others are.")
    alike = {name: network for name, network in networks.items() if studies[name] is study}

    # A scenario that chose a network has already costed it.
    known = [
        (without_site_choices(study, r.scenario), Footprint.of(r), r) for r in planned if not r.scenario.as_is
    ]
    cells = {
        (name, future): result
        for name, network in alike.items()
        for future, conditions in futures.items()
        for under, chosen, result in known
        if (under, chosen) == (conditions, network)
    }
    # Where even a free choice of sites is infeasible, so is every network without a new site.
    hopeless = {
        name
        for name in futures
        if found[name].status == "infeasible" and found[name].scenario.replace(name="") == futures[name]
    }
    cells |= {
        (name, future): found[future] for name in alike for future in hopeless if not networks[name].new_sites
    }
    wanted = [(name, future) for name in networks for future in futures if (name, future) not in cells]
    solved = yield [
        (studies[name], networks[name].held(study, futures[future]).replace(name=f"{name}, {future}"))
        for name, future in wanted
    ]
    cells |= dict(zip(wanted, solved, strict=True))

    bests = {
        future: best for future in futures if (best := best_of(cells[name, future] for name in networks))
    }
    records = [
        _Record(
            name,
            {future: cells[name, future] for future in bests},
            {future: loss for future in bests if (loss := Difference.of(bests[future], cells[name, future]))},
            late_weight(cells.values()),
        )
        for name in networks
    ]
    ranked = sorted(records, key=lambda record: (len(record.lacking), record.weighed))
    matrix = pd.DataFrame(
        {record.name: {future: loss.money for future, loss in record.regrets.items()} for record in ranked},
        index=list(bests),
        dtype=float,
    )
    if left_out := [future for future in futures if future not in bests]:
        failed.append(f"No network has a plan under {listing(left_out)}, so the regrets leave that out.")
    if any(loss.late for record in records for loss in record.regrets.values()):
        widened.append("The networks differ in lateness. It counts in their ranking, but in no amount.")
    return Answer(
        finding=_finding(study, ranked, len(bests)),
        details=[*_identity(ranked[0].name, networks, found[BASE]), *_details(study, ranked)],
        caveats=[
            *failed,
            *widened,
            "Regret is total cost above the best of these networks, without one-off costs.",
        ],
        tables=[_table(study, ranked, networks), _matrix(study, matrix), _cells(study, records)],
        series={"regret": matrix},
        results={f"{name}, {future}": cells[name, future] for name in networks for future in futures},
    )


def _networks(planned: list[Result], today: Footprint) -> dict[str, Footprint]:
    """Doing nothing is always one of the choices. Where some decide on plants, the others have today's."""

    def chosen(result: Result) -> Footprint:
        network = Footprint.of(result)
        if network.plants is not None or today.plants is None:
            return network
        return replace(network, plants=today.plants - set(result.scenario.force_shut), existing=today.sites)

    others = [network for network in dict.fromkeys(map(chosen, planned)) if network != today]
    marks = ascii_uppercase if len(others) <= len(ascii_uppercase) else range(1, len(others) + 1)
    return {f"Network {mark}": network for mark, network in zip(marks, others, strict=False)} | {TODAY: today}


def _futures(
    study: Study, named: Mapping[str, Scenario], networks: list[Footprint]
) -> tuple[dict[str, Scenario], list[str]]:
    """The distinct conditions, each under a model that can hold every network, and what was done for that."""
    seasonal = any(network.seasons for network in networks)
    central = len({network.cdcs for network in networks}) > 1
    plants = any(network.plants is not None for network in networks)
    futures: dict[str, Scenario] = {}
    said = {}
    for name, scenario in named.items():
        future, switches = scenario, scenario.switches
        if plants and not switches.any_lanes:
            future = future.replace(model="network", open_closed=switches.open_closed)
            said["plants"] = (
                "Some scenarios use the network model, so all networks are costed with it. "
                "Those that another model chose have today's plants."
            )
        elif central and not switches.cdc_choice:
            future = future.replace(
                model="multi-cdc", by_family=switches.by_family, open_closed=switches.open_closed
            )
            said["cdc"] = "The networks differ in their CDCs, so all are costed with the multi-CDC model."
        if seasonal and not switches.open_closed:
            future = future.replace(open_closed=True)
            said["season"] = (
                "A network opens sites by period, so all are charged for opening and closing RDCs."
            )
        if (future := without_site_choices(study, future)) not in futures.values():
            futures[name] = future
    return futures, list(said.values())


def _finding(study: Study, ranked: list[_Record], count: int) -> str:
    safest = ranked[0]
    if not count or any(
        result.status == "no_plan" for record in ranked for result in record.results.values()
    ):
        return "Some runs are not solved, so no network can be named the safest."
    if safest.lacking:
        if goals := unmet(*(safest.results[future] for future in safest.lacking)):
            most = f"{safest.name} does in {len(safest.regrets)}"
            return f"No network meets {goals} in all {count} scenarios; {most}."
        return f"No network can serve all {count} scenarios; {safest.name} serves {len(safest.regrets)}."
    if not safest.late and not any(loss.costs for loss in safest.regrets.values()):
        return f"{safest.name} is the safest: no other is better in any of {counted(count, 'scenario')}."
    late = f", with up to {Units.of(study).quantity(safest.late)} more delivered late" if safest.late else ""
    return f"{safest.name} is the safest: its worst regret is {over_horizon(safest.regret, study)}{late}."


def _identity(name: str, networks: Mapping[str, Footprint], base: Result) -> Iterator[str]:
    if name != TODAY:
        yield f"Against today, {name} {networks[name].against(networks[TODAY])}."
    if base.plan is not None:
        other = networks[name].against(Footprint.of(base))
        yield f"Against the base's network, it {other}." if other else "It is the base's own network."


def _details(study: Study, ranked: list[_Record]) -> list[str]:
    safest, said = ranked[0], []
    if safest.regrets and (worst := safest.regrets[safest.worst]).costs:
        said.append(f"Its worst case is {safest.worst}, where choosing it {worst.phrase(study)}.")
    doubt = max(
        (slack(r) for record in ranked for r in record.results.values() if r.plan is not None), default=0.0
    )
    for other in ranked[1:]:
        if infeasible := [name for name in other.lacking if other.results[name].status == "infeasible"]:
            causes = {name: unmet(other.results[name]) for name in infeasible}
            for goals in dict.fromkeys(causes.values()):
                fails = f"meet {goals} under" if goals else "serve"
                said.append(
                    f"{other.name} cannot {fails} {listing(n for n in causes if causes[n] == goals)}."
                )
        elif other.lacking:
            continue
        elif other.late and other.regret < safest.regret:
            late = Units.of(study).quantity(other.late)
            said.append(f"{other.name} has less regret in money, but delivers up to {late} more late.")
        elif other.weighed - safest.weighed <= doubt:
            said.append(f"{other.name} is as safe, within the gap.")
        elif other.name == TODAY:
            loss = other.regrets[other.worst].phrase(study)
            said.append(f"At worst ({other.worst}), keeping today's network {loss}.")
    return said


def _table(study: Study, ranked: list[_Record], networks: Mapping[str, Footprint]) -> DisplayTable:
    units = Units.of(study)
    worst, late, once = (
        units.money_title("Worst regret"),
        units.quantity_title("Most extra late"),
        units.money_title("One-off costs"),
    )
    rows = []
    for record in ranked:
        row: dict[str, object] = {
            "Network": record.name,
            "Against today": capitalised(networks[record.name].against(networks[TODAY])),
        }
        if record.lacking:
            goals = unmet(*(record.results[future] for future in record.lacking))
            row["Note"] = f"No plan{f' meets {goals}' * bool(goals)} under {listing(record.lacking)}."
        elif record.regrets:
            loss = record.regrets[record.worst]
            row |= {worst: loss.money, "Worst case": record.worst if loss.money else "", late: record.late}
            row |= {once: one_off_cost(record.results[record.worst]), "Note": loss.note}
        rows.append(row)
    kinds = {"Network": "text", "Against today": "text", worst: "money", "Worst case": "text"}
    return table_of("Worst-case regret", rows, kinds | {late: "quantity", once: "money", "Note": "text"})


def _matrix(study: Study, matrix: pd.DataFrame) -> DisplayTable:
    rows = matrix.rename(columns=Units.of(study).money_title)
    kinds = {"Scenario": "text"} | dict.fromkeys(rows, "money")
    return table_of("Regret by scenario", rows.reset_index(names="Scenario").to_dict("records"), kinds)


def _cells(study: Study, records: list[_Record]) -> DisplayTable:
    units = Units.of(study)
    cost, loss, late = (
        units.money_title("Total cost"),
        units.money_title("Regret"),
        units.quantity_title("Late"),
    )
    rows = [
        {"Network": record.name, "Scenario": future, cost: result.total_cost, late: result.late_quantity}
        | (
            {loss: found.money, "Note": found.note}
            if (found := record.regrets.get(future))
            else {"Note": reason(result)}
        )
        for record in records
        for future, result in record.results.items()
    ]
    kinds = {
        "Network": "text",
        "Scenario": "text",
        cost: "money",
        loss: "money",
        late: "quantity",
        "Note": "text",
    }
    return table_of("Every network under every scenario", rows, kinds)
