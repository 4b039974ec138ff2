"""Gives each value of a scenario one spelling, so that equal scenarios share a fingerprint.

Each function takes what a user gave, and returns the value or raises `Unfit` with what to give instead.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Real
from typing import Any

Reader = Callable[[Any], Any]
_WORDS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": False}


class Unfit(Exception):
    """Its text is the remedy."""


def flag(value: Any) -> bool:
    word = value.strip().lower() if isinstance(value, str) else None
    if word in _WORDS:
        return _WORDS[word]
    if word is None and (value is None or isinstance(value, Real) or hasattr(value, "item")):
        return bool(value)
    raise Unfit("Use true or false.")


def number(value: Any, least: float = -math.inf) -> float:
    try:
        read = float(value) + 0.0  # which makes -0.0 plain
    except (TypeError, ValueError, OverflowError):
        read = math.nan
    if not (math.isfinite(read) and read >= least):
        raise Unfit(f"Use a number of at least {least:g}." if math.isfinite(least) else "Use a number.")
    return read


def amount(value: Any) -> float:
    return number(value, 0)


def share(value: Any, least: float = 0.0, most: float = 1.0) -> float:
    """95 can only mean 95%."""
    read = number(value, 0)
    read = round(read / 100, 12) if read > 1 else read
    if not least <= read <= most:
        raise Unfit(f"Use a share from {least:g} to {most:g}.")
    return read


def count(value: Any, least: int = 0) -> int:
    if (read := number(value, least)) % 1:
        raise Unfit("Use a whole number.")
    return int(read)


def text(value: Any) -> str:
    """A name. One that is typed as a number is its digits."""
    if not isinstance(value, str | Real | None):
        raise Unfit("Use a name.")
    return "" if value is None else str(value)


def one_of(choices: Collection[str]) -> Reader:
    def read(value: Any) -> str:
        if not (isinstance(value, str) and value in choices):
            raise Unfit(f"Use one of: {', '.join(choices)}.")
        return value

    return read


def optional(reader: Reader) -> Reader:
    return lambda value: None if value is None else reader(value)


def each(reader: Reader, *, ordered: bool = False) -> Reader:
    """Several values, or one alone. Unless they are `ordered`, they are a set."""

    def read(values: Any) -> tuple[Any, ...]:
        several = isinstance(values, Iterable) and not isinstance(values, str)
        found = [reader(value) for value in (values if several else [values])]
        return tuple(found if ordered else sorted(set(found)))

    return read


def by_name(reader: Reader) -> Reader:
    def read(values: Any) -> dict[str, Any]:
        if not (isinstance(values, Mapping) or hasattr(values, "items")):
            raise Unfit('Give a value for each name, such as {"North": 1.1}.')
        return {text(name): reader(value) for name, value in values.items()}

    return read
