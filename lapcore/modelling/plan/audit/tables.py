"""Whether a plan's tables are well formed. The rules are checked only if they are."""

from collections.abc import Iterator

import numpy as np

from lapcore.modelling.plan.plan import Plan


def malformed(plan: Plan) -> Iterator[str]:
    network, flows = plan.network, plan.flows
    horizon, sites = network.horizon, network.sites.index
    known = {
        "site": sites,
        "depot": sites,
        "product": network.products.index,
        "origin": sites.union(network.plants.index),
    }
    known["stage"] = ["production", "plant", "inbound", "outbound", "return"]
    for name, rows in {
        "open_sites": plan.open_sites,
        "flows": flows,
        "stock": plan.stock,
        **plan.decisions,
    }.items():
        for column in rows.columns.intersection(["quantity", "late_quantity"]):
            if not rows[column].between(0, np.inf, inclusive="left").all():
                yield f"{name} has a {column} that is negative or not a number."
        if "period" in rows:
            first = 1 if name == "open_sites" else horizon.first
            if not rows.period.isin(range(first, horizon.periods + 1)).all():
                yield f"{name} has a period outside {first} to {horizon.periods}."
        for column in rows.columns.intersection(list(known)):
            if not rows[column].isin(known[column]).all():
                yield f"{name} names a {column} that the study does not have."
    if plan.open_sites.duplicated().any():
        yield "open_sites lists a site twice for one period."
    between = flows[flows.stage.isin(["plant", "inbound"])]
    if (between.origin.isin(network.plants.index) != (between.stage == "plant")).any():
        yield "flows has a stage that does not fit its origin."
