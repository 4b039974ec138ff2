"""Amounts and lists as they stand in the sentences of a result."""

import math
from collections.abc import Iterable, Sequence


def amount(value: float, unit: str = "", *, up: bool = False) -> str:
    """At least three significant digits, with separators. `up` rounds a need so that it is enough."""
    decimals = max(2 - math.floor(math.log10(abs(value))), 0) if value else 0
    if up:
        value = math.ceil(round(value * 10**decimals, 4)) / 10**decimals
    text = f"{value:,.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text} {unit}".strip()


def counted(count: float, noun: str) -> str:
    return f"{amount(count)} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def in_periods(periods: Iterable[int]) -> str:
    """Such as "periods 1 to 3 and 7"."""
    runs: list[list[int]] = []
    for period in sorted(set(periods)):
        if runs and period == runs[-1][-1] + 1:
            runs[-1].append(period)
        else:
            runs.append([period])
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run))]
    return f"{'period' if sum(map(len, runs)) == 1 else 'periods'} {listed(parts, most=8)}"
