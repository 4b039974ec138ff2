"""What a plan was solved on and under which rules, for a reader who was not there."""

import pandas as pd

from lapcore.analysis.emissions import KG_PER_TONNE, co2_cap
from lapcore.analysis.formats import Units
from lapcore.analysis.goals import held_to
from lapcore.analysis.limits import has_cards, has_roads
from lapcore.analysis.movements import goods
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.changes import changes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.lanes import NOT_LISTED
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
    stock = "Safety and cycle" if model.any_lanes else "Safety, cycle and pipeline"
    facts = {
        "Question": f"{', '.join([model.decides, *added])} (the {model.paper} model)",
        "AS-IS": "Today's sites, with their flows optimised under the same demand, costs and rules as TO-BE"
        + (f", but for {rules}" if (rules := held_to(result)) else ""),
        "Scenario": choices,
        "Horizon": _horizon(result),
        "Demand": _demand(result),
        "Sites": _sites(result),
        **_network(result),
        **_goals(result),
        "Maps": "" if result.study.customers.latitude.notna().any() else "The customers have no coordinates",
        "Sourcing": SOURCING[scenario.sourcing],
        "Lateness": f"At most one period. A penalty of {penalty} steers the plan, and is in no cost",
        "Simplified": _simplified(result),
        "Left out": "" if result.network.has_service_level else f"{stock} stock. A service level adds them",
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


def _goals(result: Result) -> dict[str, str]:
    settings, units, cap = result.study.settings, Units.of(result.study), co2_cap(result)
    carbon = [] if cap is None else [f"a cap of {number(cap)} tonnes"]
    if settings.co2_price:
        carbon.append(f"a price of {units.money(KG_PER_TONNE * settings.co2_price)} a tonne")
    stock = ""
    if settings.service_level is not None:
        stock = f"Safety, cycle and pipeline stock, at a service level of {100 * settings.service_level:.6g}%"
        if settings.stock_factor != 1:
            stock += f". Safety stock is multiplied by {number(settings.stock_factor)}"
    return {
        "Stock": stock,
        "Targets": "; ".join(map(str, result.network.targets)),
        "CO2": f"Transport has {listing(carbon)}" if carbon else "",
    }


def _simplified(result: Result) -> str:
    network, rates = result.network, result.study.rates
    priced = ["rate cards"] * has_cards(result) + ["minimum billing"] * bool(len(network.billed))
    said = [
        f"Beside {listing(priced)}, freight is linear in quantity"
        if priced
        else "Freight is linear in quantity: a tariff or min_billed on a rate changes that"
    ]
    by_rate = network.lanes[network.lanes.rate.isin(rates.index) & (network.lanes.row == NOT_LISTED)]
    if by_rate.distance_km.notna().any() and not has_roads(result):
        said.append("Distances are straight lines times a detour: a rate's route can be road instead")
    return ". ".join([*said, "Lead times are rounded to whole periods"])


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
