"""A depot serves at most so many of the demands that are due in a period."""

from typing import Any

from lapcore.modelling.formulation.builder import Builder, Row, sums
from lapcore.modelling.formulation.feature import Feature, Limit


def _rules(builder: Builder) -> None:
    sites, routes = builder.network.sites, builder.instance.routes
    limits = sites.max_customers.dropna().clip(upper=len(builder.network.demand)).to_dict()
    rows: dict[Any, Row] = {}
    for (depot, t), terms in sums(
        routes[routes.depot.isin(list(limits))], ["depot", "period"], 1.0, builder.shares
    ).items():
        if sites.seasonal[depot]:  # what is due in t may have left in another period
            rows[depot, t] = (None, terms, limits[depot])
        else:
            rows[depot, t] = (None, [*terms, (-limits[depot], builder.is_open[depot, t])], 0)
    builder.rule("max_customers", rows)


FEATURE = Feature(
    applies=lambda network: network.sites.max_customers.notna().any(),
    rules=_rules,
    limits=(
        Limit(
            "max_customers",
            of=lambda network: network.sites.max_customers,
            says=(
                "{name} would have to serve {needed} customers in {periods}, and its max_customers is "
                "{limit}."
            ),
            quantity=False,
        ),
    ),
)
