"""The ways by which goods can get to depots and customers, whatever the capacities."""

import pandas as pd

from lapcore.modelling.formulation.instance import Instance, fast_lanes
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.supply_paths import least_supply

PAIR = ["customer", "product"]


def supply_times(network: Network, *, returns: bool = True) -> pd.Series:
    """The fewest periods from the start of production to a depot, by depot and product, if there is a way."""
    products, shift = network.products, network.production_shift
    # Goods that come back as another product are a supply of it, at a time that only the full model can tell.
    # So are goods that all come back, and go round a repeating year for ever.
    kept = products.return_rate * products.recovery_share
    endless = (kept == 1) & network.horizon.repeating
    used = products[returns & (kept > 0) & ((products.returns_as != products.index) | endless)]
    depots = network.sites.index[network.sites.depot].difference(network.held_shut)
    return least_supply(
        network,
        network.site_lanes,
        "shift",
        lambda plant, product, parts: shift + max((periods for _, periods in parts), default=0),
        given=[(depot, product) for depot in depots for product in used.returns_as],
    ).astype("int64")


def supplied_routes(instance: Instance) -> pd.DataFrame:
    """The routes whose depot can be supplied, with the periods that this takes as `supply`."""
    times = supply_times(instance.network).rename("supply").reset_index()
    return instance.routes[["demand", "depot", "customer", "product", "leaves"]].merge(
        times, on=["depot", "product"]
    )


def outbound_lanes(network: Network) -> pd.DataFrame:
    lanes = network.customer_lanes.rename(columns={"origin": "depot", "destination": "customer"})
    usable = lanes.depot.map(network.forced.ne(0).any(axis="columns")).astype(bool)
    return lanes.assign(fast=lanes.index.isin(fast_lanes(network).index), usable=usable)


def without(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    return rows[~pd.MultiIndex.from_frame(rows[PAIR]).isin(pd.MultiIndex.from_frame(others[PAIR]))]
