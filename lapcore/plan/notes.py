"""What the reader of a plan should know about how it was arrived at."""

from collections.abc import Iterator

import numpy as np

from lapcore.plan.result import Result
from lapcore.plan.words import amount, listed


def notes_on(result: Result) -> Iterator[str]:
    yield from _opening(result)
    yield from _lateness(result)
    yield from _rounding(result)
    yield from _unused_data(result)


def _opening(result: Result) -> Iterator[str]:
    made, unit = result.flows.production, result.study.settings.unit
    if early := made.quantity[made.period < 1].sum():
        yield (
            f"{amount(early, unit)} are made in the lead-in, before period 1, on capacity beyond the "
            "horizon's."
        )
    if owing := list(result.network.opening_backlog.site.unique()):
        yield f"Opening backlog keeps {listed(owing)} open in the first period."
    for depot, quantity in result.flows.returns.groupby("depot").quantity.sum().items():
        yield (
            f"{depot} is shut at the start, so its opening stock of {amount(quantity, unit)} goes back to a "
            "CDC."
        )


def _lateness(result: Result) -> Iterator[str]:
    settings = result.study.settings
    if result.late_quantity:
        origin = "set automatically" if settings.late_penalty is None else "from the settings"
        yield (
            f"{amount(result.late_quantity, settings.unit)} leave one period late. The penalty of "
            f"{amount(result.network.late_penalty, settings.currency)} a unit ({origin}) steers the plan, "
            "and is in no cost or saving."
        )


def _rounding(result: Result) -> Iterator[str]:
    """Each leg is rounded on its own, so the errors of several can add up."""
    flows, days = result.flows, result.network.horizon.period_days
    errors = [result.network.production_shift * days - result.study.settings.production_lead_days]
    total = flows.deliveries.quantity.sum()
    for rows in (flows.production, flows.transfers, flows.deliveries):
        errors.append(float(np.dot(rows["shift"] * days - rows.lead_days, rows.quantity)) / total)
    if abs(error := sum(errors)) > max(days / 2, 1.0):
        yield (
            f"Lead times are rounded to whole periods of {amount(days)} days. From production to customer, "
            f"goods take on average {abs(error):.1f} days {'more' if error > 0 else 'less'} in the plan "
            "than in the data. Shorter periods would be more exact."
        )


def _unused_data(result: Result) -> Iterator[str]:
    study, network = result.study, result.network
    plants = study.sites[study.sites.role == "plant"]
    has_plant_costs = (
        plants.production_cost.any()
        or study.rates.leg.eq("plant-cdc").any()
        or study.lanes["from"].isin(plants.site).any()
    )
    if len(plants) and has_plant_costs and not result.scenario.switches.plants:
        yield (
            "This model pools the plants at the CDC, so their lanes and their own production costs are not "
            "counted. The three-stage model counts them."
        )
    if plants.empty and result.scenario.switches.plants:
        yield "The study names no plants, so goods reach each CDC with no transport cost or delay."
    if (plants.fixed_cost.any() or plants.handling_cost.any()) and result.scenario.switches.plants:
        yield "Plants are not opened or closed, so their fixed and handling costs are not counted."
    idle = study.sites.site[(study.sites.role == "cdc") & ~study.sites.site.isin(network.sites.index)]
    if len(idle):
        yield (
            f"This model has one CDC, so it leaves out {listed(list(idle))}. The multi-CDC model can choose."
        )
