"""The planning horizon: a repeating year, or a dated one with a lead-in."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

import numpy as np

from lapcore.modelling.study.study import Study

# Lets 10.5 days round up in a 7-day period, and a 3-day lane meet a 3-day limit, despite float rounding.
DAY_TOLERANCE = 1e-9


def years_in(days: float) -> float:
    """52 weeks and a leap year both count as a year."""
    return 1.0 if 364 <= round(days) <= 366 else days / 365


@dataclass(frozen=True)
class Horizon:
    periods: int
    period_days: float
    repeating: bool
    lead_in: int = 0
    start_date: date | None = None

    @classmethod
    def of(cls, study: Study) -> Self:
        settings = study.settings
        opening = study.opening_stock.quantity.sum() + study.opening_backlog.quantity.sum()
        repeating = bool(settings.lead_in_periods is None and opening == 0)
        return cls(
            study.periods, settings.period_days, repeating, settings.lead_in_periods or 0, settings.start_date
        )

    @property
    def first(self) -> int:
        return 1 - self.lead_in

    @property
    def all_periods(self) -> range:
        """Every period, those of the lead-in included."""
        return range(self.first, self.periods + 1)

    @property
    def years(self) -> float:
        return years_in(self.periods * self.period_days)

    def shift(self, days: Any) -> Any:
        """By how many periods a duration moves goods. Takes a number or an array."""
        return np.floor(days / self.period_days + 0.5 + DAY_TOLERANCE).astype("int64")

    def wrap(self, period: Any) -> Any:
        """The period that an index stands for: itself, unless the horizon repeats."""
        return (period - 1) % self.periods + 1 if self.repeating else period

    def starts(self, period: int) -> date | None:
        """A period's first day, where the study has a start date."""
        if self.start_date is None:
            return None
        months = round(self.period_days / 30.4)
        if months and abs(self.period_days / months - 30.4) < 0.3 and self.start_date.day == 1:
            year, month = divmod(self.start_date.month - 1 + (period - 1) * months, 12)
            return date(self.start_date.year + year, month + 1, 1)
        return self.start_date + timedelta(days=round((period - 1) * self.period_days))
