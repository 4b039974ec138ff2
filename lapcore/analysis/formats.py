"""Numbers, periods and lists of names, written for a reader."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from lapcore.modelling.study.horizon import Horizon
from lapcore.modelling.study.study import Study

MINUS = "\N{MINUS SIGN}"
_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k"))
_SHORTENED_FROM = 1e5
_MOST_DECIMALS = 9
_RANGES_NAMED = 5
_PLURAL = re.compile(r"(?<=box)es$|(?<=let|ase|ece|ton|nne|nit|tem|cel|tre)s$|(?<=kg|lb)s$", re.IGNORECASE)


def decimals(size: float) -> int:
    """How many decimals show three digits of a number of this size."""
    return min(max(2 - math.floor(math.log10(abs(size))), 0), _MOST_DECIMALS) if size else 0


def fixed(value: float, places: int, signed: bool = False) -> str:
    """With that many decimals. What rounds to nothing has no sign."""
    digits = f"{abs(value):,.{places}f}"
    if not digits.strip("0.,"):
        return digits
    return (MINUS if value < 0 else "+" if signed else "") + digits


def number(value: float, *, short: bool = False, signed: bool = False) -> str:
    """At least three digits: 1,234 or 12.3. With `short`, 1,234,567 is 1.23M."""
    rounded = float(f"{value:.3g}")
    if short and abs(rounded) >= _SHORTENED_FROM:
        scale, suffix = next(step for step in _SCALES if abs(rounded) >= step[0])
        return number(rounded / scale, signed=signed) + suffix
    text = fixed(value, decimals(value), signed)
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent_decimals(share: float) -> int:
    """One decimal, or as many as it takes not to pass a small share for none, or a large one for all."""
    edge = min(abs(share), abs(1 - abs(share))) * 100
    return next((places for places in range(1, 5) if edge >= 0.5 * 10**-places), 0)


def percent(share: float, signed: bool = False) -> str:
    return fixed(100 * share, percent_decimals(share), signed) + "%"


def counted(count: float, thing: str, things: str = "") -> str:
    figure = number(count)
    return f"{figure} {thing if figure == '1' else things or thing + 's'}"


def listing(names: Iterable[str], most: int = 4) -> str:
    """A, B and C. Beyond `most` names, the rest are counted."""
    items = list(names)
    if len(items) > most:
        shown = max(most - 1, 1)
        items = [*items[:shown], f"{len(items) - shown:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def shortened(name: str, longest: int) -> str:
    """On one line, and cut in the middle, since long names often differ only in their ends."""
    name = " ".join(name.split())
    tail = longest // 3
    return name if len(name) <= longest else f"{name[: longest - tail - 1].rstrip()}…{name[-tail:].lstrip()}"


def duration(years: float) -> str:
    if years < 1 / 12:
        return "less than a month"
    return counted(round(12 * years, 1), "month") if years < 2 else counted(round(years, 1), "year")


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


def runs(periods: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last period of each unbroken stretch."""
    found: list[tuple[int, int]] = []
    for period in sorted(set(map(int, periods))):
        start = found.pop()[0] if found and found[-1][1] == period - 1 else period
        found.append((start, period))
    return found


def period_ranges(periods: Iterable[int]) -> str:
    """Such as "periods 1–3 and 7"."""
    chosen = set(periods)
    stretches = runs(period for period in chosen if period > 0)
    count = sum(last - first + 1 for first, last in stretches)
    named = [str(first) if first == last else f"{first}–{last}" for first, last in stretches]
    if len(named) > _RANGES_NAMED:
        text = f"{count} periods between {stretches[0][0]} and {stretches[-1][1]}"
    else:
        text = f"period{'s' * (count > 1)} {listing(named, _RANGES_NAMED)}" if named else ""
    return " and ".join(filter(None, ["the lead-in" * (count < len(chosen)), text])) or "no period"


def span(horizon: Horizon, recurs: bool = True) -> str:
    """What an amount for the whole horizon is for: "a year", or "over 91 days".

    One that holds the cost of opening or closing a site does not recur.
    """
    if horizon.years == 1:
        return "a year" if recurs else "in the first year"
    return f"over {counted(round(horizon.periods * horizon.period_days, 1), 'day')}"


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
