"""A blank study workbook that explains its own columns."""

import io
from typing import TYPE_CHECKING, Any

import pandas as pd

from lapcore.inputs.spreadsheets.write import SHEET_ROWS, add_table, new_workbook
from lapcore.inputs.study_files.locating import GUIDE_SHEET
from lapcore.inputs.study_files.reference import accepted, described, when_blank
from lapcore.modelling.study.columns import MAX_AMOUNT, Column, Table
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import SETTINGS

if TYPE_CHECKING:
    from xlsxwriter import Workbook

# lapcore fills these in itself.
_LEFT_OUT = ("members", "assumptions")
_ACCENT = "#0B6E75"
_MEANING_WIDTH = 90
_INTRODUCTION = (
    "Fill in sites, customers, demand, and rates or lanes. The other sheets may stay empty.",
    "Names join the sheets, so spell each the same way everywhere. Use one unit and one currency throughout.",
    "Dark headers are required. Click a header to see what its column means.",
)


def template_workbook() -> bytes:
    buffer = io.BytesIO()
    tables = [table for table in TABLES.values() if table.name not in _LEFT_OUT]
    with new_workbook(buffer) as workbook:
        _add_guide(workbook, tables)
        for table in tables:
            (_add_settings if table.name == "settings" else _add_blank)(workbook, table)
    return buffer.getvalue()


def _add_guide(workbook: "Workbook", tables: list[Table]) -> None:
    sheet = workbook.add_worksheet(GUIDE_SHEET)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    wrapped = workbook.add_format({"text_wrap": True, "valign": "top"})
    heading = workbook.add_format({"bold": True, "font_size": 13, "font_color": _ACCENT})
    header = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"})
    for position, width in enumerate((24, 10, 34, 10, _MEANING_WIDTH)):
        sheet.set_column(position, position, width)
    sheet.write(0, 0, "A lapcore study", workbook.add_format({"bold": True, "font_size": 16}))
    sheet.write_column(1, 0, _INTRODUCTION)
    row = len(_INTRODUCTION) + 2
    for table in tables:
        columns = described(SETTINGS if table.name == "settings" else table.columns)
        sheet.write(row, 0, table.name, heading)
        sheet.write(row + 1, 0, table.help)
        sheet.write_row(row + 2, 0, columns.columns, header)
        for offset, cells in enumerate(columns.to_numpy(), row + 3):
            sheet.write_row(offset, 0, cells, wrapped)
            sheet.set_row(offset, 15.5 * (1 + len(cells[-1]) // _MEANING_WIDTH))  # not every program fits it
        row += len(columns) + 4


def _add_settings(workbook: "Workbook", table: Table) -> None:
    values = {"setting": [s.name for s in SETTINGS], "value": [s.default for s in SETTINGS]}
    sheet = add_table(workbook, table.name, pd.DataFrame(values))
    sheet.set_column(1, 1, 28, workbook.add_format({"align": "right"}))
    for row, setting in enumerate(SETTINGS, 1):
        sheet.data_validation(row, 1, row, 1, _hint(setting))


def _add_blank(workbook: "Workbook", table: Table) -> None:
    # Formatted as text, a name such as 01067 or 1-2 stays as it is typed.
    formats = {column.name: "@" for column in table.columns if column.kind == "text"}
    sheet = add_table(workbook, table.name, pd.DataFrame(columns=table.names), formats=formats)
    required = workbook.add_format({"bold": True, "font_color": "white", "bg_color": _ACCENT})
    if table.required:
        sheet.set_tab_color(_ACCENT)
    for position, column in enumerate(table.columns):
        if column.name in formats:
            sheet.set_column(position, position, 22, workbook.add_format({"num_format": "@"}))
        if column.required:
            sheet.write(0, position, column.name, required)
        sheet.data_validation(0, position, 0, position, _hint(column))
        if column.kind != "text":
            sheet.data_validation(1, position, SHEET_ROWS - 1, position, _rule(column))


def _hint(column: Column) -> dict[str, Any]:
    blank = f" Blank: {default}." if (default := when_blank(column)) else ""
    message = f"{column.help} Takes: {accepted(column)}.{blank}"
    return {"validate": "any", "input_title": column.name, "input_message": message[:255]}


def _rule(column: Column) -> dict[str, Any]:
    rule: dict[str, Any] = {"error_message": f"This column takes: {accepted(column)}."}
    if column.kind == "choice":
        return rule | {"validate": "list", "source": list(column.choices)}
    kind = "integer" if column.kind == "integer" else "decimal"
    limits = {"minimum": column.minimum, "maximum": min(column.maximum, MAX_AMOUNT - 1)}
    return rule | {"validate": kind, "criteria": "between", **limits}
