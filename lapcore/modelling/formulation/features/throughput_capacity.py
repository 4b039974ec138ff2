"""At most so much leaves a site in a period, or passes through a cross-dock."""

from lapcore.modelling.formulation.builder import Builder, by_site_and_period
from lapcore.modelling.formulation.feature import Feature, Limit


def _rules(builder: Builder) -> None:
    cross_dock = builder.network.sites.cross_dock.to_dict()
    used, passing = by_site_and_period(builder.sent, builder.dispatched), by_site_and_period(builder.received)
    for key in [*used, *passing]:
        if cross_dock.get(key[0]):
            used[key] = passing[key]
    builder.site_limit("throughput_capacity", used)


FEATURE = Feature(
    applies=lambda network: network.all_sizes.throughput_capacity.notna().any(),
    rules=_rules,
    limits=(
        Limit(
            "throughput_capacity",
            of=lambda network: network.all_sizes.groupby("site").throughput_capacity.max(),
            says="{name} would have to ship {needed} in {periods}, and its throughput_capacity is {limit}.",
            factor="site_capacity_factor",
        ),
    ),
    by_quantity=True,
)
