"""What exhibits share: series by site and by side, and periods on an axis and in words."""

import pandas as pd

from lapcore.analysis.comparison import Comparison
from lapcore.analysis.formats import period_label
from lapcore.analysis.movements import period_labels
from lapcore.analysis.site_changes import delivered
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import period_ranges, runs
from lapcore.views import palette
from lapcore.views.charts.charts import Chart, Series


def when(result: Result, *periods: int) -> str:
    """With the dates by which the charts name them, where they are one stretch."""
    horizon, stretches = result.network.horizon, runs(periods)
    if not horizon.start_date or len(stretches) != 1:
        return period_ranges(periods)
    dates = " to ".join(dict.fromkeys(period_label(horizon, end) for end in stretches[0]))
    return f"{period_ranges(periods)} ({'starting ' * (len(periods) > 1)}{dates})"


def by_site(result: Result, grid: pd.DataFrame) -> list[Series]:
    """In the study's order, so that a site has one colour in both plans; by size where colours run out."""
    sites = result.network.sites
    depots = list(sites.index[sites.stores])
    order = depots if len(depots) <= len(palette.CATEGORIES) else list(delivered(result).index)
    return stack(grid, order, "sites")


def stack(grid: pd.DataFrame, order: list[str], things: str) -> list[Series]:
    """A series for each column. Where there are more than colours, the smallest are summed."""
    most = len(palette.CATEGORIES)
    if len(grid.columns) > most:
        ranked = grid.sum().sort_values(ascending=False).index
        rest = grid[ranked[most - 1 :]]
        grid = grid[ranked[: most - 1]].assign(
            **{f"{rest.shape[1]} other {things}": rest.sum(axis="columns")}
        )
    known = [*order, *grid.columns]
    tint = palette.colours(known if len(set(known)) <= most else grid.columns)
    return [Series(name, grid[name].tolist(), colour) for name, colour in tint.items() if name in grid]


def over_time(result: Result, series: list[Series], title: str, marked: list[int] | None = None) -> Chart:
    axis = "Period starting" if result.network.horizon.start_date else "Period"
    labels = period_labels(result)
    return Chart(labels, series, title, axis, layout="stacked", marked=marked or (), marked_as="At capacity")


def by_side(comparison: Comparison, values: pd.DataFrame) -> list[Series]:
    tint = dict(zip(comparison.names, (palette.AS_IS, palette.TO_BE), strict=True))
    return [Series(name, values[name].tolist(), tint[name]) for name in comparison.sides]
