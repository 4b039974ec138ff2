"""Only RDCs under open/closed change between periods.

Each opening and closing is then charged, counted from `status`; none is charged from T to 1.
"""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    sites, periods = plan.network.sites, plan.open_sites.groupby("site", as_index=False).size()
    changing = periods[
        periods.site.isin(sites.index[~sites.seasonal]) & (periods["size"] < plan.network.horizon.periods)
    ]
    return each(changing, "{site} is open in only {size} periods, which this model does not allow.")
