"""A what-if's answer as exhibits, for the page and the reports alike."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lapcore.analysis.cost_lines import PRODUCTION
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if import TITLES
from lapcore.analysis.what_if.answer import Answer
from lapcore.analysis.what_if.beside import BESIDE
from lapcore.analysis.what_if.clustering_error import TIMES_MISSED
from lapcore.analysis.what_if.new_sites import TOGETHER
from lapcore.analysis.what_if.rate_fit import CARDS_PAID
from lapcore.analysis.what_if.sensitivity import BASE, FLIPS, FLIPS_SAID
from lapcore.analysis.what_if.stock_fit import STOCK_HELD
from lapcore.modelling.wording import counted, number, percent
from lapcore.views import palette
from lapcore.views.charts.charts import Chart, Series
from lapcore.views.exhibits.exhibit import Exhibit

_MOST_BARS = 16
_MOST_LINES = 7
_LOWER, _HIGHER = palette.CATEGORIES[3], palette.CATEGORIES[2]


def exhibits(answer: Answer) -> list[Exhibit]:
    """The first has the finding, the main chart and table, and the details and caveats as its points."""
    answer = replace(answer, tables=[table.shown for table in answer.tables])
    draw, more = _PICTURES[answer.analysis]
    chart = draw(answer) if answer.series else None
    main = Exhibit(
        TITLES[answer.analysis],
        answer.finding,
        chart=chart if chart and chart.categories and chart.series else None,
        table=next(iter(answer.tables), None),
        points=[*answer.details, *answer.caveats],
    )
    return [main, *(more(answer) if more and answer.series else ())]


def _titled(answer: Answer, title: str) -> list[DisplayTable]:
    """That table, if the answer has it."""
    return [table for table in answer.tables if table.title == title]


def _series(rows: pd.DataFrame, *, line: bool = False) -> list[Series]:
    colours = palette.colours(rows.columns)
    return [Series(name, rows[name].tolist(), colours[name], line) for name in rows]


def _stacked(answer: Answer, *, horizontal: bool = True) -> Chart:
    rows = answer.series["costs"]
    groups = _series(rows.drop(columns=["best", "spend"], errors="ignore"))
    shown = [group for group in groups if any(value > 0 for value in group.values)]
    title = answer.units.money_title("Total cost" if PRODUCTION in rows else "Logistics cost")
    return Chart(list(rows.index), shown, title, kind="money", layout="stacked", horizontal=horizontal)


def _bars(amounts: pd.Series, title: str, above: str, below: str, rising: str) -> Chart:
    """Those above 0 and those below as two series, so that a legend says which way is good."""
    amounts = amounts.head(_MOST_BARS)
    falling = palette.EXTRA if rising == palette.SAVING else palette.SAVING
    sides = ((above, amounts.where(amounts >= 0), rising), (below, amounts.where(amounts < 0), falling))
    series = [Series(name, side.tolist(), colour) for name, side, colour in sides if side.notna().any()]
    return Chart(list(amounts.index), series, title, kind="money", layout="overlaid", horizontal=True)


def _tornado(answer: Answer) -> Chart:
    rows = answer.series["tornado"]
    series = [
        Series(f"Input {side.lower()}", rows[side].tolist(), colour)
        for side, colour in (("Lower", _LOWER), ("Higher", _HIGHER))
        if rows[side].notna().any()
    ]
    # Two bars on the same side of 0 would hide each other.
    layout = "grouped" if (rows.Lower * rows.Higher > 0).any() else "overlaid"
    title = answer.units.money_title("Change in logistics cost")
    return Chart(list(rows.index), series, title, kind="money", layout=layout, horizontal=True)  # type: ignore[arg-type]


def _regret(answer: Answer) -> Chart:
    rows = answer.series["regret"]
    worst = rows.max(skipna=False).rename(lambda name: name + " (fails)" * bool(rows[name].isna().any()))
    return _bars(
        worst.fillna(0.0),
        answer.units.money_title("Worst regret"),
        "Regret",
        "Cheaper, but later",
        palette.EXTRA,
    )


def _savings(answer: Answer) -> Chart:
    title = answer.units.money_title("Saving against the base")
    return _bars(answer.series["saving"].Saving, title, "Saves", "Costs more", palette.SAVING)


def _extra(answer: Answer) -> Chart:
    title = answer.units.money_title("Cost above the optimum")
    return _bars(answer.series["extra"]["Extra cost"], title, "Costs more", "Costs less", palette.EXTRA)


def _by_count(answer: Answer) -> Chart:
    chart, best = _stacked(answer, horizontal=False), answer.series["costs"].best
    marked = [position for position, is_best in enumerate(best) if is_best]
    return replace(chart, marked=marked, marked_as="Best")


def _against_spend(answer: Answer) -> Chart:
    chart, spend = _stacked(answer), answer.series["costs"].spend.dropna()
    if spend.empty:
        return chart
    blank = [math.nan] * len(chart.categories)
    series = [replace(group, values=[math.nan, *group.values]) for group in chart.series]
    series.append(Series("Really spent", [spend.iloc[0], *blank], palette.NEUTRAL))
    return replace(chart, categories=["Really spent", *chart.categories], series=series)


def _flips_and_stock(answer: Answer) -> Iterator[Exhibit]:
    for flips in _titled(answer, FLIPS):
        if (count := len(flips.rows)) > FLIPS_SAID:
            yield Exhibit(flips.title, f"The answer changes at {counted(count, 'point')}.", table=flips)
    stock = answer.series["stock"]
    if stock.shape[1] < 2 or not stock.to_numpy().any():
        return
    peaks, units = stock.max(), answer.units
    finding = f"Stock peaks at {units.quantity(peaks.max())} in every run."
    if number(peaks.min()) != number(peaks.max()):
        low, high = (f"{units.quantity(peaks[run])} ({run})" for run in (peaks.idxmin(), peaks.idxmax()))
        finding = f"Peak stock runs from {low} to {high}."
    others = stock.columns[1:]
    picks = np.linspace(0, len(others) - 1, min(len(others), _MOST_LINES - 1)).round().astype(int)
    lines = [
        Series(stock.columns[0], stock.iloc[:, 0].tolist(), palette.TO_BE, line=True),
        *(replace(line, dashed=True) for line in _series(stock[others[picks]], line=True)),
    ]
    chart = Chart(list(stock.index), lines, units.quantity_title("Stock"), "Period")
    yield Exhibit("Stock trends", finding, "Stock at all sites at the end of each period.", chart)


def _regret_by_scenario(answer: Answer) -> Iterator[Exhibit]:
    rows = answer.series["regret"]
    if len(rows):
        best = (rows.iloc[:, 0] <= 0).sum()
        finding = f"{rows.columns[0]} has no regret in {best} of {counted(len(rows), 'scenario')}."
        detail = "What each network costs beyond the best one for that scenario. A blank is no plan."
        yield Exhibit(answer.tables[1].title, finding, detail, table=answer.tables[1])


def _candidates(answer: Answer) -> Iterator[Exhibit]:
    table = answer.tables[1]
    opened = table.rows.Opened.eq("Yes").sum()
    finding = (
        f"Offered together, the model opens {opened or 'none'} of {counted(len(table.rows), 'candidate')}."
    )
    runs = {name: answer.results.get(name) for name in (BASE, TOGETHER)}
    plans = {name: run for name, run in runs.items() if run and run.plan is not None}
    yield Exhibit(table.title, finding, table=table, plans=plans)


def _beside_cost(answer: Answer) -> Iterator[Exhibit]:
    """The finding is on the figure that differs most between the runs."""
    written: dict[str, Callable[[float], str]] = {
        "money": answer.units.money,
        "percent": percent,
        "number": lambda co2: f"{number(co2)} tonnes",
    }
    for table in _titled(answer, BESIDE):
        rows = table.rows[table.numeric]
        column = str((1 - rows.min() / rows.max()).fillna(0.0).idxmax())
        kind = table.formats[column]
        low, high = (written[kind](value) for value in (rows[column].min(), rows[column].max()))
        what = column if kind == "percent" else column.partition(" (")[0]
        how = f"is {low} throughout" if low == high else f"runs from {low} to {high}"
        yield Exhibit(table.title, f"{what} {how}.", table=table)


def _stock_and_service(answer: Answer) -> Iterator[Exhibit]:
    rows, units = answer.series.get("stock", pd.DataFrame()), answer.units
    if len(totals := rows.dropna().sum(axis="columns")) > 1 and totals.any():
        first, last = (f"{units.quantity(totals.iloc[end])} with {totals.index[end]}" for end in (0, -1))
        kinds = _series(rows.loc[:, rows.gt(0).any()])
        chart = Chart(list(rows.index), kinds, units.quantity_title("Average stock"), layout="stacked")
        yield Exhibit("Stock by number of RDCs", f"The sites hold {first}, and {last}.", chart=chart)
    yield from _service(answer)
    yield from _beside_cost(answer)


def _tie_outs(answer: Answer) -> Iterator[Exhibit]:
    for table in (*_titled(answer, STOCK_HELD), *_titled(answer, CARDS_PAID)):
        yield Exhibit(table.title, table.note, table=replace(table, note=""))
    yield from _rate_fit(answer)


def _service(answer: Answer) -> Iterator[Exhibit]:
    rows = answer.series["service"]
    for unit in ("km", "days"):
        known = rows[unit].dropna()
        if len(known) > 1 and known.any():
            first, last = (f"{number(known.iloc[end])} {unit} with {known.index[end]}" for end in (0, -1))
            line = Series(f"Average delivery, {unit}", rows[unit].tolist(), palette.TO_BE, line=True)
            chart = Chart(list(rows.index), [line], f"Average delivery ({unit})")
            finding = f"The average delivery is {first}, and {last}."
            yield Exhibit("Service by number of RDCs", finding, "Weighted by quantity.", chart)
            return


def _rate_fit(answer: Answer) -> Iterator[Exhibit]:
    if "fit" not in answer.series:
        return
    rows, table = answer.series["fit"], answer.tables[1]
    series = [
        Series("Paid", rows.paid.tolist(), palette.NEUTRAL),
        Series("The study's rates", rows.present.tolist(), palette.CATEGORIES[1], line=True, dashed=True),
        Series("Fitted rates", rows.fitted.tolist(), palette.CATEGORIES[0], line=True),
    ]
    title = answer.units.money_title(f"Freight {answer.units.per_unit}")
    chart = Chart(
        [number(km) for km in rows.index], series, title, "Average distance of a band of lanes (km)"
    )
    yield Exhibit(table.title, table.note, chart=replace(chart, kind="money"), table=replace(table, note=""))


def _missed_times(answer: Answer) -> Iterator[Exhibit]:
    for table in _titled(answer, TIMES_MISSED):
        finding = f"The planned depot is too slow for {counted(len(table.rows), 'original customer')}."
        yield Exhibit(table.title, finding, table=table)


_PICTURES: dict[str, tuple[Callable[[Answer], Chart], Callable[[Answer], Iterator[Exhibit]] | None]] = {
    "scenarios": (_stacked, _beside_cost),
    "sensitivity": (_tornado, _flips_and_stock),
    "regret": (_regret, _regret_by_scenario),
    "new-sites": (_savings, _candidates),
    "site-count": (_by_count, _stock_and_service),
    "overrule": (_extra, None),
    "baseline": (_against_spend, _tie_outs),
    "clustering-error": (_stacked, _missed_times),
}
