"""What the reader of a plan should know about how it was arrived at."""

from collections.abc import Iterator

import numpy as np

from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.checks import depots
from lapcore.modelling.wording import amount, listed


def notes_on(result: Result) -> Iterator[str]:
    yield from _opening(result)
    yield from _lateness(result)
    yield from _rounding(result)
    yield from _unused_data(result)
    yield from _unused_cells(result)
    yield from _lanes(result)
    yield from _other_modes(result)
    yield from _merged_customers(result)


def _opening(result: Result) -> Iterator[str]:
    network, made, unit = result.network, result.flows.production, result.study.settings.unit
    if early := made.quantity[made.period < 1].sum():
        yield (
            f"{amount(early, unit)} are made in the lead-in, before period 1, on capacity beyond the "
            "horizon's."
        )
    if owing := list(network.opening_backlog.site.unique()):
        yield f"Opening backlog keeps {listed(owing)} open in the first period."
    stocked = network.sites[network.sites.index.isin(network.opening_stock.site)]
    fed = stocked.index.isin(network.stage("inbound").destination) & (stocked.role == "rdc")
    if held := list(stocked.index[~fed & network.forced[1][stocked.index].isna()]):
        yield (
            f"Opening stock keeps {listed(held)} open in the first period, since it can go back only from an "
            "RDC with a lane from a CDC."
        )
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
    idle = study.sites.site[(study.sites.role == "cdc") & ~study.sites.site.isin(network.sites.index)]
    if len(idle):
        yield (
            f"This model has one CDC, so it leaves out {listed(list(idle))}. The multi-CDC model can choose."
        )


def _unused_cells(result: Result) -> Iterator[str]:
    sites = result.study.sites.set_index("site")
    plant = sites.role == "plant"
    for chosen, costs, limits, why in (
        (
            plant,
            ["fixed_cost", "handling_cost", "opening_cost", "closing_cost"],
            ["max_customers", "throughput_capacity", "storage_capacity"],
            "A plant has only its production_cost and its rows in the capacity table",
        ),
        (~plant, ["production_cost"], [], "Only a plant has a production_cost"),
        (
            ~plant & ~depots(sites),
            [],
            ["max_customers", "storage_capacity"],
            "A CDC holds stock and serves customers only if it ships direct",
        ),
    ):
        given = (sites.loc[chosen, costs] > 0).join(sites.loc[chosen, limits].notna())
        if given.any(axis=None):
            columns, names = list(given.columns[given.any()]), list(given.index[given.any(axis="columns")])
            yield f"{why}, so the plan takes no account of the {listed(columns, most=7)} of {listed(names)}."


def _lanes(result: Result) -> Iterator[str]:
    study, network = result.study, result.network
    sites, lanes = network.sites, study.lanes[study.lanes.allowed == "yes"]
    rdcs = sites.index[sites.role == "rdc"]
    selling = lanes["from"][~lanes.to.isin(rdcs)]
    if indirect := list(sites.index[~sites.depot & sites.index.isin(selling.unique())]):
        yield f"The lanes from {listed(indirect)} to customers are not used, since ships_direct is no there."
    fed, serving = network.stage("inbound").destination.unique(), network.stage("outbound").origin.unique()
    if cut_off := list(rdcs[~(rdcs.isin(fed) & rdcs.isin(serving))]):
        yield (
            f"No goods can pass through {listed(cut_off)}, for want of a lane from a CDC or one to a "
            "customer. Add the lanes or their rates if that is an oversight."
        )
    blank = lanes[lanes.unit_cost.isna() & lanes.distance_km.isna()]
    if len(blank) and len(study.rates):
        pairs = list(dict.fromkeys(blank["from"] + " to " + blank.to))
        yield (
            "A listed lane with neither unit_cost nor distance_km costs nothing, whatever the rates say: "
            f"{listed(pairs)}."
        )


def _other_modes(result: Result) -> Iterator[str]:
    lanes, flows = result.study.lanes, result.flows
    measured = lanes[lanes.unit_cost.isna() & lanes.distance_km.notna() & (lanes.allowed == "yes")]
    if measured["mode"].eq("").all():
        return
    pairs = set(zip(measured["from"], measured.to, strict=True))
    pairs -= set(measured.loc[measured["mode"] == "", ["from", "to"]].itertuples(index=False))
    named = set(zip(lanes["from"], lanes.to, lanes["mode"], strict=True))
    others = [
        f"{origin} to {destination} by {mode}"
        for rows, ends in (
            (flows.production, ["plant", "cdc"]),
            (flows.transfers, ["cdc", "depot"]),
            (flows.deliveries, ["depot", "customer"]),
        )
        for origin, destination, mode in rows[[*ends, "mode"]].drop_duplicates().itertuples(index=False)
        if mode and (origin, destination) in pairs and (origin, destination, mode) not in named
    ]
    if others:
        yield (
            "Every rate of a leg applies to a listed distance, so the plan uses modes that the lanes table "
            f"does not name: {listed(others)}. To rule one out, list it with allowed = no."
        )


def _merged_customers(result: Result) -> Iterator[str]:
    limited = result.network.sites.max_customers.notna() & result.network.sites.depot
    if limited.any() and result.study.members.point.duplicated().any():
        yield (
            f"The max_customers of {listed(list(limited.index[limited]))} counts each cluster as one "
            "customer. Solve without clustering to hold a site to a number of real customers."
        )
