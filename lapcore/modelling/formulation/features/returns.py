"""A share of each delivery comes back to its depot. Some of that may be kept, and the rest is scrapped."""

from lapcore.modelling.formulation.builder import Builder, sums
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.study.network import RETURN_PERIODS, lookup


def _variables(builder: Builder) -> None:
    products, horizon, routes = builder.network.products, builder.horizon, builder.instance.routes
    routes = routes[routes["product"].isin(products.index[products.return_rate > 0])]
    rate, recovery, scrap_cost = (
        lookup(routes["product"], products[name]) for name in ("return_rate", "recovery_share", "scrap_cost")
    )
    routes = routes.assign(back=horizon.wrap(routes.period + RETURN_PERIODS))
    recovery = recovery.where(routes.back <= horizon.periods, 0.0)
    returned = routes.quantity * rate
    costs = returned * (routes.unit_cost + (1 - recovery) * scrap_cost)
    builder.charge(costs.tolist(), map(builder.shares.__getitem__, routes.index.tolist()))

    weights = builder.scaled(returned * recovery)[recovery > 0]
    recoverable = sums(routes[recovery > 0], ["depot", "product", "back"], weights, builder.shares)
    kept = builder.variables("kept_returns", recoverable)
    scrapped = builder.variables("scrapped", recoverable, avoided=True)
    builder.charge_per_unit((products.scrap_cost[product] for _, product, _ in scrapped), scrapped.values())
    builder.rule(
        "returns",
        {key: (0, [*terms, (-1, kept[key]), (-1, scrapped[key])], 0) for key, terms in recoverable.items()},
    )
    for (depot, product, t), variable in kept.items():
        builder.gained[depot, products.returns_as[product], t].append((1, variable))


FEATURE = Feature(
    applies=lambda network: network.products.return_rate.any(),
    variables=_variables,
    decisions={"kept_returns": ("site", "product", "period")},
    by_quantity=True,
)
