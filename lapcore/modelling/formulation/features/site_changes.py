"""A site that opens and shuts by period pays for each change."""

from lapcore.modelling.formulation.builder import Builder, Term
from lapcore.modelling.formulation.feature import Feature


def _rules(builder: Builder) -> None:
    """open(t) - open(t-1) = opens(t) - closes(t), from the site's status before period 1."""
    sites = builder.network.sites[builder.network.sites.seasonal].to_dict("index")
    index = [(site, t) for site in sites for t in range(1, builder.horizon.periods + 1)]
    opens, closes = (builder.variables(name, index, "site", "share") for name in ("opens", "closes"))
    rows = {}
    for site, t in index:
        terms: list[Term] = [(1, builder.is_open[site, t]), (-1, opens[site, t]), (1, closes[site, t])]
        before = float(t == 1 and sites[site]["status"] == "existing")
        rows[site, t] = (before, terms if t == 1 else [*terms, (-1, builder.is_open[site, t - 1])], before)
    builder.rule("site_changes", rows)
    builder.charge((sites[site]["opening_cost"] for site, _ in index), opens.values())
    builder.charge((sites[site]["closing_cost"] for site, _ in index), closes.values())


FEATURE = Feature(applies=lambda network: network.sites.seasonal.any(), rules=_rules, by_quantity=True)
