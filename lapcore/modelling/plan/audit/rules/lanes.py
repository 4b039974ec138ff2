"""Goods move only on the lanes that `rates` or `lanes` give, and none reach a site after the horizon."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    moves = plan.movements
    for rows, text in (
        (moves.transfers, "{origin} to {destination}"),
        (moves.deliveries, "{depot} to {customer}"),
        (moves.backlog, "{depot} to {customer}"),
        (moves.stock_returns, "{destination} to {origin}"),
    ):
        yield from each(rows[rows.unit_cost.isna()], f"There is no such lane from {text}.")
    beyond = moves.transfers[moves.transfers.arrives > plan.network.horizon.periods]
    yield from each(beyond, "Goods that leave {origin} in period {leaves} arrive after the horizon.")
