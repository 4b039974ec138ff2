"""Opening stock starts at its depot. If that is shut then, it goes back along a lane from an open site.

Under `network` that is the site with the cheapest lane. With no such lane, the stock keeps its depot open.
"""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import TOLERANCE, came_and_went, each, slack
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    network, returned = plan.network, plan.movements.stock_returns
    if network.opening_stock.empty and returned.empty:
        return
    stranded = network.opening_stock[~plan.is_open(network.opening_stock.site, 1)]
    sums = came_and_went(["site", "product"], [stranded], [returned.rename(columns={"origin": "site"})])
    yield from each(
        sums[sums.left.abs() > slack(plan)],
        "{came:g} of {product} must go back from {site}, and {went:g} do.",
    )
    lanes = network.site_lanes[network.site_lanes.origin.isin(network.sites.index)]
    lanes = lanes[plan.is_open(lanes.origin, 1)]
    taking = returned.destination.isin(lanes.origin) & (returned.period == network.horizon.first)
    yield from each(
        returned[~taking], "{destination} cannot take the opening stock of {origin} in period {period}."
    )
    if network.scenario.switches.any_lanes:
        cheapest = lanes.groupby(["destination", "product"]).unit_cost.min().rename("least")
        rows = returned.join(cheapest, on=["origin", "product"])
        dearer = rows[rows.unit_cost > rows.least * (1 + TOLERANCE)]
        yield from each(
            dearer, "The opening stock of {origin} goes to {destination}, which has not the cheapest lane."
        )
