"""Stock: one plan's by period and by site, and the working capital of both."""

import pandas as pd

from lapcore.analysis import cash, movements
from lapcore.analysis.comparison import Comparison
from lapcore.analysis.formats import Units, change
from lapcore.analysis.movements import by_period, plan_of
from lapcore.analysis.stock import AT_SITES, KINDS, mean_stock, stock_levels, stock_plan
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import percent
from lapcore.views import palette
from lapcore.views.charts.charts import Chart, Series
from lapcore.views.exhibits.exhibit import Exhibit
from lapcore.views.exhibits.series import by_side, by_site, over_time, when

_MOST_BARS = 10
_COLOURS = palette.colours(KINDS) | {"transit": palette.CATEGORIES[-1]}


def stock(result: Result, family: str | None = None) -> Exhibit:
    """Period by period: by kind where there is a service level, and else by site."""
    units, rows = Units.of(result.study), stock_levels(result, family)
    subject = "stock" if family is None else f"stock of {family}"
    if rows.empty:
        return Exhibit("Stock", f"No {subject} is carried from one period to the next.", _detail(result))
    standing = result.network.has_service_level
    held = by_period(result, rows, "kind" if standing else "site")
    total = held.sum(axis="columns")
    finding = f"The {subject} peaks at {units.quantity(total.max())} in {when(result, total.idxmax())}."
    if standing:
        means = mean_stock(result, "site", family=family).sum()
        if always := means.safety + means.cycle:
            finding = f"The plan always holds {units.quantity(always)} of safety and cycle {subject}"
            peak = f"{units.quantity(total.max())} in {when(result, total.idxmax())}"
            finding += (
                f"; all stock peaks at {peak}." if len(total) > 1 and total.max() > always * 1.001 else "."
            )
        points = [
            f"{KINDS[str(kind)]}: {units.quantity(mean)} on average." for kind, mean in means.items() if mean
        ]
        series = _by_kind(held)
    else:
        shares = held.sum().sort_values(ascending=False) / held.sum().sum()
        most = "all of it" if len(shares) == 1 else f"{percent(shares.iloc[0])} of the mean stock"
        points = [
            f"{shares.index[0]} holds {most}.",
            f"Stock is held in {when(result, *total.index[total > 0])}.",
        ]
        series = by_site(result, held)
    points.append(f"Holding it costs {units.money(rows.cost.sum())}.")
    parts = rows.quantity[rows["product"].isin(movements.components(result.study))].sum()
    if parts and family is None:
        points.append(f"Components are {percent(parts / rows.quantity.sum())} of the mean stock.")
    chart = over_time(result, series, units.quantity_title("Stock"))
    return Exhibit("Stock", finding, _detail(result), chart, stock_plan(result, family), points)


def _detail(result: Result) -> str:
    if result.network.has_service_level:
        return (
            "Safety stock covers uncertain demand, and cycle stock the days between replenishments. Stock "
            "built ahead is that at a period's end. In transit is the mean on its way between sites."
        )
    if result.scenario.switches.any_lanes:
        text = "Stock at the end of each period, without goods in transit, safety stock or cycle stock."
    else:
        text = "Stock at the end of each period. The model holds no safety, cycle or pipeline stock."
    return f"{text} To plan with them, set a service level."


def stock_by_site(result: Result, family: str | None = None) -> Exhibit | None:
    """With no service level, the chart by period already has the sites."""
    means = mean_stock(result, "site", family=family)
    if not result.network.has_service_level or not means[AT_SITES].any(axis=None):
        return None
    units, held = Units.of(result.study), means[AT_SITES].sum(axis="columns").sort_values(ascending=False)
    means = means.loc[held.index]
    most = "all" if held.iloc[0] == held.sum() else percent(held.iloc[0] / held.sum())
    finding = f"{held.index[0]} holds {most} of the stock that is at the sites."
    top, title = means.head(_MOST_BARS), units.quantity_title("Mean stock")
    chart = Chart(list(top.index), _by_kind(top[AT_SITES]), title, layout="stacked", horizontal=True)
    rows = means.rename(columns=lambda kind: units.quantity_title(KINDS[kind]))
    formats = dict.fromkeys(rows.columns, "quantity")
    if (room := plan_of(result).sites.storage_capacity.reindex(rows.index)).notna().any():
        header = units.quantity_title("Storage capacity")
        rows[header], formats[header] = room, "quantity"
    if (value := mean_stock(result, "site", "value", family)[AT_SITES].sum(axis="columns")).any():
        header = units.money_title("Value at the site")
        rows[header], formats[header] = value, "money"
    detail = "Means over the periods. Goods in transit take no room at the site that they go to."
    if len(top) < len(means):
        detail += f" The chart has the {len(top)} sites that hold most."
    table = DisplayTable("Stock by site", rows.rename_axis("Site").reset_index(), formats)
    return Exhibit(table.title, finding, detail, chart, table)


def working_capital(comparison: Comparison) -> Exhibit | None:
    """In money, or in quantity where the stock has no value."""
    sides, units = comparison.sides, comparison.units
    if not sides or not all(result.network.has_service_level for result in sides.values()):
        return None
    valued = any(result.stock_value for result in sides.values())
    amount, kind = ("value", "money") if valued else ("quantity", "quantity")
    means = pd.DataFrame({name: mean_stock(result, "site", amount).sum() for name, result in sides.items()})
    at_sites, write = means.loc[AT_SITES].sum(), units.money if valued else units.quantity

    def moves(amounts: pd.Series) -> str:
        return change(amounts.tolist(), lambda each: write(each, short=True))

    finding = f"{'The working capital in stock' if valued else 'Stock at the sites'} {moves(at_sites)}"
    if freed := comparison.working_capital_freed:
        finding += f", which {'frees' if freed > 0 else 'ties up'} {units.money(abs(freed), short=True)}"
    points = [cash.why_stock_changes(comparison), cash.unvalued(comparison)]
    if means.loc["transit"].any():
        points.append(f"Stock in transit, which is not in that figure, {moves(means.loc['transit'])}.")
    title = units.money_title("Mean value") if valued else units.quantity_title("Mean stock")
    shown = means[means.any(axis="columns")].rename(index=KINDS)
    chart = Chart(list(shown.index), by_side(comparison, shown), title, kind=kind) if len(shown) else None
    rows = pd.concat([means.loc[AT_SITES], at_sites.to_frame("At the sites").T, means.loc[["transit"]]])
    rows = rows.rename(index=KINDS, columns=units.money_title if valued else units.quantity_title)
    detail = "Means over the periods"
    detail += (
        ", at each product's value. A change is cash that moves once: it counts in the payback, and not in "
        "the saving, which has the cost of holding the stock."
        if valued
        else "."
    )
    table = DisplayTable(
        "Working capital",
        rows.rename_axis("Stock").reset_index(),
        strong=[len(AT_SITES)],
        formats=dict.fromkeys(rows.columns, kind),
    )
    return Exhibit(table.title, f"{finding}.", detail, chart, table, list(filter(None, points)))


def _by_kind(grid: pd.DataFrame) -> list[Series]:
    held = [kind for kind in KINDS if kind in grid and grid[kind].any()]
    return [Series(KINDS[kind], grid[kind].tolist(), _COLOURS[kind]) for kind in held]
