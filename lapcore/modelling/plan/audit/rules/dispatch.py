"""Goods are due to leave a depot one lane's time before they are due, and not before the first period."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    sent = plan.movements.deliveries
    early = sent[sent.leaves < plan.network.horizon.first]
    return each(early, "Goods for {customer} would leave {depot} in period {leaves}, before the first.")
