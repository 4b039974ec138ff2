"""The stock that a plan's depots hold all the time, and what all its stock is worth."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.network import lookup

STANDING = ["safety", "cycle"]


def standing_by_customer(plan: Plan) -> pd.DataFrame:
    """site, customer, product (as planned), family, and the customer's part of the safety and cycle stock.

    A depot's safety stock is shared out by the variance that each customer adds. No rows without a service
    level.
    """
    network, settings, key = plan.network, plan.network.study.settings, ["customer", "product"]
    served = plan.movements.deliveries.rename(columns={"depot": "site"})
    served = served.groupby(["site", *key], as_index=False).quantity.sum()
    if settings.service_level is None:
        return served.loc[[], ["site", *key]].assign(family="", safety=0.0, cycle=0.0)
    rows = served.merge(network.deviations, on=key)
    needed = network.demand.groupby(key).quantity.sum().rename("needed")
    share = rows.quantity / rows.join(needed, on=key).needed
    variance = share * rows.deviation**2
    pooled = variance.groupby([rows.site, rows.family]).transform("sum")
    review, lead = (
        lookup(rows.site, network.depot_days[f"{name}_days"]) for name in ("review", "replenishment")
    )
    exposed = lookup(rows.family, network.families.articles) * (lead + review) / settings.period_days
    at_depot = (
        settings.stock_factor * NormalDist().inv_cdf(settings.service_level) * np.sqrt(exposed * pooled)
    )
    return rows[["site", *key, "family"]].assign(
        safety=(at_depot * variance / pooled).fillna(0.0),
        cycle=review / 2 * share * rows.demand / (network.horizon.periods * settings.period_days),
    )


def standing_stock(plan: Plan) -> pd.DataFrame:
    """site, family, and the average levels of `safety` and `cycle` stock."""
    return standing_by_customer(plan).groupby(["site", "family"], as_index=False)[STANDING].sum()


def periods_in_transit(plan: Plan) -> pd.Series:
    """For each transfer, how long its goods count as pipeline stock."""
    moved, network = plan.movements.transfers, plan.network
    periods = moved.lead_days / network.horizon.period_days
    return np.maximum(periods, moved["shift"]) if network.scenario.switches.any_lanes else periods


def stock_value(plan: Plan) -> float:
    """The mean over the periods of safety, cycle and built-ahead stock, at the products' value."""
    network, standing, ahead = plan.network, standing_stock(plan), plan.stock[plan.stock.period >= 1]
    held = standing[STANDING].sum(axis="columns") @ lookup(standing.family, network.families.value)
    built = ahead.quantity @ lookup(ahead["product"], network.products.value)
    return float(held + built / network.horizon.periods)
