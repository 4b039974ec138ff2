"""A shut site has nothing due to leave it, and makes, sends and holds nothing."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    moves = plan.movements
    for rows, site, period, text in (
        (moves.deliveries, "depot", "leaves", "Goods are due to leave {depot} in period {leaves}"),
        (moves.dispatched, "site", "period", "Goods leave {site} in period {period}"),
        (moves.sent, "site", "period", "Goods pass through {site} in period {period}"),
        (moves.made, "plant", "period", "Goods are started at {plant} in period {period}"),
        (plan.stock, "depot", "period", "Goods are stored at {depot} in period {period}"),
    ):
        yield from each(rows[~plan.is_open(rows[site], rows[period])], text + ", when it is shut.")
