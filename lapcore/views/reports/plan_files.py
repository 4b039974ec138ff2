"""A result's tables as files."""

import io
import os
import zipfile
from pathlib import Path

import pandas as pd

from lapcore.inputs.spreadsheets.write import csv_bytes, workbook_bytes, write_atomic, write_together
from lapcore.modelling.plan.measures import billed_loads
from lapcore.modelling.plan.result import Result
from lapcore.modelling.plan.stock import standing_stock


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result with a plan: as a workbook or a zip if the path ends so, else as a CSV folder."""
    place, tables = Path(path), _tables(result)
    if place.suffix.lower() == ".xlsx":
        write_atomic(place, workbook_bytes(tables))
        return
    files = {f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}
    if place.suffix.lower() != ".zip":
        write_together({place / name: data for name, data in files.items()})
        return
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    write_atomic(place, packed.getvalue())


def _tables(result: Result) -> dict[str, pd.DataFrame]:
    assert result.plan is not None
    figures = ["status", "objective", "total_cost", "logistics_cost", "late_quantity", "bound", "gap"]
    settings, plan = result.study.settings, result.plan
    figures += ["stock_value"] * result.network.has_service_level
    figures += ["co2_kg"] * bool(settings.co2_price or settings.co2_cap is not None)
    where_used = {
        "standing_stock": standing_stock(plan),
        "targets": pd.DataFrame(result.targets),
        "billed_loads": billed_loads(plan),
    }
    summary = [(name, getattr(result, name)) for name in figures]
    summary += [
        *result.costs.items(),
        *((f"one_off_{key}", cost) for key, cost in result.one_off_costs.items()),
    ]
    summary += [("note", note) for note in result.notes]
    summary += [("assumption", assumption) for assumption in result.study.assumptions.assumption]
    return {
        "summary": pd.DataFrame(summary, columns=["figure", "value"]),
        "costs": result.ledger,
        **plan.tables(),
        **{name: rows for name, rows in where_used.items() if len(rows)},
    }
