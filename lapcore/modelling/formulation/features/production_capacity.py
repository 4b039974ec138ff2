"""A plant starts no more in a period than its capacity."""

from typing import Any

import numpy as np

from lapcore.modelling.formulation.builder import Builder, Row, sums
from lapcore.modelling.formulation.feature import Feature


def _rules(builder: Builder) -> None:
    production, capacity = builder.instance.production, builder.network.capacity.stack().to_dict()
    most = builder.instance.magnitudes.all_goods * max(production.capacity_use, default=0.0)
    rows: dict[Any, Row] = {}
    for (plant, t), terms in sums(
        production, ["plant", "period"], production.capacity_use, builder.made
    ).items():
        if (limit := builder.scaled(capacity[plant, max(t, 1)])) <= most:
            opened = builder.is_open.get((plant, t))
            rows[plant, t] = (None, terms, limit) if opened is None else (None, [*terms, (-limit, opened)], 0)
    builder.rule("production_capacity", rows)


FEATURE = Feature(
    applies=lambda network: np.isfinite(network.capacity).any(axis=None), rules=_rules, by_quantity=True
)
