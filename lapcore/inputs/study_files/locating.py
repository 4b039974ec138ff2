"""Finds a study's tables among the sheets and files that were given."""

from collections import Counter
from collections.abc import Container, Sequence
from itertools import takewhile
from string import ascii_lowercase

from lapcore.inputs.spreadsheets.grid import Grid
from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.inputs.spreadsheets.sheet import Sheet
from lapcore.inputs.spreadsheets.source import Source
from lapcore.inputs.spreadsheets.table import find_table
from lapcore.inputs.study_files.headers import column_named, misspelling_of, table_named
from lapcore.modelling.study.schema import TABLES
from lapcore.problems import Problem

GUIDE_SHEET = "guide"  # the template's explanation of itself
_NAME_COLUMNS = ("site", "customer", "product", "plant", "from", "to", "point")


class _Everything:
    def __contains__(self, _: object) -> bool:
        return True


def locate(grids: Sequence[Grid], remarks: Remarks) -> dict[str, Sheet]:
    """The sheet of each table that is there. Other sheets, and rows that are not data, are remarked."""
    chosen: dict[str, Grid] = {}
    unknown = []
    for grid, table in zip(grids, _tables_by_name(grids), strict=True):
        if table in chosen:
            cause = f"It is given twice: in {chosen[table].place} and in {grid.place}."
            remarks.problems.append(Problem(cause, "Remove or rename one of them.", table))
        elif table:
            chosen[table] = grid
        elif grid.height and grid.name != GUIDE_SHEET:
            unknown.append(grid)
    for table in (name for name, about in TABLES.items() if about.required and name not in chosen):
        fitting = [grid for grid in unknown if _only_fits(grid, table)]
        if len(fitting) == 1:
            chosen[table], unknown = fitting[0], [grid for grid in unknown if grid is not fitting[0]]
            remarks.notes.append(f"{fitting[0].place} is read as the {table} table, whose columns it has.")
    for grid in unknown:
        remark_unknown(grid.name, grid.place, chosen, remarks)
    sheets = _with_named_rows(chosen)
    for sheet in sheets.values():
        remarks.problems += sheet.problems
        remarks.notes += [*sheet.notes, *_left_out(sheet)]
    return sheets


def remark_unknown(name: str, place: str, present: Container[str], remarks: Remarks) -> None:
    if meant := misspelling_of(name, [table for table in TABLES if table not in present]):
        remedy = f"If it is the {meant} table, call it “{meant}”. If not, give it a name less like that."
        remarks.problems.append(Problem(f"A study has no table called “{name}”.", remedy, place))
    else:
        remarks.notes.append(f"{place} is not one of a study's tables, and is not used.")


def table_sheet(grid: Grid, table: str, names: Container[str] = ()) -> Sheet | None:
    if table == "assumptions":  # its rows are sentences, just as notes are
        names = _Everything()
    return find_table(grid, known=lambda header: bool(column_named(table, header)), names=names)


def columns_in(sheet: Sheet, table: str) -> dict[str, str]:
    """The header under which the sheet has each of the table's columns."""
    return {found[0]: header for header in sheet.cells if (found := column_named(table, header))}


def has_required_columns(sheet: Sheet | None, table: str) -> bool:
    required = {column.name for column in TABLES[table].columns if column.required}
    return sheet is not None and required <= set(columns_in(sheet, table))


def _tables_by_name(grids: Sequence[Grid]) -> list[str | None]:
    # Sheets that were exported one by one carry the workbook's name before their own.
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*(g.name for g in grids), strict=False))
    prefix = "".join(letters[0] for letters in shared).rstrip(ascii_lowercase)
    tables = [table_named(grid.name) or table_named(grid.name.removeprefix(prefix)) for grid in grids]
    in_file = Counter(grid.file for grid in grids if grid.height)
    for index, grid in enumerate(grids):
        if not tables[index] and grid.height and in_file[grid.file] == 1:  # sites.xlsx, with a Sheet1
            tables[index] = table_named(Source(grid.file, b"").stem)
    return tables


def _only_fits(grid: Grid, table: str) -> bool:
    """Whether a sheet with some other name has this table's columns, and is like no other table as much."""
    counts = {}
    for name in TABLES:
        sheet = table_sheet(grid, name)
        if sheet and has_required_columns(sheet, name):
            counts[name] = len(columns_in(sheet, name))
    return table in counts and all(count < counts[table] for name, count in counts.items() if name != table)


def _with_named_rows(grids: dict[str, Grid]) -> dict[str, Sheet]:
    """A row that looks like a total or a note is data if another table uses its name."""
    sheets = {table: sheet for table, grid in grids.items() if (sheet := table_sheet(grid, table))}
    for table, sheet in dict(sheets).items():
        if any(skipped.row > (sheet.header_row or 0) for skipped in sheet.skipped):
            names = used_names({other: rows for other, rows in sheets.items() if other != table})
            sheets[table] = table_sheet(grids[table], table, names) or sheet
    return sheets


def used_names(sheets: dict[str, Sheet]) -> set[str]:
    return {
        name
        for table, sheet in sheets.items()
        for column, header in columns_in(sheet, table).items()
        if column in _NAME_COLUMNS
        for name in sheet.cells[header].unique()
    }


def _left_out(sheet: Sheet) -> list[str]:
    rows = [row for row in sheet.skipped if row.reason != "units"]
    notes = [
        f"{sheet.place}, row {row.row} is left out as a {row.reason}: “{row.text[:80]}”." for row in rows[:5]
    ]
    if len(rows) > 5:
        reasons = ", ".join(sorted({row.reason for row in rows[5:]}))
        notes.append(f"{sheet.place}: {len(rows) - 5:,} more rows are left out ({reasons}).")
    return notes
