"""Starting a unit uses up its components, at that plant and in that period."""

from lapcore.modelling.formulation.builder import Builder, sums
from lapcore.modelling.formulation.feature import Feature


def _variables(builder: Builder) -> None:
    uses = builder.instance.production.reset_index().merge(builder.network.components).set_index("index")
    for key, terms in sums(uses, ["plant", "component", "period"], -uses.quantity, builder.made).items():
        builder.gained[key] += terms


FEATURE = Feature(applies=lambda network: len(network.components) > 0, variables=_variables, by_quantity=True)
