"""At most `recovery_share` of what comes back to a depot is kept there. The rest is scrapped."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each, slack
from lapcore.modelling.plan.costs import returns_by_depot
from lapcore.modelling.plan.movements import PLACE
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.network import lookup


def check(plan: Plan) -> Iterator[str]:
    if len(plan.decided("kept_returns", *PLACE, "quantity")):
        rows = returns_by_depot(plan)
        rows["most"] = rows.returned * lookup(rows["product"], plan.network.products.recovery_share)
        more = rows[rows.kept > rows.most + slack(plan)]
        yield from each(
            more, "{site} keeps {kept:g} of returned {product} in period {period}, and may keep {most:g}."
        )
