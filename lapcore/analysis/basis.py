"""What a plan was solved on and under which rules, for a reader who was not there."""

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import goods
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.changes import changes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.presets import MODELS, SOURCING
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.site_choices import TODAY
from lapcore.modelling.wording import counted, listing, number, percent


def basis(result: Result) -> DisplayTable:
    scenario, units = result.scenario, Units.of(result.study)
    model = MODELS[scenario.model]
    added = ["family by family"] * (scenario.by_family and not model.by_family)
    added += ["period by period"] * (scenario.open_closed and not model.open_closed)
    # The model, sourcing and clustering have rows of their own, and the solver's limits are no rules.
    own_rows = ("model", "by_family", "open_closed", "sourcing", "cluster", "gap", "time_limit")
    choices = "; ".join(changes(scenario, Scenario(**{name: getattr(scenario, name) for name in own_rows})))
    penalty = f"{units.money(result.network.late_penalty)} {units.per_unit}"
    facts = {
        "Question": f"{', '.join([model.decides, *added])} (the {model.paper} model)",
        "AS-IS": "Today's sites, with their flows optimised under the same demand, costs and rules as TO-BE",
        "Scenario": choices,
        "Horizon": _horizon(result),
        "Demand": _demand(result),
        "Sites": _sites(result),
        **_network(result),
        "Maps": "" if result.study.customers.latitude.notna().any() else "The customers have no coordinates",
        "Sourcing": SOURCING[scenario.sourcing],
        "Lateness": f"At most one period. A penalty of {penalty} steers the plan, and is in no cost",
        "Simplified": "Freight is linear in quantity, and lead times are rounded to whole periods",
        "Left out": "Safety and cycle stock" if model.any_lanes else "Safety, cycle and pipeline stock",
    }
    return DisplayTable(
        "Basis", pd.DataFrame([fact for fact in facts.items() if fact[1]], columns=["Item", "Basis"])
    )


def _network(result: Result) -> dict[str, str]:
    """The rules that only some studies use. One that this study does not use is blank."""
    network = result.network
    choosing = network.sizes.site[network.sizes["size"] != TODAY].unique()
    least = network.all_sizes.site[network.all_sizes.min_throughput > 0]
    rates = network.products.return_rate[network.products.return_rate > 0]
    sources = network.sources if network.scenario.switches.any_lanes else []
    facts = {
        "Supply": ("With no plants, goods start at {}", sources),
        "Sizes": ("TO-BE may give another size to {}. AS-IS has today's sizes", choosing),
        "Minimums": ("TO-BE keeps to a minimum throughput at {}. AS-IS is not held to it", least.unique()),
        "Components": ("Production uses up {}", network.components.component.unique()),
        "Returns": ("Customers send back {}", [f"{percent(rate)} of {name}" for name, rate in rates.items()]),
    }
    return {item: text.format(listing(names)) if len(names) else "" for item, (text, names) in facts.items()}


def _horizon(result: Result) -> str:
    horizon = result.network.horizon
    text = f"{counted(horizon.periods, 'period')} of {counted(horizon.period_days, 'day')}"
    if start := horizon.start_date:
        text += f" from {start.day} {start:%B %Y}"
    if horizon.repeating:
        return f"{text}, repeating: the first period follows the last"
    return f"{text}, with a lead-in of {counted(horizon.lead_in, 'period')}" if horizon.lead_in else text


def _demand(result: Result) -> str:
    study = result.study
    total = Units.of(study).quantity(result.network.demand.quantity.sum())
    text = f"{total} for {counted(max(len(study.members), len(study.customers)), 'customer')}"
    if len(study.members) > len(study.customers):
        text += f" at {counted(len(study.customers), 'point')} of demand"
    families = len(goods(study))
    if families > 1:
        text += f", in {number(families)} families"
        text += "" if result.scenario.switches.by_family else " that are planned as one"
    return text


def _sites(result: Result) -> str:
    sites = result.study.sites
    parts = []
    for role, noun in (("plant", "plant"), ("cdc", "CDC"), ("rdc", "RDC")):
        for status in ("existing", "candidate"):
            if count := int(((sites.role == role) & (sites.status == status)).sum()):
                parts.append(counted(count, noun if status == "existing" else f"candidate {noun}"))
    return listing(parts, len(parts))
