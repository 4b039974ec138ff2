"""An RDC serves at least so much demand for each period in which it is open, on average."""

import pandas as pd

from lapcore.modelling.formulation.builder import Builder, negated, sums
from lapcore.modelling.formulation.feature import Feature, Limit
from lapcore.modelling.study.network import Network


def _least(network: Network) -> pd.Series:
    """By site, the least that any of its sizes must serve over the horizon."""
    return (
        network.all_sizes.min_throughput.fillna(0.0).groupby(network.all_sizes.site).min()
        * network.horizon.periods
    )


def _rules(builder: Builder) -> None:
    sizes, routes, periods = builder.network.all_sizes, builder.instance.routes, builder.horizon.periods
    sites = sizes.site[sizes.min_throughput > 0].unique()
    routes = routes[routes.depot.isin(sites)]
    served = sums(routes, ["depot"], builder.scaled(routes.quantity), builder.shares)
    unreachable = 2 * builder.instance.magnitudes.all_goods  # any larger minimum is as impossible
    rows = {}
    for site in sites:
        owed = [
            (min(builder.scaled(size["min_throughput"]), unreachable), opened)
            for t in range(1, periods + 1)
            for size, opened in builder.open_at_size[site, t]
            if size["min_throughput"] > 0
        ]
        rows[site] = (0, [*served[site,], *negated(owed)], None)
    builder.rule("min_throughput", rows)


FEATURE = Feature(
    applies=lambda network: (network.all_sizes.min_throughput > 0).any(),
    rules=_rules,
    limits=(
        Limit(
            "min_throughput",
            of=_least,
            says=(
                "The nearest plan has {name} open, serving {excess} less in all than its min_throughput asks."
            ),
            remedy="Lower that minimum, or give the site a smaller size that has none.",
        ),
    ),
    by_quantity=True,
)
