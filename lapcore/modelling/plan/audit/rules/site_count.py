"""With `--open-rdcs N`, exactly N RDCs are open (in period 1, under open/closed)."""

from collections.abc import Iterator

from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    opened, wanted = plan.open_sites, plan.network.scenario.open_rdcs
    if wanted is not None:
        count = (opened.site[opened.period == 1].map(plan.network.sites.role) == "rdc").sum()
        if count != wanted:
            yield f"{count} RDCs are open, and {wanted} were asked for."
