"""The cash that moves once, in words: what sites cost to open and close, and what stock frees or ties up."""

from math import log
from typing import TYPE_CHECKING

from lapcore.analysis.cost_lines import charged_for_changes
from lapcore.analysis.formats import change
from lapcore.analysis.site_changes import one_off_costs
from lapcore.analysis.stock import SafetyStock, without_value
from lapcore.modelling.wording import counted, duration, listing, number

if TYPE_CHECKING:
    from lapcore.analysis.comparison import Comparison

_LEAST_CHANGE = 0.01  # of safety stock, that is worth a sentence
_LEAST_PART = 0.2  # of that change, for which a cause is named


def payback(comparison: "Comparison") -> str:
    def money(amount: float) -> str:
        return comparison.units.money(abs(amount), short=True)

    one_off, freed = comparison.one_off_cost or 0.0, comparison.working_capital_freed
    cash, years = comparison.one_off_cash or 0.0, comparison.payback_years
    parts = []
    if charged := charged_for_changes(comparison.to_be):
        parts.append(f"The total already holds {money(charged)} for opening and closing RDCs.")
    end = "which no saving pays back" if years is None else f"paid back in {duration(years)}"
    if years is not None and comparison.carbon_saving:
        end += ", counting the price of CO2"
    what = listing(kind for kind, cost in one_off_costs(comparison.to_be).items() if cost)
    sites = f"{what.capitalize()} sites costs {money(one_off)} once"
    if not freed:
        return " ".join(parts + [f"{sites}, {end}."] * (one_off > 0))
    stock = f"{'less stock frees' if freed > 0 else 'more stock ties up'} {money(freed)} of working capital"
    stock += f" (one-off cash, not a {'saving' if freed > 0 else 'cost'})"
    parts.append(f"{sites}, and {stock}." if one_off > 0 else f"{stock[0].upper()}{stock[1:]}.")
    if cash > 0:
        parts.append(f"In all, {money(cash)} goes out, {end}.")
    else:
        recurs = (comparison.saving or 0.0) < 0
        end = "but the extra cost recurs" if recurs else "so there is nothing to pay back"
        parts.append(f"In all, {money(cash)} comes in, {end}.")
    return " ".join(parts)


def payback_figure(comparison: "Comparison") -> tuple[str, str, str]:
    cash, years = comparison.one_off_cash or 0.0, comparison.payback_years
    label = "One-off cost"
    if comparison.working_capital_freed:
        label = "Net cash out, once" if cash > 0 else "Net cash in, once"
    if cash > 0:
        note = "Not paid back" if years is None else f"Paid back in {duration(years)}"
    elif comparison.working_capital_freed:
        note = "Nothing to pay back"
    elif charged := charged_for_changes(comparison.to_be):
        cash, note = charged, "Already in the cost"
    else:
        cash, note = 0.0, "Nothing to pay back"
    return label, comparison.units.money(abs(cash), short=True), note


def working_capital_figure(comparison: "Comparison") -> tuple[str, str, str] | None:
    if (freed := comparison.working_capital_freed) is None:
        return None
    if not any(result.stock_value for result in comparison.sides.values()) and unvalued(comparison):
        return "Working capital freed", "Not known", "The stock has no value"
    label = f"Working capital {'freed' if freed >= 0 else 'tied up'}"
    return label, comparison.units.money(abs(freed), short=True), "Without stock in transit"


def unvalued(comparison: "Comparison") -> str:
    """Says which stock the working capital misses."""
    counted_in = [result for result in comparison.sides.values() if result.network.has_service_level]
    names = list(dict.fromkeys(name for result in counted_in for name in without_value(result)))
    if not names:
        return ""
    some = any(result.stock_value for result in counted_in)
    return (
        f"The stock{f' of {listing(names)}' * some} has a value of 0, so working capital and payback leave "
        "it out. Fill in value in the products table."
    )


def why_stock_changes(comparison: "Comparison") -> str:
    """Names only the causes that push safety stock the way that it goes."""
    if comparison.working_capital_freed is None:
        return ""
    before, after = map(SafetyStock.of, comparison.sides.values())
    rise = after.quantity / before.quantity - 1 if before.quantity and after.quantity else 0.0
    if abs(rise) < _LEAST_CHANGE:
        return ""
    # In quantity and not in percent, since its value and its cost change by other percentages.
    text = f"Safety stock {change([before.quantity, after.quantity], comparison.units.quantity)}"
    if comparison.unlike:
        return f"{text}."
    causes, by_pooling = [], log(after.spread / before.spread) / log(1 + rise)
    if by_pooling > _LEAST_PART:
        where = f"{counted(after.depots, 'depot')} instead of {before.depots}"
        if rise * (after.depots - before.depots) > 0:
            causes.append(f"demand is {'split over' if rise > 0 else 'pooled in'} {where}")
        else:
            causes.append(f"demand is {'less' if rise > 0 else 'more'} concentrated among the depots")
    if 1 - by_pooling > _LEAST_PART:
        days = f"{counted(after.days, 'day')} of supply time instead of {number(before.days)}"
        causes.append(f"it has to cover {days}")
    return f"{text}, as {' and '.join(causes)}." if causes else f"{text}."
