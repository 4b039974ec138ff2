"""The choices that a network offers, as the tables that the formulation is built from."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.study.network import Network, lookup
from lapcore.problems import InputError, Problem

MAX_ROUTES = 4_000_000
_SCALED_LOGISTICS_COST = 1e5
_LANE = ["product", "mode", "lead_days", "shift", "unit_cost"]


@dataclass(frozen=True, eq=False)
class Instance:
    """Quantities reach the solver in `quantity_unit`s and money in `money_unit`s.

    Both grow with the study's own numbers, so the solver sees the same problem in kg as in kt.
    """

    network: Network
    # One row for each way to serve a demand: demand (its row in network.demand), depot, customer, period,
    # leaves, quantity, and the lane.
    routes: pd.DataFrame
    # One row for each lane and period: plant, cdc, period, arrives, the lane, making (a unit's production
    # cost) and cost (all that a unit incurs).
    production: pd.DataFrame
    # The same from cdc to depot.
    transfers: pd.DataFrame
    # One row for each way to move opening stock out of an RDC: depot, cdc, product, unit_cost.
    returns: pd.DataFrame
    backlog_cost: float
    quantity_unit: float
    money_unit: float

    @classmethod
    def of(cls, network: Network) -> Self:
        sites, demand = network.sites, network.demand
        routes = _routes(network)
        made = _in_each_period(network, "plant", "plant", "cdc", network.production_shift)
        making = lookup(made["product"], network.products.production_cost) + lookup(
            made.plant, network.plants
        )
        moved = _in_each_period(network, "inbound", "cdc", "depot", 0)
        handling = lookup(moved.depot, sites.handling_cost.where(sites.role == "rdc", 0.0))
        production = made.assign(
            making=making, cost=making + made.unit_cost + lookup(made.cdc, sites.handling_cost)
        )
        transfers = moved.assign(cost=moved.unit_cost + handling)
        return cls(
            network=network,
            routes=routes,
            production=production,
            transfers=transfers,
            returns=_returns(network),
            backlog_cost=_backlog_cost(network),
            quantity_unit=float(demand.quantity.mean()),
            money_unit=_typical_cost(network, routes, production, transfers) / _SCALED_LOGISTICS_COST,
        )


def _typical_cost(
    network: Network, routes: pd.DataFrame, production: pd.DataFrame, transfers: pd.DataFrame
) -> float:
    """About what logistics will cost.

    A prohibitive price on one lane or site must not count, or real costs would sink below HiGHS's tolerances.
    """
    supply = lookup(routes.depot, transfers.groupby("depot").cost.min()).fillna(0.0)
    least = ((routes.unit_cost + supply) * routes.quantity).groupby(routes.demand).min().sum()
    rents = network.fixed_costs.sum(axis="columns")
    if not least:
        per_unit = [routes.unit_cost, production.cost, transfers.cost, network.products.holding_cost]
        costs = np.concatenate([*per_unit, [network.late_penalty]]) * network.demand.quantity.sum()
        costs = np.append(costs, rents)
        least = costs[costs > 0].min() if costs.any() else 1.0
    # Nor may a site's cost become too large for HiGHS, where transport is next to free.
    return float(least + max(min(rents.mean(), 1e3 * least), 1e-7 * rents.mean()))


def fast_lanes(network: Network) -> pd.DataFrame:
    """`delivery_time`: the outbound lanes that are fast enough for their customer."""
    lanes = network.stage("outbound")
    limit = network.customers.max_lead_days.to_numpy()[network.customers.index.get_indexer(lanes.destination)]
    return lanes[~(lanes.lead_days > limit + DAY_TOLERANCE)]


def _cheapest_for_each_shift(lanes: pd.DataFrame) -> pd.DataFrame:
    """Lanes between two places that take equally many periods differ only in cost."""
    ranked = lanes.sort_values(["unit_cost", "lead_days"], kind="stable")
    return ranked.drop_duplicates(["origin", "destination", "product", "shift"]).sort_index()


def _routes(network: Network) -> pd.DataFrame:
    horizon, forced = network.horizon, network.forced
    lanes = _cheapest_for_each_shift(fast_lanes(network)).rename(
        columns={"origin": "depot", "destination": "customer"}
    )
    lanes = lanes[lanes.depot.isin(forced.index[forced.ne(0).any(axis="columns")])]
    key = ["customer", "product"]
    count = (lanes.groupby(key).size() * network.demand.groupby(key).size()).sum()
    if count > MAX_ROUTES:
        cause = f"The model would have {count:,.0f} ways to serve demand, and the limit is {MAX_ROUTES:,}."
        raise InputError(
            Problem(cause, "Cluster the customers, pool the families, or use longer periods or fewer sites.")
        )
    routes = network.demand.reset_index(names="demand").merge(lanes[["depot", "customer", *_LANE]], on=key)
    routes["leaves"] = horizon.wrap(routes.period - routes["shift"])
    # `dispatch`: nothing leaves before the first period, or from a site that is held shut.
    state = forced.to_numpy()[forced.index.get_indexer(routes.depot), np.maximum(routes.leaves, 1) - 1]
    return routes[(routes.leaves >= horizon.first) & (state != 0)].reset_index(drop=True)


def _in_each_period(network: Network, stage: str, origin: str, destination: str, delay: int) -> pd.DataFrame:
    horizon = network.horizon
    lanes = _cheapest_for_each_shift(network.stage(stage)).rename(
        columns={"origin": origin, "destination": destination}
    )
    rows = lanes[[origin, destination, *_LANE]].merge(
        pd.DataFrame({"period": horizon.all_periods}), how="cross"
    )
    rows["arrives"] = horizon.wrap(rows.period + delay + rows["shift"])
    return rows[rows.arrives <= horizon.periods].reset_index(drop=True)


def _returns(network: Network) -> pd.DataFrame:
    stock = network.opening_stock.rename(columns={"site": "depot"})
    lanes = network.stage("inbound").rename(columns={"origin": "cdc", "destination": "depot"})
    lanes = lanes[lanes.cdc != lanes.depot].merge(stock[["depot", "product"]])
    return lanes.groupby(["depot", "cdc", "product"], as_index=False).unit_cost.min()


def _backlog_cost(network: Network) -> float:
    if network.opening_backlog.empty:
        return 0.0
    lanes = network.stage("outbound").rename(columns={"origin": "site", "destination": "customer"})
    cheapest = lanes.groupby(["site", "customer", "product"], as_index=False).unit_cost.min()
    owed = network.opening_backlog.merge(cheapest)
    return float(owed.quantity @ owed.unit_cost)
