"""The runs of a sweep over demand, as one table."""

from collections.abc import Sequence

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if.answer import reason, table_of
from lapcore.analysis.what_if.footprint import with_sizes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.study import Study


def sweep_table(study: Study, results: Sequence[Result]) -> DisplayTable:
    units = Units.of(study)
    kinds = {"Demand factor": "text"} | dict.fromkeys(
        map(units.money_title, ("Total cost", "Logistics cost")), "money"
    )
    kinds |= {units.quantity_title("Late"): "quantity", "Gap": "percent", "Open sites": "text"}
    cells = [
        (
            f"{result.scenario.demand_factor:g}",
            result.total_cost,
            result.logistics_cost,
            result.late_quantity,
            result.gap,
            reason(result) or ", ".join(with_sizes(result, result.open_sites)),
        )
        for result in results
    ]
    return table_of("Sweep", [dict(zip(kinds, row, strict=True)) for row in cells], kinds)
