"""A comparison in plain sentences. Every word that judges, such as "saves" or "rises", follows a figure."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from lapcore.analysis.cost_lines import LOGISTICS, charged_for_changes, difference
from lapcore.analysis.emissions import share_without_factor
from lapcore.analysis.site_changes import changes_in_words, counts_in_words, one_off_costs, open_counts
from lapcore.modelling.wording import counted, duration, listing, number, percent

if TYPE_CHECKING:
    from lapcore.analysis.comparison import Comparison

_TERMS = {"cdc": "CDC: central warehouse.", "rdc": "RDC: regional warehouse."}
_TRIFLE = 0.02  # of the saving


def terms(comparison: "Comparison") -> str:
    """What the abbreviations mean, of those that the study has a use for."""
    roles = set(comparison.to_be.study.sites.role)
    sides = "AS-IS is today's sites, run at their best. TO-BE is the cheapest network."
    return " ".join([sides, *(term for role, term in _TERMS.items() if role in roles)])


def headline(comparison: "Comparison") -> str:
    before, after = comparison.names
    money, saving = comparison.units.money, comparison.saving
    if not comparison.sides:
        return (
            f"{after} has no plan."
            if comparison.as_is is None
            else f"Neither {before} nor {after} has a plan."
        )
    if saving is None:
        (name,) = comparison.sides
        cost = money(comparison.lines.loc[LOGISTICS, name], short=True)
        other, result = (after, comparison.to_be) if name == before else (before, comparison.as_is)
        lacking = f"{other} {'is infeasible' if result and result.status == 'infeasible' else 'has no plan'}"
        return f"{name} costs {cost} {comparison.span} in logistics; {lacking}."
    first, second = comparison.service.values()
    later = difference(second.late, first.late)
    if saving == 0:
        text = f"{after} costs the same as {before}"
    elif saving > 0:
        text = f"{after} saves {money(saving, short=True)} {comparison.span}"
        if comparison.saving_share:
            text += f", {percent(comparison.saving_share)} of the {before} logistics cost"
        if charged := charged_for_changes(comparison.to_be):
            text += f", after {money(charged, short=True)} to open and close RDCs"
    else:
        text = f"{after} costs {money(-saving, short=True)} more than {before} {comparison.span}"
    if later > 0:
        text += f", {'but' if saving >= 0 else 'and'} more is delivered late"
    elif later < 0 and saving <= 0:
        text += ", but less is delivered late"
    return f"{text}. {doubt(comparison)}".strip()


def doubt(comparison: "Comparison") -> str:
    """An AS-IS that is short of its best flatters TO-BE. This is said where it is more than a trifle."""
    as_is, saving, name = comparison.as_is, comparison.saving, comparison.names[0]
    if as_is is None or saving is None or saving <= 0:
        return ""
    if as_is.gap is None:
        return f"That is not proven: {name} was stopped early."
    slack = as_is.gap * max(as_is.logistics_cost or 0.0, 1.0)
    if slack <= _TRIFLE * saving:
        return ""
    gap = f"{name} has a gap of {percent(as_is.gap)}"
    # With lateness, the gap holds penalty as well, which is not money.
    if slack >= saving or as_is.late_quantity:
        return f"That is not proven: {gap}."
    return f"Only {comparison.units.money(saving - slack, short=True)} is proven: {gap}."


def sentences(comparison: "Comparison") -> list[str]:
    if comparison.to_be.plan is None:
        return []
    found = [network(comparison)]
    if comparison.comparable:
        found += [drivers(comparison), _production(comparison), payback(comparison), moves(comparison)]
    found += [" ".join(filter(None, [reach(comparison), lateness(comparison)])), co2(comparison)]
    return list(filter(None, found))


def network(comparison: "Comparison", most: int = 4) -> str:
    return f"{comparison.names[1]} {changes_in_words(comparison.site_changes, most)}."


def footprint(counts: dict[str, dict[str, int]], around: str = "") -> str:
    """Each side's `open_counts`: in all, or around one site."""
    *before, (name, count) = counts.items()
    verb = "runs" if "plant" in count else "serves all demand from"
    text = f"Around {around}, {name} has" if around else f"{name} {verb}"
    text += f" {counts_in_words(count)}"
    for other, had in before:
        figures = listing(map(str, had.values())) if had.keys() == count.keys() else counts_in_words(had)
        text += f", {'as many as' if had == count else f'against {figures} in'} {other}"
    return f"{text}."


def in_sentence(line: str) -> str:
    """A line of the cost table, as a sentence names it."""
    return (
        (line[0].lower() + line[1:])
        .replace("transport, ", "transport from ")
        .replace("cost of", "the cost of")
    )


