"""The customers behind a clustered plan, and the delivery times that its sites miss for them."""

from dataclasses import replace

import pandas as pd

from lapcore.analysis.what_if.as_shipped import AsShipped, as_shipped
from lapcore.analysis.what_if.promises import in_time
from lapcore.analysis.what_if.splitting import split_tables, with_family
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study


def original_customers(study: Study, scenario: Scenario) -> Study:
    """The study with the scenario's changes and no clustering.

    A study saved clustered knows only its members' totals: each gets its point's periods, families
    and shipment sizes, and its share of the point's variance.
    """
    changed = apply_scenario(study, scenario.replace(cluster=None))
    members = changed.members
    if members.empty:
        return changed
    total = members.groupby("point").quantity.transform("sum")
    share = (members.quantity / total).fillna(1 / members.groupby("point").quantity.transform("size"))
    shares = pd.DataFrame({"customer": members.point, "part": members.customer, "share": share})
    points = changed.customers.rename(columns={"customer": "point"})
    customers = members.merge(points.drop(columns=["latitude", "longitude"]), on="point")[
        changed.customers.columns
    ]

    return changed.replace(
        settings=replace(changed.settings, periods=changed.periods),
        customers=pd.concat([customers, changed.customers[~changed.customers.customer.isin(members.point)]]),
        **split_tables(changed, shares, but=("shipments", "members")),
        shipments=changed.shipments.head(0),
        members=members.head(0),
    )


def choices_only(scenario: Scenario) -> Scenario:
    """The scenario for a study to which its changes have been applied already."""
    kept = (
        "name model by_family open_closed sourcing as_is force_open force_shut force_sizes open_periods gap "
        "time_limit"
    )
    return Scenario(**{field: getattr(scenario, field) for field in kept.split()})


def as_planned(original: Study, clustered: Result) -> AsShipped:
    """The original customers, each tied to the depots that the clustered plan gives its point."""
    key = ["point", "period", *(["product"] if len(clustered.network.products) > 1 else [])]
    sent = clustered.movements.deliveries.rename(columns={"customer": "point", "depot": "site"})
    sent = sent.assign(share=sent.quantity / sent.groupby(key).quantity.transform("sum"))
    due, points = with_family(original, original.demand), clustered.study.members.set_index("customer").point
    due = due.assign(point=due.customer.map(points).fillna(due.customer)).merge(sent[[*key, "site", "share"]])
    shipments = due.assign(quantity=due.quantity * due.share)[["site", *original.demand.columns]]
    return as_shipped(original.replace(shipments=shipments), clustered.open_sites)


def missed_times(network: Network, clustered: Result) -> pd.DataFrame:
    """The original customers for whom a depot of their point is too slow, even by its fastest mode.

    Columns: customer, point, promised, quantity (the customer's, in the periods concerned), depot and
    depot_days (as planned; NaN days if it has no lane), best_days (from the fastest open site), unreachable
    (the quantity for which no open site is in time).
    """
    lanes = network.customer_lanes.rename(columns={"origin": "depot", "destination": "customer"})
    lanes = lanes.sort_values("lead_days").drop_duplicates(["depot", "customer", "product"])
    lanes = lanes[lanes.depot.isin(clustered.open_sites)][
        ["depot", "customer", "product", "lead_days", "shift"]
    ]
    points = clustered.study.members.set_index("customer").point
    due = network.demand.assign(
        point=network.demand.customer.map(points).fillna(network.demand.customer),
        promised=network.demand.customer.map(network.customers.max_lead_days),
    )
    key = ["point", "product", "period"]
    sent = clustered.movements.deliveries.rename(columns={"customer": "point"})
    sent = sent.assign(share=sent.quantity / sent.groupby(key).quantity.transform("sum"))[
        [*key, "depot", "share"]
    ]
    planned = due.merge(sent).merge(lanes.drop(columns="shift"), how="left")
    missed = planned[~in_time(planned.lead_days, planned.promised)]
    missed = missed.assign(quantity=missed.quantity * missed.share)

    order = ["customer", "product", "period"]
    ways = missed[order].drop_duplicates().merge(lanes)
    leaves = network.horizon.wrap(ways.period - ways["shift"]).clip(lower=1)
    is_open = network.forced.stack().reindex(pd.MultiIndex.from_arrays([ways.depot, leaves])).to_numpy() == 1
    best = (
        ways[is_open]
        .groupby(order, as_index=False)
        .lead_days.min()
        .rename(columns={"lead_days": "best_days"})
    )
    missed = missed.merge(best, how="left")
    missed = missed.assign(unreachable=missed.quantity.mask(in_time(missed.best_days, missed.promised), 0.0))
    rows = missed.sort_values("quantity", ascending=False).groupby("customer", as_index=False, sort=False)
    totals = rows.agg(
        quantity=("quantity", "sum"), unreachable=("unreachable", "sum"), best_days=("best_days", "max")
    )
    largest = rows.head(1)[["customer", "point", "promised", "depot", "lead_days"]]
    totals = totals.merge(largest.rename(columns={"lead_days": "depot_days"}))
    return totals.sort_values(["unreachable", "quantity"], ascending=False, ignore_index=True)


def with_times_eased(study: Study, missed: pd.DataFrame) -> Study:
    """Whoever no open site reaches in time accepts the fastest, so that the network can be costed at all."""
    eased = missed[missed.unreachable > 0].set_index("customer").best_days.dropna()
    if eased.empty:
        return study
    days = study.customers.customer.map(eased).fillna(study.customers.max_lead_days)
    return study.replace(customers=study.customers.assign(max_lead_days=days))
