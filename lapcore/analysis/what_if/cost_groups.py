"""The costs of several runs, which need not share a model: one by one for a table, in groups for a chart."""

from collections.abc import Iterable, Mapping

import pandas as pd

from lapcore.modelling.plan.costs import COSTS, Cost
from lapcore.modelling.plan.result import Result

_NOISE = 1e-6  # what a solver's rounding leaves of a cost that is 0


def cost_labels(results: Iterable[Result]) -> dict[Cost, str]:
    """The costs that any of the plans has, each with a label that is true of them all."""
    planned = [result for result in results if result.plan is not None]
    widest = max(planned, key=lambda result: result.scenario.switches.any_lanes, default=None)
    return {
        cost: cost.label_in(widest.network)
        for cost in COSTS.values()
        if widest and any(abs(result.costs.get(cost.key, 0.0)) > _NOISE for result in planned)
    }


def cost_groups(results: Mapping[str, Result]) -> pd.DataFrame:
    """Logistics cost in the few groups that a chart can tell apart. A run with no plan is a row of NaN."""
    any_lanes = any(result.scenario.switches.any_lanes for result in results.values())
    keys = {key for result in results.values() for key in result.costs}
    stocked = "safety_stock" in keys
    titles = {
        "fixed": "Fixed",
        "handling": "Handling" if stocked else "Handling and stock",
        "supply": "Transport between sites" if any_lanes else "Transport to depots",
        "delivery": "Customer transport" if any_lanes else "Transport to customers",
    }
    titles["stock"] = "Stock" if stocked else titles["handling"]
    titles |= {"carbon": COSTS["carbon"].label} if "carbon" in keys else {}
    columns = list(dict.fromkeys(titles.values()))
    rows = [
        {
            title: sum(cost for key, cost in result.costs.items() if titles.get(_group(COSTS[key])) == title)
            for title in columns
            if result.costs
        }
        for result in results.values()
    ]
    return pd.DataFrame(rows, index=list(results), columns=columns, dtype=float)


def _group(cost: Cost) -> str:
    if cost.key == "carbon" or cost.line == "production":
        return cost.key
    if cost.line == "transport":
        return "delivery" if cost.shared_by == "customer" else "supply"
    if cost.line == "inventory":
        return "handling" if cost.key == "scrap" else "stock"
    return "handling" if "demand_factor" in cost.grows_with else "fixed"
