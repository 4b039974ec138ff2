"""Which sites are open, what it costs to keep them, and that a shut one does nothing."""

import math
from collections import defaultdict
from typing import Any

import pandas as pd

from lapcore.modelling.formulation.builder import Builder, Row, by_site_and_period, sums
from lapcore.modelling.study.site_choices import TODAY


def add_sites(builder: Builder) -> None:
    """A seasonal site has a variable for each period, any other just one. The lead-in shares period 1's."""
    sites = builder.network.sites.assign(size=TODAY).to_dict("index")
    decision = {
        (site, t): (site, max(t, 1) if row["seasonal"] else 1)
        for site, row in sites.items()
        for t in builder.horizon.all_periods
    }
    opened = builder.variables("open", dict.fromkeys(decision.values()), "site", "binary")
    builder.is_open = {key: opened[decided] for key, decided in decision.items()}
    builder.open_at_size = {key: [(sites[key[0]], variable)] for key, variable in builder.is_open.items()}
    forced = builder.network.forced.stack().to_dict()
    for key, variable in opened.items():
        if not math.isnan(forced[key]):
            variable.bounds = (forced[key], forced[key])


def add_fixed_costs(builder: Builder) -> None:
    for key, today in builder.network.fixed_costs.stack().to_dict().items():
        for size, opened in builder.open_at_size[key]:
            builder.charge(
                [today if size["size"] == TODAY else size["fixed_cost"] / builder.horizon.periods], [opened]
            )


def add_open_site(builder: Builder) -> None:
    """Where a site has no limit, the most that it could need takes the limit's place."""
    forced = builder.network.forced
    may_shut = forced.index[forced.ne(1).any(axis="columns")]
    builder.rule("open_site", _deliveries(builder))
    builder.rule("open_site", _transfers(builder, may_shut), "transfers")
    magnitudes, made = builder.instance.magnitudes, builder.instance.production
    most = {site: magnitudes.most(site) for site in may_shut}
    rows: dict[Any, Row] = {
        key: (None, [*terms, (-most[key[0]], builder.is_open[key])], 0)
        for key, terms in by_site_and_period(builder.stock).items()
        if key[0] in most and terms
    }
    builder.rule("open_site", rows, "stock")
    rows = {
        (plant, product): (None, [*terms, (-magnitudes.goods[product], builder.is_open[plant, 1])], 0)
        for (plant, product), terms in sums(
            made[made.plant.isin(may_shut)], ["plant", "product"], 1.0, builder.made
        ).items()
    }
    builder.rule("open_site", rows, "production")


def _deliveries(builder: Builder) -> dict[Any, Row]:
    """The part of a customer's demand that leaves a depot is at most `open`.

    One such row for each depot and customer is nearly as tight as one for each route, and far smaller.
    """
    network, routes = builder.network, builder.instance.routes
    routes = routes.loc[
        routes.depot.isin(network.forced.index[network.forced[1].isna()]),
        ["depot", "customer", "demand", "leaves", "quantity"],
    ]
    seasonal = routes.depot.isin(network.sites.index[network.sites.seasonal])
    routes = routes.assign(decided=routes.leaves.clip(lower=1).where(seasonal, 1))
    key = ["depot", "customer", "decided"]
    row = routes.groupby(key, sort=False).ngroup()
    # Each weight has a floor, or a minute demand could leave a shut depot within the solver's tolerance.
    sizes = routes.quantity + 0.01 * routes.quantity.groupby(row).transform("mean")
    counted_once = sizes.where(~pd.concat([row, routes.demand], axis="columns").duplicated(), 0.0)
    weights = sizes / counted_once.groupby(row).transform("sum")
    return {
        (depot, customer, t): (None, [*terms, (-1, builder.is_open[depot, t])], 0)
        for (depot, customer, t), terms in sums(routes, key, weights, builder.shares).items()
    }


def _transfers(builder: Builder, may_shut: pd.Index) -> dict[Any, Row]:
    """A row for each product and each site that passes nothing on, and one for all the other destinations."""
    magnitudes, moved = builder.instance.magnitudes, builder.instance.transfers
    by_period = magnitudes.revisited.union(builder.network.sites.index[builder.network.sites.seasonal])
    groups = defaultdict(list)
    for row in moved.loc[
        moved.origin.isin(may_shut), ["origin", "destination", "product", "period"]
    ].itertuples():
        end = row.destination if (row.destination, row.product) in magnitudes.at_site else ""
        period = row.period if row.origin in by_period else 1
        groups[row.origin, end, row.product, period].append((1.0, builder.moved[row.Index]))
    return {
        (site, end, product, t): (
            None,
            [*terms, (-magnitudes.most(end, product), builder.is_open[site, t])],
            0,
        )
        for (site, end, product, t), terms in groups.items()
    }
