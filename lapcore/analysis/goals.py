"""Service targets and carbon, in words: what a plan reaches, and what its extra cost buys."""

from typing import TYPE_CHECKING

from lapcore.analysis.emissions import co2_cap, share_without_factor
from lapcore.analysis.formats import change, trend
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import counted, listing, number, percent

if TYPE_CHECKING:
    from lapcore.analysis.comparison import Comparison

_ROUNDING = 1e-6
_MOST_NAMED = 2


def held_to(result: Result) -> str:
    """Such as "the service target and the CO2 cap". AS-IS is held to neither."""
    count = len(result.network.targets)
    rules = [f"the service target{'s' * (count > 1)}"] * bool(count)
    rules += ["the CO2 cap"] * (co2_cap(result) is not None)
    return "" if result.scenario.as_is else listing(rules)


def bought(comparison: "Comparison") -> str:
    """What TO-BE does for the targets and the cap that AS-IS misses, and for CO2 that has a price."""
    missed = [share for share in comparison.targets if share.met == [False, True] and len(share.known) > 1]
    gains = [
        f"raises {share.subject} from {percent(share.values[0])} to {percent(share.values[1])}"
        for share in missed[: _MOST_NAMED if len(missed) <= _MOST_NAMED else 1]
    ]
    if len(missed) > _MOST_NAMED:
        gains.append(f"meets {counted(len(missed) - 1, 'more target')}")
    if len(comparison.co2):
        before, after = comparison.co2.sum()
        cap = co2_cap(comparison.to_be)
        pressed = (cap is not None and before > cap * (1 + _ROUNDING)) or comparison.carbon_saving
        if pressed and after < before:
            gains.append(f"cuts CO2 from {number(before)} to {number(after)} tonnes")
    return listing(gains)


def targets(comparison: "Comparison", most: int = _MOST_NAMED) -> list[str]:
    """A sentence for each target, or for the first so many."""
    return [
        f"{share.label} {change(share.known, percent)}, against a target of {100 * share.required:.6g}%."
        for share in comparison.targets[:most]
    ]


def co2(comparison: "Comparison") -> str:
    if comparison.co2.empty:
        return ""
    partial = any(share_without_factor(result) for result in comparison.sides.values())
    subject = "On the lanes that have a factor, CO2" if partial else "CO2 from transport"
    cap = co2_cap(comparison.to_be)
    against = "" if cap is None else f", against a cap of {number(cap)}"
    return f"{subject} {trend(comparison.co2.sum().tolist(), 'tonnes')} {comparison.span}{against}."


def without_co2_price(comparison: "Comparison") -> str:
    """The price may be notional, so the reader is told what is left without it."""
    if not (carbon := comparison.carbon_saving):
        return ""
    rest, (before, after) = (comparison.saving or 0.0) - carbon, comparison.names
    amount = comparison.units.money(abs(rest), short=True)
    outcome = f"saves {amount}" if rest >= 0 else f"costs {amount} more than {before}"
    return f"Without the price of CO2, {after} {outcome}."
