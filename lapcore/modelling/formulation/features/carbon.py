"""What transport emits has a price, a cap, or both."""

from typing import Any

import pandas as pd

from lapcore.modelling.formulation.builder import Builder, Term
from lapcore.modelling.formulation.feature import Feature, Goal
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.study.network import Network, lookup
from lapcore.modelling.wording import amount


def _cap(network: Network) -> float | None:
    return None if network.scenario.as_is else network.study.settings.co2_cap


def _unit(network: Network) -> float:
    """The kg in which the cap's row counts, so that it is as large as a row on all demand."""
    lanes = network.lanes[network.lanes.co2_per_unit > 0]
    return float(lanes.groupby("destination").co2_per_unit.min().median()) if len(lanes) else 1.0


def _terms(kg: pd.Series, variables: list[Any]) -> list[Term]:
    return [(each, variables[row]) for row, each in kg[kg > 0].items()]


def _rules(builder: Builder) -> None:
    network, routes, moved = builder.network, builder.instance.routes, builder.instance.transfers
    both_ways = 1 + lookup(routes["product"], network.products.return_rate)
    emitted = [
        *_terms(routes.quantity * routes.co2_per_unit * both_ways, builder.shares),
        *_terms(moved.co2_per_unit * builder.instance.quantity_unit, builder.moved),
        *((kg, variable) for kg, variable in builder.emitted if kg > 0),
    ]
    if price := network.study.settings.co2_price:
        builder.charge((price * kg for kg, _ in emitted), (variable for _, variable in emitted))
    if (cap := _cap(network)) is not None:
        unit = _unit(network) * builder.instance.quantity_unit
        builder.rule("co2_cap", {0: (None, [(kg / unit, variable) for kg, variable in emitted], cap / unit)})


def _unmet(network: Network, least: dict[int, float], best: str) -> Finding:
    needed = amount(least[0] * _unit(network) * (1 + 1e-9), up=True)
    earlier = ", with the targets," if network.targets else ""
    text = (
        f"The cap of {amount(_cap(network) or 0.0)} kg of CO2 cannot be met: the least{earlier} {best} is "
        f"{needed} kg. Raise the cap, or allow a cleaner mode or another site."
    )
    return Finding(
        "co2_cap", text, f"Raise the cap to {needed} kg", {"co2_cap": float(needed.replace(",", ""))}
    )


FEATURE = Feature(
    applies=lambda network: network.study.settings.co2_price > 0 or _cap(network) is not None,
    rules=_rules,
    route_measures=("co2_per_unit",),
    transfer_measures=("co2_per_unit",),
    goal=Goal("co2_cap", _unmet, order=1),
)
