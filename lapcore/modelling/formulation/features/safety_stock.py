"""A depot's safety stock of a family grows with the square root of the variance of all that it serves."""

from statistics import NormalDist

import numpy as np

from lapcore.modelling.formulation.builder import Builder
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.formulation.sourcing import served_shares


def _variables(builder: Builder) -> None:
    network, settings = builder.network, builder.network.study.settings
    families, cover = network.families, network.depot_days.sum(axis="columns") / settings.period_days
    factor = settings.stock_factor * NormalDist().inv_cdf(settings.service_level or 0.5)
    limited = set(network.all_sizes.site[network.all_sizes.storage_capacity.notna()])
    variances = served_shares(builder, network.deviations.deviation**2)
    sizes = {
        (depot, family): factor * np.sqrt(families.articles[family] * cover[depot] * most)
        for (depot, family), (most, _) in variances.items()
        if families.holding_cost[family] or depot in limited
    }
    levels = builder.square_roots("safety_stock", {key: variances[key][1] for key in sizes if sizes[key]})
    for (depot, family), level in levels.items():
        builder.charge(
            [sizes[depot, family] * families.holding_cost[family] * builder.horizon.periods], [level]
        )
        builder.standing[depot].append((builder.scaled(sizes[depot, family]), level))


FEATURE = Feature(
    applies=lambda network: network.has_service_level and network.deviations.deviation.any(),
    variables=_variables,
)
