"""In the paper's models, the stock of a CDC that ships direct is for its own customers alone."""

from lapcore.modelling.formulation.builder import Builder, negated
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.study.network import Network


def _sites(network: Network) -> set[str]:
    return set(network.sites.index[network.sites.cross_dock & network.sites.stores])


def _rules(builder: Builder) -> None:
    sites = _sites(builder.network)
    rows = {
        key: (None, [*terms, *negated(builder.received.get(key, []))], 0)
        for key, terms in builder.sent.items()
        if key[0] in sites
    }
    builder.rule("cdc_balance", rows)


FEATURE = Feature(applies=lambda network: bool(_sites(network)), rules=_rules, by_quantity=True)
