"""A plan's stock of every kind: by site, family and period, and what it is worth."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd

from lapcore.analysis.movements import plan_of, plan_table
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.result import Result
from lapcore.modelling.plan.stock import STANDING, periods_in_transit, standing_by_customer, standing_stock
from lapcore.modelling.study.network import lookup

KINDS = {"safety": "Safety stock", "cycle": "Cycle stock", "ahead": "Built ahead", "transit": "In transit"}
AT_SITES = [*STANDING, "ahead"]
_PLACE = ["site", "product", "period"]


@lru_cache(maxsize=4)
def _levels(result: Result) -> pd.DataFrame:
    plan, network = plan_of(result), result.network
    parts = [plan.stock.rename(columns={"depot": "site"}).assign(kind="ahead")]
    if network.has_service_level:
        standing = standing_stock(plan).rename(columns={"family": "product"})
        standing = standing.melt(["site", "product"], var_name="kind", value_name="quantity")
        parts.append(standing.merge(pd.DataFrame({"period": network.horizon.all_periods}), how="cross"))
        parts.append(_in_transit(result).assign(kind="transit"))
    rows = pd.concat([part[[*_PLACE, "kind", "quantity"]] for part in parts], ignore_index=True)
    rows = rows[rows.quantity > 0]
    # Safety and cycle stock are by family, also where the plan pools the families.
    prices = network.products.combine_first(network.families)
    charged = (rows.period >= 1) | ~rows.kind.isin(STANDING)
    return rows.assign(
        cost=rows.quantity * lookup(rows["product"], prices.holding_cost) * charged,
        value=rows.quantity * lookup(rows["product"], prices.value),
    )


def stock_levels(result: Result, family: str | None = None) -> pd.DataFrame:
    """site, product, period, `kind`, quantity, its holding `cost` and its `value`.

    With no service level, there is only what is built ahead. Goods in transit count for the receiving site.
    """
    rows = _levels(result)
    return rows if family is None else rows[rows["product"] == family]


def _in_transit(result: Result) -> pd.DataFrame:
    """The mean level in each period, from the one in which goods leave until their days are up."""
    horizon, moved = result.network.horizon, result.movements.transfers
    lasts = periods_in_transit(plan_of(result)).to_numpy(float)
    at = np.repeat(np.arange(len(moved)), np.ceil(lasts).astype(int))
    rows = moved.iloc[at].reset_index(drop=True).rename(columns={"destination": "site"})
    since = rows.groupby(at).cumcount()
    return rows.assign(
        period=horizon.wrap(rows.leaves + since).clip(horizon.first, horizon.periods),
        quantity=rows.quantity * np.minimum(lasts[at] - since, 1),
    )


def stored(result: Result, family: str | None = None) -> pd.DataFrame:
    """The levels that take up a site's storage_capacity."""
    rows = stock_levels(result, family)
    return rows[rows.kind.isin(AT_SITES)]


def mean_stock(result: Result, by: str, amount: str = "quantity", family: str | None = None) -> pd.DataFrame:
    """The mean over periods 1..T, for each site or product, with a column for each kind."""
    rows = stock_levels(result, family)
    sums = rows[rows.period >= 1].groupby([by, "kind"])[amount].sum().unstack(fill_value=0.0)
    return sums.reindex(columns=list(KINDS), fill_value=0.0) / result.network.horizon.periods


def without_value(result: Result) -> list[str]:
    """The products of which the sites hold stock that counts for nothing in the working capital."""
    rows = stored(result)
    return list(rows["product"][rows.value == 0].unique())


def standing_costs(result: Result) -> pd.DataFrame:
    """depot, customer, product (as planned), family, and the `amount` for its safety and cycle stock."""
    rows, network = standing_by_customer(plan_of(result)), result.network
    rate = lookup(rows.family, network.families.holding_cost) * network.horizon.periods
    amounts = rows[STANDING].sum(axis="columns") * rate
    return rows.drop(columns=STANDING).rename(columns={"site": "depot"}).assign(amount=amounts)


@dataclass(frozen=True)
class SafetyStock:
    """A plan's safety stock as the product of its two causes: `spread`, and the square root of `days`."""

    quantity: float
    depots: int
    spread: float  # what it would be if every depot had one day to cover. Pooling lowers it

    @classmethod
    def of(cls, result: Result) -> Self:
        rows = standing_stock(plan_of(result))
        days = lookup(rows.site, result.network.depot_days.sum(axis="columns"))
        spread = (rows.safety / np.sqrt(days.where(days > 0))).sum()
        return cls(float(rows.safety.sum()), rows.site[rows.safety > 0].nunique(), float(spread))

    @property
    def days(self) -> float:
        """The typical time, of replenishment and review, that it covers."""
        return (self.quantity / self.spread) ** 2 if self.spread else 0.0


def stock_plan(result: Result, family: str | None = None) -> DisplayTable:
    rows, key = stock_levels(result, family), ["period", "site", "product"]
    kinds = KINDS if result.network.has_service_level else {"ahead": "Stock at the end"}
    rows = rows.assign(**{kind: rows.quantity.where(rows.kind == kind, 0.0) for kind in kinds})
    rows = rows.groupby(key, as_index=False)[[*kinds, "cost"]].sum()
    return plan_table("Stock", result, rows, {"site": "Site", "product": "Family"}, kinds, "Holding cost")
