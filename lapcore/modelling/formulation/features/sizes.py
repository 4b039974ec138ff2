"""An open site has one of its sizes for the whole horizon, with that size's costs and limits."""

from typing import Any

from lapcore.modelling.formulation.builder import Builder, Row, Terms, sums
from lapcore.modelling.formulation.feature import Feature


def _variables(builder: Builder) -> None:
    network, periods = builder.network, range(1, builder.horizon.periods + 1)
    sizes = {(row["site"], row["size"]): row for row in network.sizes.to_dict("records")}
    chosen = builder.variables("sizes", sizes, "site", "binary")
    # A seasonal site keeps its size while it is shut, so it needs a variable for being open at that size.
    seasonal = [(site, size, t) for site, size in sizes if network.sites.seasonal[site] for t in periods]
    opened = builder.variables("open_at_size", seasonal, "site", "share")
    builder.rule(
        "sizes",
        {key: (None, [(1, variable), (-1, chosen[key[:2]])], 0) for key, variable in opened.items()},
        "by_period",
    )

    one: dict[Any, Row] = {}
    for site, names in network.sizes.groupby("site", sort=False)["size"]:
        for t in builder.horizon.all_periods:
            at_size = [
                (sizes[site, size], opened.get((site, size, max(t, 1)), chosen[site, size])) for size in names
            ]
            builder.open_at_size[site, t] = at_size
            if t == 1 or (t > 1 and network.sites.seasonal[site]):
                one[site, t] = (
                    0,
                    [*((1, variable) for _, variable in at_size), (-1, builder.is_open[site, t])],
                    0,
                )
        if network.sites.seasonal[site]:
            one[site, 0] = (1, [(1, chosen[site, size]) for size in names], 1)
    builder.rule("sizes", one)

    instance = builder.instance
    _charge_by_size(
        builder, chosen, "handling_cost", sums(instance.transfers, ["destination"], 1.0, builder.moved)
    )
    _charge_by_size(
        builder, chosen, "production_cost", sums(instance.production, ["plant"], 1.0, builder.made)
    )


def _charge_by_size(builder: Builder, chosen: dict[Any, Any], column: str, flows: Terms) -> None:
    """Flows pay the cheapest size's rate. Their total goes to the chosen size, and pays the rest."""
    sizes, magnitudes = builder.network.sizes, builder.instance.magnitudes
    sizes = sizes.assign(extra=sizes[column] - sizes.groupby("site")[column].transform("min"))
    sizes = sizes[
        (sizes.groupby("site").extra.transform("max") > 0) & sizes.site.isin([site for (site,) in flows])
    ]
    keys = list(zip(sizes.site, sizes["size"], strict=True))
    amounts = builder.variables(f"{column}_at_size", keys, logistics=column != "production_cost")
    builder.charge_per_unit(sizes.extra, amounts.values())
    parts = sums(sizes.reset_index(drop=True), ["site"], -1.0, list(amounts.values()))
    builder.rule("sizes", {key: (0, [*flows[key], *terms], 0) for key, terms in parts.items()}, column)

    periods, bounds, cuts = len(builder.horizon.all_periods), {}, {}
    for key, throughput in zip(keys, builder.scaled(sizes.throughput_capacity), strict=True):
        most = magnitudes.most(key[0]) * (periods if key[0] in magnitudes.revisited else 1)
        bounds[key] = (None, [(1, amounts[key]), (-most, chosen[key])], 0)
        # What is made or arrives also leaves, unless it is left over or used as a component.
        passing = throughput * periods + magnitudes.spare
        if passing < most and not builder.network.components.plant.eq(key[0]).any():
            cuts[key] = (None, [(1, amounts[key]), (-passing, chosen[key])], 0)
    builder.rule("sizes", bounds, f"{column}_if_chosen")
    builder.rule("sizes", cuts, f"{column}_within_throughput", cut=True)


FEATURE = Feature(
    applies=lambda network: len(network.sizes) > 0,
    variables=_variables,
    decisions={"sizes": ("site", "size")},
    by_quantity=True,
)
