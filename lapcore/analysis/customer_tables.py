"""Customers, areas and families in both plans: what they cost to serve, and from where."""

import numpy as np
import pandas as pd

from lapcore.analysis.comparison import Comparison
from lapcore.analysis.cost_lines import difference
from lapcore.analysis.cost_to_serve import NO_AREA, By, assignments, cost_to_serve, part_names
from lapcore.analysis.table import DisplayTable


def serving_costs(comparison: Comparison, by: By) -> pd.DataFrame:
    """The last side's cost to serve, with the `cost n`, `quantity n` and `rate n` of each side n.

    With two sides there is also `saving`, and those that gain most come first.
    """
    sides = [cost_to_serve(result, by) for result in comparison.sides.values()]
    names = sides[0].index.union(sides[-1].index)
    sides = [side.reindex(names, fill_value=0.0) for side in sides]
    rows = sides[-1].copy()
    for number, side in enumerate(sides):
        rows[f"cost {number}"], rows[f"quantity {number}"] = side.logistics, side.quantity
        rows[f"rate {number}"] = side.logistics / side.quantity.replace(0, np.nan)
    if not comparison.comparable:
        return rows.sort_values("logistics", ascending=False, kind="stable")
    rows["saving"] = difference(rows["cost 0"], rows["cost 1"])
    return rows.sort_values(["saving", "logistics"], ascending=False, kind="stable")


def serving_table(comparison: Comparison, costs: pd.DataFrame, by: By) -> DisplayTable:
    units, sides = comparison.units, list(comparison.sides)
    total = f"{units.money(costs.logistics.sum())} in {sides[-1]}"
    note = f"A site's costs are shared by quantity among those it serves, and add up to {total}."
    result = comparison.sides[sides[-1]]
    if result.network.has_service_level:
        note += " Safety stock is shared by the uncertainty that each customer adds."
    if len(result.network.components):
        note += " A component's costs go to the products that it is built into."
    if by == "family" and len(result.study.product_names) > len(result.network.products):
        note += " This model pools the families, so they differ only in where they go"
        note += " and in their safety and cycle stock." if result.network.has_service_level else "."
    if by == "customer" and len(result.study.members):
        note += " Customers of one point of demand share its cost by quantity."
    amounts = pd.DataFrame({name: costs[f"cost {number}"] for number, name in enumerate(sides)})
    table = comparison.savings_table(f"Cost to serve by {by}", by.capitalize(), amounts, note, [])
    more = {f"{name} {units.per_unit}": costs[f"rate {number}"] for number, name in enumerate(sides)}
    parts = part_names(result) | ({"production": "production, beside"} if costs.production.any() else {})
    more |= {f"{sides[-1]}: {label}": costs[part] for part, label in parts.items()}
    money = {units.money_title(header): values.to_numpy() for header, values in more.items()}
    rows, quantity = table.rows.assign(**money), units.quantity_title("Quantity")
    rows.insert(1, quantity, costs.quantity.to_numpy())
    formats = {**table.formats, **dict.fromkeys(money, "money"), quantity: "quantity"}
    return DisplayTable(table.title, rows, formats, note)


def assignment_table(comparison: Comparison, *, moving: bool = False) -> DisplayTable:
    """Each customer's main depot in each plan. With `moving`, only those for whom it changes."""
    before, after = comparison.names
    quantity, share = comparison.units.quantity_title("Quantity"), f"Share from it, {after}"
    headers = {"area": "Area", "quantity": quantity}
    if comparison.comparable:
        rows = comparison.depot_moves
        rows = rows[rows.moves] if moving else rows.assign(changes=np.where(rows.moves, "yes", "no"))
        headers |= {"before": f"Main depot, {before}", "after": f"Main depot, {after}", "share": share}
        headers |= {} if moving else {"changes": "Changes depot"}
    else:
        rows = assignments(comparison.to_be).sort_values("quantity", ascending=False, kind="stable")
        headers |= {"depot": f"Main depot, {after}", "share": share}
    if rows.area.eq(NO_AREA).all():
        del headers["area"]
    rows = rows[list(headers)].rename(columns=headers).rename_axis("Customer").reset_index()
    note = "A customer's main depot is the one that sends it most."
    return DisplayTable(
        "Depot changes" if moving else "Assignments", rows, {quantity: "quantity", share: "percent"}, note
    )