def drivers(comparison: "Comparison") -> str:
    rises, money = comparison.bridge_by_cost, comparison.units.money
    parts = [
        f"the largest {word} is in {in_sentence(str(line))} ({money(abs(rises[line]), short=True)})"
        for word, line in (
            ("fall", rises.idxmin() if (rises < 0).any() else None),
            ("rise", rises.idxmax() if (rises > 0).any() else None),
        )
        if line
    ]
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _production(comparison: "Comparison") -> str:
    if not (rise := comparison.production_rise):
        return ""
    logistics = -(comparison.saving or 0.0) - rise
    amounts = [
        f"{'rises' if step > 0 else 'falls'} by {comparison.units.money(abs(step), short=True)}"
        if step
        else "stays the same"
        for step in (logistics, rise)
    ]
    return f"The logistics cost {amounts[0]} and the production cost {amounts[1]}; the result counts both."


def payback(comparison: "Comparison") -> str:
    money, one_off, years = comparison.units.money, comparison.one_off_cost, comparison.payback_years
    parts = []
    if charged := charged_for_changes(comparison.to_be):
        parts.append(f"The total already holds {money(charged, short=True)} for opening and closing RDCs.")
    if one_off and one_off > 0:
        end = "which no saving pays back" if years is None else f"paid back in {duration(years)}"
        what = listing(kind for kind, cost in one_off_costs(comparison.to_be).items() if cost)
        parts.append(f"{what.capitalize()} sites costs {money(one_off, short=True)} once, {end}.")
    return " ".join(parts)


def moves(comparison: "Comparison") -> str:
    rows = comparison.depot_moves
    moving = rows[rows.moves]
    if moving.empty:
        return "No customer changes its main depot."
    share = percent(moving.quantity.sum() / rows.quantity.sum())
    verb = "changes its" if len(moving) == 1 else "change their"
    return f"{len(moving):,} of {counted(len(rows), 'customer')}, with {share} of demand, {verb} main depot."


def change(values: list[float], write: Callable[[float], str]) -> str:
    """Such as "rises from 120 to 340", or for one value "is 340"."""
    first, last = write(values[0]), write(values[-1])
    if first == last:
        return f"{'is' if len(values) == 1 else 'stays at'} {last}"
    return f"{'rises' if values[-1] > values[0] else 'falls'} from {first} to {last}"


def trend(values: list[float], unit: str) -> str:
    return f"{change(values, number)} {unit.removesuffix('s') if number(values[-1]) == '1' else unit}"


def reach(comparison: "Comparison") -> str:
    km = [side.mean_km for side in comparison.service.values() if side.mean_km is not None]
    if len(km) < len(comparison.sides) or not any(km):
        return ""
    return f"The mean delivery distance {trend(km, 'km')}."


def lateness(comparison: "Comparison") -> str:
    service, quantity = comparison.service, comparison.units.quantity
    if not any(side.late for side in service.values()):
        return f"Everything is delivered on time{', in both plans' if comparison.comparable else ''}."
    (name, last), *others = reversed(service.items())
    text = f"{name} delivers {percent(last.on_time)} on time"
    text += f", with {quantity(last.late)} one period late" if last.late else ""
    return text + "".join(f"; {other} has {quantity(side.late)} late" for other, side in others) + "."


def co2(comparison: "Comparison") -> str:
    if comparison.co2.empty:
        return ""
    partial = any(share_without_factor(result) for result in comparison.sides.values())
    subject = "On the lanes that have a factor, CO2" if partial else "CO2 from transport"
    return f"{subject} {trend(comparison.co2.sum().tolist(), 'tonnes')} {comparison.span}."


def key_figures(comparison: "Comparison") -> list[tuple[str, str, str]]:
    if not comparison.sides:
        return []
    money, saving, share = comparison.units.money, comparison.saving, comparison.saving_share
    costs = [money(cost, short=True) for cost in comparison.lines.loc[LOGISTICS]]
    opened = [open_counts(result) for result in comparison.sides.values()]
    nouns = [noun for noun in opened[-1] if noun in opened[0]]
    counts = [" + ".join(str(side[noun]) for noun in nouns) for side in opened]
    sites = " + ".join(f"{noun}s" for noun in nouns).capitalize()
    on_time = [percent(side.on_time) for side in comparison.service.values()]
    before, name = comparison.names[0], list(comparison.sides)[-1]

    def figure(label: str, values: list[str]) -> tuple[str, str, str]:
        return label, values[-1], f"{before}: {values[0]}" if comparison.comparable else name

    figures = [figure("Logistics cost", costs), figure(sites, counts), figure("On time", on_time)]
    if saving is None:
        return figures
    label = f"{'Saving' if saving >= 0 else 'Extra cost'} {comparison.span}"
    note = f"{percent(abs(share))} of {before} logistics" if share else ""
    if doubt(comparison):
        note = f"Less if {before} improves"
    return [
        (label, money(abs(saving), short=True), note),
        *figures[:2],
        _payback_figure(comparison),
        figures[2],
    ]


def _payback_figure(comparison: "Comparison") -> tuple[str, str, str]:
    one_off, years = comparison.one_off_cost or 0.0, comparison.payback_years
    if one_off > 0:
        note = "Not paid back" if years is None else f"Paid back in {duration(years)}"
    elif charged := charged_for_changes(comparison.to_be):
        one_off, note = charged, "Already in the cost"
    else:
        one_off, note = 0.0, "Nothing to pay back"
    return "One-off cost", comparison.units.money(one_off, short=True), note
