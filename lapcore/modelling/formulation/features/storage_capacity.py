"""A site ends a period with at most so much stock: safety, cycle and built ahead."""

from lapcore.modelling.formulation.builder import Builder, by_site_and_period
from lapcore.modelling.formulation.feature import Feature, Limit


def _rules(builder: Builder) -> None:
    builder.site_limit("storage_capacity", by_site_and_period(builder.stock), builder.standing)


FEATURE = Feature(
    applies=lambda network: network.all_sizes.storage_capacity.notna().any(),
    rules=_rules,
    limits=(
        Limit(
            "storage_capacity",
            of=lambda network: network.all_sizes.groupby("site").storage_capacity.max(),
            says="{name} would have to store {needed} in {periods}, and its storage_capacity is {limit}.",
            factor="site_capacity_factor",
        ),
    ),
    by_quantity=True,
)
