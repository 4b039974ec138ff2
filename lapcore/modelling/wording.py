"""Numbers, periods and lists of names, written for a reader."""

import math
import unicodedata
from collections.abc import Iterable

MINUS = "\N{MINUS SIGN}"
_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k"))
_SHORTENED_FROM = 1e5
_MOST_DECIMALS = 9
_RANGES_NAMED = 5


def decimals(size: float) -> int:
    """How many decimals show three digits of a number of this size, up to nine."""
    return min(_decimals_needed(size), _MOST_DECIMALS)


def _decimals_needed(size: float) -> int:
    return max(2 - math.floor(math.log10(abs(size))), 0) if size else 0


def _trimmed(figure: str) -> str:
    return figure.rstrip("0").rstrip(".") if "." in figure else figure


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
    return _trimmed(fixed(value, decimals(value), signed))


def amount(value: float, unit: str = "", *, up: bool = False) -> str:
    """Three digits or more, however small, with an ASCII minus. `up` rounds a need so that it is enough."""
    places = _decimals_needed(value)
    if up:
        value = math.ceil(round(value * 10**places, 4)) / 10**places
    return f"{_trimmed(f'{value:,.{places}f}')} {unit}".strip()


def rounded_down(value: float, places: int) -> float:
    """So that what is said to be possible is. A last digit's error does not count."""
    return max(math.floor(round(value * 10**places, 6)) / 10**places, 0.0)


def percent_decimals(share: float) -> int:
    """One decimal, or as many as it takes not to pass a small share for none, or a large one for all."""
    edge = min(abs(share), abs(1 - abs(share))) * 100
    return next((places for places in range(1, 5) if edge >= 0.5 * 10**-places), 0)


def percent(share: float, signed: bool = False) -> str:
    return fixed(100 * share, percent_decimals(share), signed) + "%"


def counted(count: float, noun: str, plural: str = "") -> str:
    """Such as "1 site" or "1,200 sites"."""
    figure = number(count)
    return f"{figure} {noun if figure == '1' else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 5, *, rest: str = "others") -> str:
    """Such as "A, B and C". Beyond `most` names the rest are counted: "A, B and 7 others"."""
    items = list(names)
    if len(items) > most:
        shown = max(most - 1, 1)
        items = [*items[:shown], f"{len(items) - shown:,} {rest}"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def listing(names: Iterable[str], most: int = 4) -> str:
    """`listed` with the shorter ending "and 7 more"."""
    return listed(names, most, rest="more")


def shortened(name: str, longest: int) -> str:
    """On one line, and cut in the middle, since long names often differ only in their ends."""
    name = " ".join(name.split())
    tail = longest // 3
    return name if len(name) <= longest else f"{name[: longest - tail - 1].rstrip()}…{name[-tail:].lstrip()}"


def without_accents(text: str) -> str:
    """The text with "é" as "e", "³" as "3" and "ﬁ" as "fi". The keys in data/places are made with this."""
    if text.isascii():
        return text
    return "".join([c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)])


def duration(years: float) -> str:
    if years < 1 / 12:
        return "less than a month"
    return counted(round(12 * years, 1), "month") if years < 2 else counted(round(years, 1), "year")


def runs(periods: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last period of each unbroken stretch."""
    found: list[tuple[int, int]] = []
    for period in sorted(set(map(int, periods))):
        start = found.pop()[0] if found and found[-1][1] == period - 1 else period
        found.append((start, period))
    return found


def in_periods(periods: Iterable[int]) -> str:
    """Such as "periods 1 to 3 and 7"."""
    stretches = [range(first, last + 1) for first, last in runs(periods)]
    parts = [
        part for run in stretches for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))
    ]
    return f"{'period' if sum(map(len, stretches)) == 1 else 'periods'} {listed(parts, most=8)}"


def period_ranges(periods: Iterable[int]) -> str:
    """Such as "the lead-in and periods 1–3 and 7": short enough for a title or a table's cell."""
    chosen = set(periods)
    stretches = runs(period for period in chosen if period > 0)
    count = sum(last - first + 1 for first, last in stretches)
    named = [str(first) if first == last else f"{first}–{last}" for first, last in stretches]
    if len(named) > _RANGES_NAMED:
        text = f"{count} periods between {stretches[0][0]} and {stretches[-1][1]}"
    else:
        text = f"period{'s' * (count > 1)} {listing(named, _RANGES_NAMED)}" if named else ""
    return " and ".join(filter(None, ["the lead-in" * (count < len(chosen)), text])) or "no period"
