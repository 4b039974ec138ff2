"""Amounts and periods in a study's own currency, unit and calendar."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from lapcore.modelling.study.horizon import Horizon
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import MINUS, counted, fixed, number

_PLURAL = re.compile(r"(?<=box)es$|(?<=let|ase|ece|ton|nne|nit|tem|cel|tre)s$|(?<=kg|lb)s$", re.IGNORECASE)


def period_label(horizon: Horizon, period: int) -> str:
    """A period's first day where the study has dates, else its number."""
    start = horizon.starts(period)
    if start is None:
        return str(period) if period > 0 else f"Lead-in {period - horizon.first + 1}"
    if horizon.period_days >= 28 and all(
        (day := horizon.starts(other)) and day.day == 1 for other in (1, 2, period)
    ):
        return f"{start:%b %Y}"
    return f"{start.day} {start:%b %y}"


def span(horizon: Horizon, recurs: bool = True) -> str:
    """What an amount for the whole horizon is for: "a year", or "over 91 days".

    One that holds the cost of opening or closing a site does not recur.
    """
    if horizon.years == 1:
        return "a year" if recurs else "in the first year"
    return f"over {counted(round(horizon.periods * horizon.period_days, 1), 'day')}"


def change(values: list[float], write: Callable[[float], str]) -> str:
    """Such as "rises from 120 to 340", or for one value "is 340"."""
    first, last = write(values[0]), write(values[-1])
    if first == last:
        return f"{'is' if len(values) == 1 else 'stays at'} {last}"
    return f"{'rises' if values[-1] > values[0] else 'falls'} from {first} to {last}"


def trend(values: list[float], unit: str) -> str:
    return f"{change(values, number)} {unit.removesuffix('s') if number(values[-1]) == '1' else unit}"


@dataclass(frozen=True)
class Units:
    """A study's currency and unit of quantity. Either may be blank."""

    currency: str = ""
    unit: str = ""

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(study.settings.currency, study.settings.unit)

    def money(self, amount: float, *, short: bool = False, signed: bool = False) -> str:
        text = number(amount, short=short, signed=signed)
        if 1 <= abs(amount) < 100 and round(amount, 2) % 1:
            text = fixed(amount, 2, signed)
        sign = text[0] if text[0] in ("+", MINUS) else ""
        space = " " if self.currency[-1:].isalpha() else ""
        return f"{sign}{self.currency}{space}{text.removeprefix(sign)}"

    def quantity(self, amount: float, *, short: bool = False) -> str:
        figure = number(amount, short=short)
        return f"{figure} {self.unit or ('unit' if figure == '1' else 'units')}"

    @property
    def per_unit(self) -> str:
        one = _PLURAL.sub("", self.unit)
        # Any other plural may be of another language, so its singular is not guessed.
        return "per unit" if not one or one.endswith("s") else f"per {one}"

    def money_title(self, title: str) -> str:
        return f"{title} ({self.currency})" if self.currency else title

    def quantity_title(self, title: str) -> str:
        return f"{title} ({self.unit or 'units'})"
