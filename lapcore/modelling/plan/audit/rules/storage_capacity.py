"""A site ends a period with at most so much stock: safety, cycle and built ahead."""

from collections.abc import Iterator

import pandas as pd

from lapcore.modelling.plan.audit.checking import each, over, slack
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.plan.stock import standing_stock


def check(plan: Plan) -> Iterator[str]:
    if len(limits := plan.sites.storage_capacity.dropna()):
        standing = standing_stock(plan)
        standing = pd.DataFrame({"depot": standing.site, "quantity": standing.safety + standing.cycle})
        always = standing.merge(pd.DataFrame({"period": plan.network.horizon.all_periods}), how="cross")
        beyond = over(pd.concat([plan.stock, always]), ["depot", "period"], limits, slack(plan))
        yield from each(
            beyond, "{depot} stores {quantity:g} after period {period}, and its limit is {limit:g}."
        )
