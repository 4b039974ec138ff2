"""In the paper's models, a CDC sends other sites only what reaches it in the same period."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import came_and_went, each, slack
from lapcore.modelling.plan.movements import PLACE
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    sites = plan.network.sites
    if (sites.cross_dock & sites.stores).any():  # with no stock, the balance sees to it
        sums = came_and_went(PLACE, [plan.movements.received], [plan.movements.sent])
        short = sums[sums.site.isin(sites.index[sites.cross_dock]) & (sums.left < -slack(plan))]
        yield from each(
            short, "{came:g} of {product} reach {site} in period {period}, and {went:g} leave it."
        )
