"""An RDC serves at least so much demand for each period in which it is open. AS-IS is not held to it."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each, slack
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.network import lookup


def check(plan: Plan) -> Iterator[str]:
    if len(least := plan.sites.min_throughput.dropna()):
        rows = plan.open_sites.groupby("site", as_index=False).size()
        served = lookup(rows.site, plan.deliveries.groupby("depot").quantity.sum()).fillna(0.0)
        rows = rows.assign(served=served / rows["size"], least=lookup(rows.site, least))
        short = rows[rows.served < rows.least - slack(plan) * plan.network.horizon.periods / rows["size"]]
        yield from each(short, "{site} serves {served:g} a period, and its minimum is {least:g}.")
