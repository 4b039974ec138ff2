"""The choices that a network offers, as the tables that the formulation is built from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.formulation.features import FEATURES
from lapcore.modelling.formulation.magnitudes import Magnitudes, money_unit
from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.study.lanes import undominated
from lapcore.modelling.study.network import Network, lookup
from lapcore.problems import InputError, Problem

MAX_ROUTES = 4_000_000


@dataclass(frozen=True, eq=False)
class Instance:
    """Quantities reach the solver in `quantity_unit`s and money in `money_unit`s.

    Both grow with the study's own numbers, so the solver sees the same problem in kg as in kt.
    """

    network: Network
    features: tuple[Feature, ...]  # those that apply
    # One row for each way to serve a demand: demand (its row in network.demand), depot, customer, product,
    # period, leaves, quantity, lane (its row in network.lanes), shift, unit_cost, and the features' measures.
    routes: pd.DataFrame
    # One row for each plant, product and period, with ready, capacity_use and cost (at the cheapest size).
    production: pd.DataFrame
    # One row for each lane between sites and period, with arrives and cost (with the least handling).
    transfers: pd.DataFrame
    quantity_unit: float
    money_unit: float

    @classmethod
    def of(cls, network: Network) -> Self:
        features = tuple(feature for feature in FEATURES.values() if feature.applies(network))
        least = network.all_sizes.groupby("site")[["handling_cost", "production_cost"]].min()
        lanes, measures = fast_lanes(network), [feature.route_measures for feature in features]
        for measure in filter(None, (feature.own_route_measures for feature in features)):
            own = measure(network, lanes)
            lanes, measures = lanes.assign(**own), [*measures, tuple(own)]
        routes = _routes(network, _worth_keeping(lanes, measures))

        made = network.makes[~network.makes.plant.isin(network.held_shut)]
        own = lookup(made.plant, least.production_cost).fillna(lookup(made.plant, network.plants))
        made = made.assign(cost=made.production_cost + own, shift=network.production_shift)

        lanes = network.site_lanes
        lanes = lanes[~(lanes.origin.isin(network.held_shut) | lanes.destination.isin(network.held_shut))]
        lanes = _worth_keeping(lanes, [feature.transfer_measures for feature in features])
        lanes = lanes.assign(cost=lanes.unit_cost + lookup(lanes.destination, least.handling_cost))
        return cls(
            network=network,
            features=features,
            routes=routes,
            production=_in_each_period(network, made, "ready"),
            transfers=_in_each_period(network, lanes, "arrives"),
            quantity_unit=float(network.demand.quantity.mean()),
            money_unit=money_unit(network, routes, lanes, made),
        )

    @cached_property
    def magnitudes(self) -> Magnitudes:
        return Magnitudes.of(self.network, self.routes, self.quantity_unit)


def fast_lanes(network: Network) -> pd.DataFrame:
    """`delivery_time`: the lanes to customers that are fast enough for them."""
    lanes = network.customer_lanes
    limit = network.customers.max_lead_days.to_numpy()[network.customers.index.get_indexer(lanes.destination)]
    return lanes[~(lanes.lead_days > limit + DAY_TOLERANCE)]


def _worth_keeping(lanes: pd.DataFrame, declared: list[tuple[str, ...]]) -> pd.DataFrame:
    """The lanes that none of the same ends and timing beats on cost and on the features' measures.

    They come with only those columns, so a feature cannot read one by which the best lane may be gone.
    """
    measures = sorted(set().union(*declared))
    key = ["origin", "destination", "product", "shift", *{"mode"}.intersection(measures)]
    kept = undominated(lanes, key, [lanes[name] for name in measures if name not in key])
    return kept[list(dict.fromkeys([*key, "unit_cost", *measures]))].reset_index(names="lane")


def _routes(network: Network, lanes: pd.DataFrame) -> pd.DataFrame:
    horizon, forced = network.horizon, network.forced
    lanes = lanes[~lanes.origin.isin(network.held_shut)]
    lanes = lanes.rename(columns={"origin": "depot", "destination": "customer"})
    key = ["customer", "product"]
    count = (lanes.groupby(key).size() * network.demand.groupby(key).size()).sum()
    _check_size(
        count,
        "ways to serve demand",
        "Cluster the customers, pool the families, or use longer periods or fewer sites.",
    )
    routes = network.demand.reset_index(names="demand").merge(lanes, on=key)
    routes["leaves"] = horizon.wrap(routes.period - routes["shift"])
    # `dispatch`: nothing leaves before the first period, or from a site that is held shut.
    state = forced.to_numpy()[forced.index.get_indexer(routes.depot), np.maximum(routes.leaves, 1) - 1]
    return routes[(routes.leaves >= horizon.first) & (state != 0)].reset_index(drop=True)


def _in_each_period(network: Network, rows: pd.DataFrame, ends: str) -> pd.DataFrame:
    """The rows for each period in which they can start, with the one in which they end."""
    horizon = network.horizon
    _check_size(
        len(rows) * len(horizon.all_periods),
        "flows between sites",
        "Use fewer sites, lanes or families, or longer periods.",
    )
    rows = rows.merge(pd.DataFrame({"period": horizon.all_periods}), how="cross")
    rows[ends] = horizon.wrap(rows.period + rows["shift"])
    return rows[rows[ends] <= horizon.periods].reset_index(drop=True)


def _check_size(count: float, what: str, remedy: str) -> None:
    if count > MAX_ROUTES:
        raise InputError(
            Problem(f"The model would have {count:,.0f} {what}, and the limit is {MAX_ROUTES:,}.", remedy)
        )
