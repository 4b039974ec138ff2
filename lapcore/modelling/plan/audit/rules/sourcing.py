"""Every demand is served in full, in the way that `--sourcing` says."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import TOLERANCE, each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    key, sent, kind = ["customer", "product", "period"], plan.deliveries, plan.network.scenario.sourcing
    served = sent.groupby(key, as_index=False, sort=False).quantity.agg(sent="sum", lanes="size")
    both = plan.network.demand.merge(served, how="outer", on=key).fillna({"quantity": 0.0, "sent": 0.0})
    wrong = both[(both.sent - both.quantity).abs() > TOLERANCE * both.quantity]
    yield from each(
        wrong, "{customer} needs {quantity:g} of {product} in period {period}, and gets {sent:g}."
    )
    if kind != "split":
        yield from each(
            both[both.lanes > 1], "{customer} gets {product} on several lanes in period {period}."
        )
    if kind == "fixed":
        depots = sent.groupby("customer", as_index=False).depot.nunique()
        yield from each(depots[depots.depot > 1], "{customer} is served by {depot} depots.")
