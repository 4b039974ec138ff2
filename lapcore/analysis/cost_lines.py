"""Costs in the lines of the paper's Table 1, and the steps from one plan's cost to another's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lapcore.modelling.plan.result import Result

LOGISTICS, PRODUCTION, TOTAL = "Total logistics", "Production", "Total cost"
_TRANSPORT = {
    "Transport, plants to CDC": ("plant_transport",),
    "Transport, CDC to RDCs": ("inbound_transport",),
    "Transport, RDCs to points of demand": ("outbound_transport",),
    "Returning opening stock": ("stock_return",),
}
_WAREHOUSES = {
    "Cost of RDCs": ("rdc_fixed", "rdc_handling"),
    "Cost of CDC": ("cdc_fixed", "cdc_handling"),
    "Opening and closing RDCs": ("opening", "closing"),
}
_HOLDING = {"Inventory holding": ("holding",)}
# Each cost key is in exactly one of these.
ITEMS = {**_TRANSPORT, **_WAREHOUSES, **_HOLDING, PRODUCTION: ("production",)}
# Not in the paper's table, and so shown only where they cost something.
_EXTRAS = ("Transport, plants to CDC", "Returning opening stock", "Opening and closing RDCs", PRODUCTION)
# A solver's quantities are exact to about this share, so a smaller difference is none.
_NOISE = 1e-9


def _keys(*groups: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(key for group in groups for keys in group.values() for key in keys)


_LINES = {
    **_TRANSPORT,
    "Total transport": _keys(_TRANSPORT),
    **_WAREHOUSES,
    "Total warehouses": _keys(_WAREHOUSES),
    **_HOLDING,
    LOGISTICS: _keys(_TRANSPORT, _WAREHOUSES, _HOLDING),
    PRODUCTION: ITEMS[PRODUCTION],
    TOTAL: _keys(ITEMS),
}


def difference(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """The first less the second, without a solver's rounding."""
    first, second = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return np.where(np.isclose(first, second, rtol=_NOISE, atol=0), 0.0, first - second)


def cost_lines(sides: dict[str, Result]) -> pd.DataFrame:
    """Items and their totals, with a column for each side."""
    lines = pd.DataFrame(
        {
            name: [sum(result.costs[key] for key in keys) for keys in _LINES.values()]
            for name, result in sides.items()
        },
        index=list(_LINES),
        dtype=float,
    )
    unused = [line for line in _EXTRAS if not lines.loc[line].any()]
    return lines.drop(unused + [TOTAL] * (PRODUCTION in unused))


def site_costs(sides: dict[str, Result]) -> pd.DataFrame:
    """The logistics cost that each site causes: its own, its supply, its stock and its deliveries."""
    ledgers = {name: result.ledger[result.ledger.cost != "production"] for name, result in sides.items()}
    return pd.DataFrame({name: rows.groupby("site").amount.sum() for name, rows in ledgers.items()}).fillna(
        0.0
    )


def steps(costs: pd.DataFrame) -> pd.Series:
    """By how much each row rises from the first side to the second. Rows that stay the same are left out."""
    rises = pd.Series(difference(costs.iloc[:, 1], costs.iloc[:, 0]), index=costs.index)
    return rises[rises != 0]


def charged_for_changes(result: Result) -> float:
    """What the open/closed model has in its total for opening and closing RDCs."""
    return result.costs["opening"] + result.costs["closing"]
