"""A site ends a period with at most so much stock."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each, over, slack
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    if len(limits := plan.sites.storage_capacity.dropna()):
        beyond = over(plan.stock, ["depot", "period"], limits, slack(plan))
        yield from each(
            beyond, "{depot} stores {quantity:g} after period {period}, and its limit is {limit:g}."
        )
