"""It leaves in the first period on the cheapest lane, with no penalty, and so keeps its depot open then."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    owed = plan.network.opening_backlog
    return each(owed[~plan.is_open(owed.site, 1)], "{site} owes {customer} goods at the start, but is shut.")
