"""The flags for service targets, stock and carbon: reading them, and writing a remedy as flags."""

import argparse
import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from lapcore.modelling.study.scenario import OFF, Scenario, Target
from lapcore.problems import InputError, Problem

_NUMBER = r"\d[\d.,]*|\.\d+"
_LIMIT = rf"({_NUMBER}|a(?=\s)|one)\s*(km|days?)"
_TARGET = re.compile(
    rf"(?P<share>(?:{_NUMBER})\s*%?)\s*(?:of\s+demand\s+)?(?:in\s+(?P<before>.+?)\s+)?"
    rf"within\s*(?P<limits>{_LIMIT}(?:\s*(?:and|,|&)?\s*(?:within\s*)?{_LIMIT})?)(?:\s+in\s+(?P<after>.+))?",
    re.IGNORECASE,
)
_FORM = 'Write it as "95% within 400 km", "90% within 1 day in North" or "95% within 400 km and 2 days".'
_AMOUNTS = ("service_level", "co2_cap", "co2_price")


def add_goals(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--target",
        dest="targets",
        action="append",
        metavar="TARGET",
        help='such as "95%% within 400 km" or "90%% within 1 day in North", in place of the study\'s '
        "targets; none drops them (repeatable)",
    )
    add("--service-level", metavar="SHARE|none", help="hold safety stock for this level, such as 95%%")
    add("--co2-cap", metavar="KG|none", help="the most that transport may emit over the horizon")
    add("--co2-price", metavar="MONEY", help="charge this on each kg that transport emits")


def given_goals(options: argparse.Namespace) -> dict[str, Any]:
    """The fields of a scenario that these flags give. The scenario checks their ranges."""
    given: dict[str, Any] = {
        name: text.strip().lower() for name in _AMOUNTS if (text := getattr(options, name)) is not None
    }
    if given.get("co2_price") == OFF:
        given["co2_price"] = 0
    if (level := given.get("service_level", OFF)) != OFF:
        given["service_level"] = _share(level)
        if not 0.5 <= given["service_level"] < 1:
            remedy = "Give a share from 50% to under 100%, such as 95% or 0.95, or none."
            raise InputError(Problem(f"'{level}' is not a service level.", remedy, "--service-level"))
    if options.targets is not None:
        dropped = [text.strip().lower() for text in options.targets] == [OFF]
        given["targets"] = [] if dropped else list(map(_target, options.targets))
    return given


def flags_for(changes: Mapping[str, Any]) -> str:
    """A finding's changes as they would be typed, or "" unless these flags can make them all."""
    if not changes.keys() <= {"targets", *_AMOUNTS}:
        return ""
    return " ".join(_flags(Scenario(**changes)))


def _flags(scenario: Scenario) -> Iterator[str]:
    if scenario.targets is not None:
        yield from (f"--target {text}" for text in [*map(_written, scenario.targets)] or [OFF])
    for name in _AMOUNTS:
        if (value := getattr(scenario, name)) is not None:
            yield f"--{name.replace('_', '-')} {str(value).removesuffix('.0')}"


def _written(target: Target) -> str:
    """With every digit, since a share that is rounded up could not be reached either."""
    limits = [] if target.within_km is None else [f"{target.within_km:.12g} km"]
    if (days := target.within_days) is not None:
        limits.append(f"{days:.12g} day{'s' * (days != 1)}")
    text = f"{100 * target.share:.12g}% within {' and '.join(limits)}" + f" in {target.area}" * bool(
        target.area
    )
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'  # Windows knows only "


def _target(text: str) -> Target:
    def refuse(cause: str, remedy: str = _FORM) -> InputError:
        return InputError(Problem(f"'{text}' {cause}.", remedy, "--target"))

    if text.strip().lower() == OFF:
        raise refuse("drops all targets, but others are given", "Give either none or the targets.")
    found = _TARGET.fullmatch(text.strip())
    if not found or (found["before"] and found["after"]):
        raise refuse("is not a target")
    pairs = re.findall(_LIMIT, found["limits"].lower())
    limits = {unit.rstrip("s"): 1.0 if size in ("a", "one") else _number(size) for size, unit in pairs}
    if len(limits) < len(pairs) or not all(limit >= 0 for limit in limits.values()):
        raise refuse("is not a target")
    if not 0 <= (share := _share(found["share"])) <= 1:
        raise refuse("has no share from 0% to 100%")
    return Target(share, limits.get("km"), limits.get("day"), found["before"] or found["after"] or "")


def _share(text: str) -> float:
    """95, 95% and 0.95 are the same. A share has no thousands, so its comma is a decimal mark."""
    number = _number(text.strip().removesuffix("%").replace(",", "."))
    return round(number / 100, 12) if number > 1 or "%" in text else number


def _number(text: str) -> float:
    """NaN if it is none. A comma is a decimal mark, unless it parts thousands."""
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
    try:
        return float(text.replace(",", "" if grouped else "."))
    except ValueError:
        return float("nan")
