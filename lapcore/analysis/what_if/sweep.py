"""The runs of a sweep over one input, as one table."""

from collections.abc import Sequence

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import reason, table_of
from lapcore.analysis.what_if.beside import figures
from lapcore.analysis.what_if.changes import SETTINGS
from lapcore.analysis.what_if.footprint import capitalised, with_sizes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import OFF
from lapcore.modelling.study.study import Study


def sweep_table(study: Study, results: Sequence[Result], field: str = "demand_factor") -> DisplayTable:
    """`field` is that of the scenario which varies."""
    units, beside = Units.of(study), list(figures(results))
    name, written, _ = SETTINGS.get(field, ("demand factor", "{:g}".format, ""))
    kinds = {capitalised(name): "text"} | dict.fromkeys(
        map(units.money_title, ("Total cost", "Logistics cost")), "money"
    )
    kinds |= {figure.title: figure.kind for figure in beside}
    kinds |= {units.quantity_title("Late"): "quantity", "Gap": "percent", "Open sites": "text"}
    cells = [
        (
            OFF if (value := getattr(result.scenario, field)) == OFF else written(value),
            result.total_cost,
            result.logistics_cost,
            *(figure.values[run] for figure in beside),
            result.late_quantity,
            result.gap,
            reason(result) or ", ".join(with_sizes(result, result.open_sites)),
        )
        for run, result in enumerate(results)
    ]
    return table_of("Sweep", [dict(zip(kinds, row, strict=True)) for row in cells], kinds)
