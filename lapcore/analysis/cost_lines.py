"""Costs in the lines of the paper's Table 1, and the steps from one plan's cost to another's."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lapcore.modelling.plan.costs import COSTS
from lapcore.modelling.plan.result import Result

LOGISTICS, PRODUCTION, TOTAL = "Total logistics", "Production", "Total cost"
# The rows that are no totals, as any model words them.
ITEMS = frozenset(cost.row_in(any_lanes) for cost in COSTS.values() for any_lanes in (False, True))
# The paper's rows, in its order. They are always shown, and others only where they cost something.
_TABLE_1 = (
    "Transport, CDC to RDCs",
    "Transport, RDCs to points of demand",
    "Cost of RDCs",
    "Cost of CDC",
    "Inventory holding",
)
# A solver's quantities are exact to about this share, so a smaller difference is none.
_NOISE = 1e-9


def any_lanes(sides: dict[str, Result]) -> bool:
    """Whether one of the plans is of the network model, of which the paper's words would be untrue."""
    return any(result.scenario.switches.any_lanes for result in sides.values())


def line_names(sides: dict[str, Result]) -> dict[str, str]:
    """What to call each `Cost.line` of the logistics cost, in the order in which they are shown."""
    plants = any((result.network.sites.role == "plant").any() for result in sides.values())
    return {
        "transport": "transport",
        "warehouses": "sites" if plants else "warehouses",
        "inventory": "inventory",
    }


def difference(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """The first less the second, without a solver's rounding."""
    first, second = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    return np.where(np.isclose(first, second, rtol=_NOISE, atol=0), 0.0, first - second)


def cost_lines(sides: dict[str, Result]) -> pd.DataFrame:
    """Items and their totals, with a column for each side."""
    amounts = pd.DataFrame({name: result.costs for name, result in sides.items()}, list(COSTS), dtype=float)
    amounts, general = amounts.fillna(0.0), any_lanes(sides)
    by_line = amounts.groupby(lambda key: COSTS[key].line)
    lines: dict[str, pd.Series] = {}
    for line, name in line_names(sides).items():
        rows = by_line.get_group(line).groupby(lambda key: COSTS[key].row_in(general), sort=False).sum()
        shown = [row for row in rows.index if row in _TABLE_1 or rows.loc[row].any()]
        # The paper's rows take its order among themselves, and the others keep their places.
        papers = (row for row in _TABLE_1 if row in shown)
        lines |= {row: rows.loc[row] for row in (next(papers) if row in _TABLE_1 else row for row in shown)}
        if len(shown) > 1:
            lines[f"Total {name}"] = rows.sum()
    made = by_line.get_group("production")
    lines[LOGISTICS] = amounts.drop(made.index).sum()
    if made.any(axis=None):
        lines |= {PRODUCTION: made.sum(), TOTAL: amounts.sum()}
    return pd.DataFrame(lines).T


def site_costs(sides: dict[str, Result]) -> pd.DataFrame:
    """The logistics cost that each site causes: its own, its supply, its stock and its deliveries."""
    logistics = [key for key, cost in COSTS.items() if cost.line != "production"]
    ledgers = {name: result.ledger[result.ledger.cost.isin(logistics)] for name, result in sides.items()}
    by_site = {name: rows.groupby("site").amount.sum() for name, rows in ledgers.items()}
    return pd.DataFrame(by_site).fillna(0.0)


def steps(costs: pd.DataFrame) -> pd.Series:
    """By how much each row rises from the first side to the second. Rows that stay the same are left out."""
    rises = pd.Series(difference(costs.iloc[:, 1], costs.iloc[:, 0]), index=costs.index)
    return rises[rises != 0]


def charged_for_changes(result: Result) -> float:
    """What the open/closed model has in its total for opening and closing RDCs."""
    return sum(amount for key, amount in result.costs.items() if not COSTS[key].recurs)
