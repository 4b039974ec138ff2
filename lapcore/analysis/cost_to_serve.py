"""A plan's cost, shared out over its customers and families so that nothing is left over."""

from typing import Literal

import numpy as np
import pandas as pd

from lapcore.analysis.movements import deliveries, plan_of
from lapcore.modelling.plan.result import Result

By = Literal["customer", "area", "family"]
NO_AREA = "No area"
LOGISTICS_PARTS = {
    "delivery": "Delivery",
    "supply": "Supply transport",
    "warehouses": "Warehouses",
    "holding": "Holding",
}
# For each cost but delivery, which is known for each customer: its part, and whose goods share it.
_SHARED = {
    "production": ("production", "network"),
    "plant_transport": ("supply", "cdc"),
    "cdc_handling": ("warehouses", "cdc"),
    "cdc_fixed": ("warehouses", "cdc"),
    "inbound_transport": ("supply", "depot"),
    "stock_return": ("supply", "depot"),
    "rdc_handling": ("warehouses", "depot"),
    "rdc_fixed": ("warehouses", "depot"),
    "opening": ("warehouses", "depot"),
    "closing": ("warehouses", "depot"),
    "holding": ("holding", "depot"),
}
_AMOUNTS = ["quantity", *LOGISTICS_PARTS, "production"]


def cost_to_serve(result: Result, by: By) -> pd.DataFrame:
    """The quantity, each of LOGISTICS_PARTS, their sum `logistics`, and `production`, by name."""
    rows = _allocated(result)
    if by == "family":
        rows = _by_family(result, rows)
    elif by == "area":
        rows = rows.assign(area=_areas(result, rows.customer))
    else:
        rows = _by_member(result, rows, _AMOUNTS)
    totals = rows.groupby(by)[_AMOUNTS].sum()
    return totals.assign(logistics=totals[list(LOGISTICS_PARTS)].sum(axis="columns"))


def assignments(result: Result) -> pd.DataFrame:
    """By customer: its area, `quantity`, main `depot` (the one that sends most) and that depot's `share`."""
    rows = deliveries(result).groupby(["customer", "depot"], as_index=False).quantity.sum()
    rows = rows.assign(
        area=_areas(result, rows.customer), total=rows.groupby("customer").quantity.transform("sum")
    )
    # Rounded, so that the solver's last digit does not decide a tie, differently on the two sides.
    rows = rows.assign(share=(rows.quantity / rows.total).round(9), quantity=rows.total)
    main = rows.sort_values(["share", "depot"], ascending=[False, True]).drop_duplicates("customer")
    main = _by_member(result, main, ["quantity"])
    return main.set_index("customer")[["area", "quantity", "depot", "share"]]


def _areas(result: Result, customers: pd.Series) -> pd.Series:
    return customers.map(result.network.customers.area).replace("", NO_AREA)


def _allocated(result: Result) -> pd.DataFrame:
    """A row for each depot, customer and product, with its share of every cost."""
    sent = deliveries(result)
    sent = sent.assign(delivery=sent.quantity * sent.unit_cost)
    rows = sent.groupby(["depot", "customer", "product"], as_index=False)[["quantity", "delivery"]].sum()
    pools = rows.groupby(["depot", "product"]).quantity.sum()
    depots, products = (pools.index.get_level_values(level).to_numpy() for level in (0, 1))
    quantity = pools.to_numpy()
    through = _through_cdcs(result, pools)
    charged = {part: np.zeros(len(pools)) for part in _AMOUNTS[2:]}
    ledger = result.ledger[result.ledger.cost != "outbound_transport"]
    for (cost, site, product), amount in ledger.groupby(["cost", "site", "product"]).amount.sum().items():
        part, whose = _SHARED[cost]
        at_site = quantity * (depots == site) if whose == "depot" else through.get(site, 0 * quantity)
        if whose == "network":
            at_site = quantity
        # What finds no goods of its own, such as the rent of an idle site, falls on ever wider circles.
        for weights in (at_site * (products == product), at_site, quantity * (products == product), quantity):
            if weights.sum() > 0:
                charged[part] += amount * weights / weights.sum()
                break
    rates = pd.DataFrame(charged, index=pools.index).div(pools, axis="index")
    rows = rows.join(rates, on=["depot", "product"])
    return rows.assign(**{part: rows[part] * rows.quantity for part in charged})


def _through_cdcs(result: Result, pools: pd.Series) -> dict[str, np.ndarray]:
    """For each CDC, how much it sends to each depot of each product."""
    sent = plan_of(result).transfers.groupby(["cdc", "depot", "product"]).quantity.sum()
    return {
        str(cdc): rows.droplevel("cdc").reindex(pools.index, fill_value=0.0).to_numpy()
        for cdc, rows in sent.groupby("cdc")
    }


def _by_family(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    study = result.study
    if len(study.product_names) == len(result.network.products) or not study.product_names:
        return rows.assign(family=rows["product"])
    # The plan pooled the families, so each takes its share of the customer's quantity.
    wanted = pd.concat([study.demand, study.opening_backlog])
    mix = wanted[wanted.quantity > 0].groupby(["customer", "product"]).quantity.sum()
    shares = (mix / mix.groupby("customer").transform("sum")).rename("weight").reset_index()
    rows = rows.merge(shares.rename(columns={"product": "family"}), on="customer")
    return rows.assign(**{amount: rows[amount] * rows.weight for amount in _AMOUNTS})


def _by_member(result: Result, rows: pd.DataFrame, amounts: list[str]) -> pd.DataFrame:
    """Rows of points of demand, split over the customers behind them by quantity."""
    members = result.study.members[result.study.members.quantity > 0]
    if members.empty:
        return rows
    weight = members.quantity / members.groupby("point").quantity.transform("sum")
    shares = pd.DataFrame({"customer": members.point, "member": members.customer, "weight": weight})
    rows = rows.merge(shares, how="left", on="customer")
    split = {amount: rows[amount] * rows.weight.fillna(1.0) for amount in amounts}
    return rows.assign(**split, customer=rows.member.fillna(rows.customer))
