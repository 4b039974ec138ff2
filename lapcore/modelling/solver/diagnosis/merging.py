"""A far smaller instance that has a plan just when the full one has a plan with split orders."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.matrix import Indexes


def with_like_demands_merged(instance: Instance) -> tuple[Instance, Indexes]:
    """Also returns the merged demand that each demand is part of. The costs mean nothing afterwards.

    Costs aside, demands are alike if they can leave the same depots in the same periods.
    """
    network, routes, demand = instance.network, instance.routes, instance.network.demand
    ways = routes.drop_duplicates(["demand", "depot", "leaves"])
    signature = np.zeros(len(demand), dtype=np.uint64)
    hashes = pd.util.hash_pandas_object(ways[["depot", "leaves"]], index=False)
    np.add.at(signature, ways.demand.to_numpy(), hashes.to_numpy())
    group = (
        demand.assign(ways=signature).groupby(["product", "period", "ways"], sort=False).ngroup().to_numpy()
    )
    first, quantity = np.unique(group, return_index=True)[1], np.bincount(group, demand.quantity)
    kept = ways[ways.demand.isin(first)]
    merged = replace(
        network,
        scenario=network.scenario.replace(sourcing="split"),
        demand=demand.iloc[first].assign(quantity=quantity).reset_index(drop=True),
    )
    kept = kept.assign(demand=group[kept.demand], quantity=quantity[group[kept.demand]])
    return replace(instance, network=merged, routes=kept.reset_index(drop=True)), group
