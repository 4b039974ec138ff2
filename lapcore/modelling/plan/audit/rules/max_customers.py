"""A depot serves at most so many demands of a period. Each family counts, and a split demand by its share."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import TOLERANCE, each, over
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    limits, sent = plan.sites.max_customers.dropna(), plan.deliveries
    if len(limits):
        shares = sent.quantity / sent.groupby(["customer", "product", "period"]).quantity.transform("sum")
        beyond = over(sent.assign(quantity=shares), ["depot", "period"], limits, 10 * TOLERANCE)
        yield from each(
            beyond, "{depot} serves {quantity:g} customers in period {period}, and its limit is {limit:g}."
        )
