"""A site's stock changes by what is made, arrives or is kept of returns, less what leaves or is used up."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import came_and_went, each, slack
from lapcore.modelling.plan.movements import PLACE, placed
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    network, moves = plan.network, plan.movements
    horizon, stock = network.horizon, placed((plan.stock, "depot", "period"))
    opening = network.opening_stock.assign(period=horizon.first)
    carried = stock.assign(period=horizon.wrap(stock.period + 1))
    inflows = [
        opening[plan.is_open(opening.site, 1)],
        carried[carried.period <= horizon.periods],
        placed((moves.made, "plant", "ready")),
        moves.received,
    ]
    outflows = [moves.sent, moves.dispatched, stock]
    if len(kept := plan.decided("kept_returns", *PLACE, "quantity")):
        inflows.append(kept.assign(product=kept["product"].map(network.products.returns_as)))
    if len(network.components):
        outflows.append(moves.used)
    sums = came_and_went(PLACE, inflows, outflows)
    yield from each(
        sums[sums.left.abs() > slack(plan)],
        "'{site}' has {came:g} of {product} in period {period}, but ships, uses and keeps {went:g}.",
    )
    yield from each(
        stock[~stock.site.isin(network.sites.index[network.sites.stores])], "{site} cannot hold stock."
    )
