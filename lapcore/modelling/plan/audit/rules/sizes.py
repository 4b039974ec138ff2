"""An open site has one of its sizes, for the whole horizon. Under AS-IS that is today's."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.site_choices import TODAY


def check(plan: Plan) -> Iterator[str]:
    chosen, network = plan.decided("sizes", "site", "size"), plan.network
    if chosen.empty and network.sizes.empty:
        return
    yield from each(chosen[chosen.site.duplicated()], "{site} has more than one size.")
    opened = plan.open_sites[["site"]].drop_duplicates().merge(chosen, how="left").fillna({"size": TODAY})
    both = opened.merge(network.all_sizes, how="left", on=["site", "size"], indicator="found")
    yield from each(both[both.found != "both"], "{site} cannot have the size '{size}'.")
