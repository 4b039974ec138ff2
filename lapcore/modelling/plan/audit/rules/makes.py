"""A plant makes only the products that it can, and none that would be ready after the horizon."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    made = plan.movements.made.merge(plan.network.makes, how="left", on=["plant", "product"])
    yield from each(made[made.capacity_use.isna()], "Plant '{plant}' cannot make {product}.")
    beyond = made[made.ready > plan.network.horizon.periods]
    yield from each(beyond, "What plant '{plant}' starts in period {period} is ready after the horizon.")
