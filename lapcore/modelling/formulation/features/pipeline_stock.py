"""Goods on the way between sites pay their holding cost."""

import numpy as np

from lapcore.modelling.formulation.builder import Builder
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.study.network import lookup


def _rules(builder: Builder) -> None:
    moved = builder.instance.transfers
    periods = moved.lead_days / builder.horizon.period_days
    if builder.network.scenario.switches.any_lanes:  # or a truck would be a free warehouse
        periods = np.maximum(periods, moved["shift"])
    builder.charge_per_unit(
        periods * lookup(moved["product"], builder.network.products.holding_cost), builder.moved
    )


FEATURE = Feature(
    applies=lambda network: network.has_pipeline_stock and network.products.holding_cost.any(),
    rules=_rules,
    transfer_measures=("lead_days",),
    by_quantity=True,
)
