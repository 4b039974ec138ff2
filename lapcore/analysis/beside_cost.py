"""The table of what the cost leaves out: sites, one-off cash and its payback, service, CO2 and the gap."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from lapcore.analysis.cost_lines import charged_for_changes
from lapcore.analysis.emissions import co2_cap
from lapcore.analysis.service import ON_TIME
from lapcore.analysis.site_changes import one_off_costs, open_counts
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.wording import number

if TYPE_CHECKING:
    from lapcore.analysis.comparison import Comparison

Measure = tuple[str, str, Sequence[float | None]]  # a label, a format, and a value for each side
_ON_TIME = "Delivered on time"


def beside_cost(comparison: "Comparison") -> DisplayTable:
    results = comparison.sides.values()
    opened = [open_counts(result) for result in results]
    measures: list[Measure] = [
        (f"{noun.capitalize()}s open", "count", [counts.get(noun) for counts in opened])
        for noun in dict.fromkeys(noun for counts in opened for noun in counts)
    ]
    measures += [*_cash(comparison), *_service(comparison)]
    if len(comparison.co2):
        cap = co2_cap(comparison.to_be)
        unit = "tonnes" if cap is None else f"tonnes, cap {number(cap)}"
        measures.append((f"CO2 from transport ({unit})", "number", comparison.co2.sum().tolist()))
    measures.append(("Gap to the best possible plan", "percent", [result.gap for result in results]))
    labels, kinds, values = zip(*measures, strict=True)
    rows = pd.DataFrame(list(values), index=list(labels), columns=list(comparison.sides), dtype=float)
    note = "Lateness steers the plan through a penalty, which is not money and is in no cost or saving."
    if comparison.working_capital_freed is not None:
        note += " Working capital is the mean stock at the sites, without goods in transit."
    hidden = [] if all(side.promised for side in comparison.service.values()) else [_ON_TIME]
    return DisplayTable(
        "Beside cost", rows.rename_axis("Measure").reset_index(), note=note, row_formats=kinds, hidden=hidden
    )


def _cash(comparison: "Comparison") -> Iterator[Measure]:
    money, results = comparison.units.money_title, comparison.sides.values()
    charged = [charged_for_changes(result) for result in results]
    if any(charged):
        yield money("Opening and closing RDCs, already in the cost"), "money", charged
    one_offs = [one_off_costs(result) for result in results]
    for kind in ("opening", "resizing", "closing"):
        beside = [costs[kind] for costs in one_offs]
        if any(beside) or not (any(charged) or kind == "resizing"):
            yield money(f"One-off {kind} costs"), "money", beside
    if all(result.network.has_service_level and result.stock_value for result in results):
        yield money("Working capital in stock"), "money", [result.stock_value for result in results]
    if comparison.working_capital_freed:
        cash = comparison.one_off_cash or 0.0
        yield money(f"Net cash {'out' if cash > 0 else 'in'}, once"), "money", [None, abs(cash)]
    if comparison.payback_years:
        yield "Payback (months)", "number", [None, 12 * comparison.payback_years]


def _service(comparison: "Comparison") -> Iterator[Measure]:
    quantity, sides = comparison.units.quantity_title, comparison.service.values()
    yield quantity("Demand"), "quantity", [side.demand for side in sides]
    yield quantity("Delivered late"), "quantity", [side.late for side in sides]
    yield _ON_TIME, "percent", [side.on_time for side in sides]
    if (share := comparison.general_share) and share.short != ON_TIME:
        yield share.label, "percent", share.values
    for share in comparison.targets:
        yield f"{share.label} (target {100 * share.required:.6g}%)", "percent", share.values
    if any(side.mean_km for side in sides):
        yield "Mean delivery distance (km)", "number", [side.mean_km for side in sides]
    if any(side.mean_days for side in sides):
        yield "Mean delivery time (days)", "number", [side.mean_days for side in sides]
