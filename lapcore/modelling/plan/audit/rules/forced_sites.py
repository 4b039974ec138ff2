"""Sites that the scenario holds open or shut, or all sites under AS-IS, are so."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    forced = plan.network.forced.stack().dropna().rename_axis(["site", "period"]).reset_index(name="state")
    wrong = forced[plan.is_open(forced.site, forced.period) != (forced.state == 1)]
    return each(wrong.drop_duplicates("site"), "{site} is not open or shut as asked in period {period}.")
