"""Puts the backbone and the features together."""

from collections.abc import Callable

from pyomo.core import Objective

from lapcore.modelling.formulation import flows, sites, sourcing
from lapcore.modelling.formulation.builder import Builder, total
from lapcore.modelling.formulation.instance import Instance


def formulate(instance: Instance, between_steps: Callable[[], None] = lambda: None) -> Builder:
    """The finished model. `between_steps` may raise, to give up."""
    builder, features = Builder(instance), instance.features
    for step in (
        sites.add_sites,
        sourcing.add_routes,
        sourcing.add_dispatch,
        flows.add_flows,
        *(feature.variables for feature in features),
        *(feature.rules for feature in features),
        flows.add_balances,
        sites.add_open_site,
        sites.add_fixed_costs,
    ):
        between_steps()
        if step:
            step(builder)
    builder.model.cost = Objective(expr=total(builder.costs))
    return builder
