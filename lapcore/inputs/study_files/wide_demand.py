"""Demand as planners keep it: with its periods across the columns, or with dates for periods."""

import re
from dataclasses import dataclass
from datetime import date

import pandas as pd

from lapcore.inputs.spreadsheets.dates import looks_like_date, read_dates
from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.inputs.spreadsheets.sheet import Question, Sheet
from lapcore.inputs.study_files.headers import columns_in
from lapcore.problems import Problem

NUMBERED = re.compile(r"(?:p|t|w|m|per|period[eo]?|période|week|month)?[ ._]?(\d{1,3})", re.IGNORECASE)
_MONTH_DAYS = 365 / 12


@dataclass(frozen=True)
class PeriodColumns:
    """The period of each label. Labels that are dates also tell when period 1 starts and how long it is."""

    periods: dict[str, int]
    start: date | None = None
    days: float | None = None


def period_columns(sheet: Sheet) -> PeriodColumns | None:
    if {"period", "quantity"} & set(columns_in(sheet, "demand")):
        return None
    numbered = {header: int(found[1]) for header in sheet.cells if (found := NUMBERED.fullmatch(header))}
    if numbered:
        return PeriodColumns(numbered)
    return _dated(list(filter(looks_like_date, sheet.cells)))


def number_dated_periods(tables: dict[str, pd.DataFrame]) -> PeriodColumns | None:
    """Put numbers for the dates in the period columns, if those of the demand are evenly spaced."""
    periods = tables.get("demand", {}).get("period")
    if periods is None or periods.dtype != object:
        return None
    labels = periods.dropna().unique().tolist()
    calendar = (
        _dated(labels) if all(isinstance(cell, str) and looks_like_date(cell) for cell in labels) else None
    )
    # Dates of single orders are a matter for the import, which sums them into periods.
    if not calendar or (calendar.days or 0) < 7:
        return None
    for rows in tables.values():
        if "period" in rows:
            rows["period"] = rows.period.map(lambda cell: calendar.periods.get(cell, cell))
    return calendar


def _dated(headers: list[str]) -> PeriodColumns | None:
    if len(headers) < 2:
        return None
    try:
        days = read_dates(Sheet.of(pd.DataFrame({"day": headers})), "day").values
    except Question:
        return None
    steps, length = (days - days.min()).dt.days, 1.0
    if days.dt.day.eq(1).all() or days.dt.is_month_end.all():
        months = days.dt.year * 12 + days.dt.month
        steps, length, days = months - months.min(), _MONTH_DAYS, days.dt.to_period("M").dt.start_time
    step = steps.sort_values().diff().min()
    if not step or (steps % step).any():
        return None
    periods = dict(zip(headers, (steps // step + 1).astype(int).tolist(), strict=True))
    return PeriodColumns(periods, days.min().date(), round(float(step * length), 2))


def with_calendar(settings: pd.DataFrame | None, wide: PeriodColumns, remarks: Remarks) -> pd.DataFrame:
    """The settings, with the start and the period length that the dates show where they are not given."""
    if settings is None or settings.shape[1] < 2:
        settings = pd.DataFrame(columns=["setting", "value"], dtype="str")
    given = dict(settings[settings.value != ""].to_numpy())
    days = pd.to_numeric(given.get("period_days", wide.days), errors="coerce")
    if abs(days / wide.days - 1) > 0.1:
        cause = f"period_days is {days:g}, but the dates of the demand table are {wide.days:g} days apart."
        remarks.problems.append(Problem(cause, "Correct period_days, or leave it blank.", "settings"))
    start = pd.to_datetime(given.get("start_date", str(wide.start)), format="ISO8601", errors="coerce")
    if abs(start - pd.Timestamp(wide.start)) >= pd.Timedelta(days=wide.days) * 0.9:
        cause = f"start_date is {start:%Y-%m-%d}, but the dates of the demand table start on {wide.start}."
        remedy = "Correct start_date, leave it blank, or add the earlier periods with a demand of 0."
        remarks.problems.append(Problem(cause, remedy, "settings"))
    settings = settings.copy()
    for name, value in (("start_date", wide.start), ("period_days", wide.days)):
        if name not in given:
            rows = [*settings.index[settings.setting == name], max(settings.index, default=1) + 1]
            settings.loc[rows[0]] = [name, str(value)]
            remarks.notes.append(f"{name} is taken from the dates of the demand table: {value}.")
    return settings
