"""Exactly so many RDCs are open in period 1."""

from lapcore.modelling.formulation.builder import Builder, Term
from lapcore.modelling.formulation.feature import Feature


def _rules(builder: Builder) -> None:
    sites, count = builder.network.sites, builder.network.scenario.open_rdcs
    opened: list[Term] = [(1, builder.is_open[site, 1]) for site in sites.index[sites.role == "rdc"]]
    builder.rule("site_count", {1: (count, opened, count)})


FEATURE = Feature(
    applies=lambda network: network.scenario.open_rdcs is not None, rules=_rules, by_quantity=True
)
