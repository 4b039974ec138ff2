"""Excel and OpenDocument workbooks as grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import python_calamine as calamine

from lapcore.problems import InputError, Problem
from lapcore.sheets import limits
from lapcore.sheets.cells import cell_column
from lapcore.sheets.grid import Grid
from lapcore.sheets.source import Source
from lapcore.sheets.survey import TRIM_SHEET, survey, with_ods_errors

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@contextmanager
def opened(source: Source) -> Iterator[calamine.CalamineWorkbook]:
    try:
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(with_ods_errors(source.data))) as workbook:
            yield workbook
    except (InputError, ImportError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        if isinstance(error, calamine.PasswordError) or _ENCRYPTED in source.data:
            cause, remedy = "It is protected by a password.", "Open it and save a copy without the password."
        else:
            cause = "It is damaged, or is not a workbook."
            remedy = "Export it again, or open it in Excel and save it as a new workbook."
        raise InputError(Problem(cause, remedy, source.name)) from error


def workbook_grids(source: Source) -> list[Grid]:
    grids, cells = [], 0
    with opened(source) as workbook:
        faults = survey(source)
        for about in workbook.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            grid = Grid(source.name, about.name, [], in_workbook=True, hidden=hidden)
            if sheet.end:
                cells += (sheet.end[0] + 1) * (sheet.end[1] + 1)
                limits.check_count(grid.place, cells, limits.MAX_CELLS, "cells", TRIM_SHEET)
                rows: list[list] = sheet.to_python(skip_empty_area=False)
                _fill_merged(rows, sheet.merged_cell_ranges or [])
                _mark_faults(rows, faults.get(about.name, {}))
                for position, values in enumerate(zip(*rows, strict=True)):
                    if values.count("") == len(values):
                        grid.columns.append(pa.repeat("", len(values)))
                        continue
                    text, grid.native[position] = cell_column(values)
                    grid.columns.append(text)
            grids.append(grid)
    return grids


def _fill_merged(rows: list[list], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A name or date merged down several rows belongs to each. A number does not: it would count twice."""
    for (top, left), (bottom, _) in ranges:
        if top < len(rows) and left < len(rows[top]) and not isinstance(rows[top][left], int | float):
            for row in rows[top + 1 : bottom + 1]:
                if row.count("") < len(row):
                    row[left] = rows[top][left]


def _mark_faults(rows: list[list], faults: dict[tuple[int, int], str]) -> None:
    for (row, column), text in faults.items():
        if column >= len(rows[0]):
            for cells in rows:
                cells += [""] * (column + 1 - len(cells))
        rows += [[""] * len(rows[0]) for _ in range(row + 1 - len(rows))]
        rows[row][column] = rows[row][column] or text
