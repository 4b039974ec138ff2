"""The costs of several runs, which need not share a model: one by one for a table, in groups for a chart."""

from collections.abc import Iterable, Mapping

import pandas as pd

from lapcore.modelling.plan.costs import COSTS, Cost
from lapcore.modelling.plan.result import Result

_GROUPS = ("Fixed", "Handling and stock", "Transport to depots", "Transport to customers")
_NETWORK_GROUPS = (*_GROUPS[:2], "Transport between sites", "Customer transport")


def cost_labels(results: Iterable[Result]) -> dict[Cost, str]:
    """The costs that any of the plans has, each with a label that is true of them all."""
    planned = [result for result in results if result.plan is not None]
    widest = max(planned, key=lambda result: result.scenario.switches.any_lanes, default=None)
    return {
        cost: cost.label_in(widest.network)
        for cost in COSTS.values()
        if widest and any(result.costs.get(cost.key) for result in planned)
    }


def cost_groups(results: Mapping[str, Result]) -> pd.DataFrame:
    """Logistics cost in the few groups that a chart can tell apart. A run with no plan is a row of NaN."""
    any_lanes = any(result.scenario.switches.any_lanes for result in results.values())
    titles = _NETWORK_GROUPS if any_lanes else _GROUPS
    rows = [
        {
            title: sum(amount for key, amount in result.costs.items() if _group(COSTS[key]) == position)
            for position, title in enumerate(titles)
            if result.costs
        }
        for result in results.values()
    ]
    return pd.DataFrame(rows, index=list(results), columns=list(titles), dtype=float)


def _group(cost: Cost) -> int | None:
    """Its position among the groups. Production is in none."""
    if cost.line == "production":
        return None
    if cost.line == "transport":
        return 3 if cost.shared_by == "customer" else 2
    return 0 if cost.line == "warehouses" and "demand_factor" not in cost.grows_with else 1
