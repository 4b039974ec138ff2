"""Between two replenishments, a depot holds on average half of what it serves in that time."""

from typing import Any

from lapcore.modelling.formulation.builder import Builder, Row
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.formulation.sourcing import served_shares


def _variables(builder: Builder) -> None:
    network, horizon = builder.network, builder.horizon
    part = network.depot_days.review_days / 2 / (horizon.periods * horizon.period_days)
    limited = set(network.all_sizes.site[network.all_sizes.storage_capacity.notna()])
    served = served_shares(builder, network.deviations.demand)
    # In each period's storage row, one variable stands for all the routes.
    levels = builder.variables("cycle_stock", [key for key in served if key[0] in limited], domain="share")
    rows: dict[Any, Row] = {}
    for (depot, family), (most, terms) in served.items():
        cost = part[depot] * most * network.families.holding_cost[family] * horizon.periods
        builder.charge((cost * weight for weight, _ in terms), (share for _, share in terms))
        if depot in limited:
            rows[depot, family] = (0, [*terms, (-1, levels[depot, family])], 0)
            builder.standing[depot].append((builder.scaled(part[depot] * most), levels[depot, family]))
    builder.definition("cycle_stock", rows)


FEATURE = Feature(applies=lambda network: network.has_service_level, variables=_variables)
