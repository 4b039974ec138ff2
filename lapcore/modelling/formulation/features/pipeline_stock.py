"""Goods on the way between sites pay their holding cost, or a truck would be a free warehouse."""

import numpy as np

from lapcore.modelling.formulation.builder import Builder
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.study.network import lookup


def _rules(builder: Builder) -> None:
    moved = builder.instance.transfers
    periods = np.maximum(moved.lead_days / builder.horizon.period_days, moved["shift"])
    builder.charge_per_unit(
        periods * lookup(moved["product"], builder.network.products.holding_cost), builder.moved
    )


FEATURE = Feature(
    applies=lambda network: network.scenario.switches.any_lanes and network.products.holding_cost.any(),
    rules=_rules,
    transfer_measures=("lead_days",),
    by_quantity=True,
)
