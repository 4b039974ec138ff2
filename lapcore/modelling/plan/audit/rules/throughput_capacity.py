"""At most so much leaves a site in a period. In the paper's models, a CDC's counts what passes through it."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each, over, slack
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    if len(limits := plan.sites.throughput_capacity.dropna()):
        beyond = over(plan.movements.throughput, ["site", "period"], limits, slack(plan))
        yield from each(beyond, "{quantity:g} leave {site} in period {period}, and its limit is {limit:g}.")
