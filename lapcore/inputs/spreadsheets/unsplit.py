"""Rows that stand whole in their first cell, as after a CSV was opened with the wrong separator and saved."""

import csv
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lapcore.inputs.spreadsheets.grid import Grid
from lapcore.inputs.spreadsheets.header import is_figure
from lapcore.inputs.spreadsheets.separated import read_separated
from lapcore.modelling.study.text_columns import filled

_SEPARATORS = ";\t|,~^ "
_JUDGED_ROWS = 60


def split_again(grid: Grid) -> Grid:
    """The grid in columns, if its first cells are the lines of a table with a header and figures."""
    if not grid.height:
        return grid
    head = [row for row in grid.rows(range(min(grid.height, _JUDGED_ROWS))) if any(row)]
    # Some lines were split all the same, wherever they held the separator that was expected. No header was.
    if len(head) < 2 or any(head[0][1:]) or not all(row[0] for row in head):
        return grid
    for separator in _SEPARATORS:
        glue = grid.separator or ("," if separator == ";" else ";")
        if width := _width(head, separator, glue):
            used = [column.to_pylist() for column in grid.columns if filled(column).any()]
            text = "".join(_line(row, glue) + "\n" for row in zip(*used, strict=True))
            split = read_separated(grid.file, grid.name, text.encode(), separator, width)
            note = f"{grid.place} has whole rows in its first column. They are split at each “{separator}”."
            notes = [*grid.notes, note, *split.notes]
            return replace(split, in_workbook=grid.in_workbook, hidden=grid.hidden, notes=notes)
    return grid


def _line(row: Sequence[str], glue: str) -> str:
    return glue.join(row).rstrip(glue).replace("\n", " ")


def _width(head: list[list[str]], separator: str, glue: str) -> int:
    """How many cells the separator gives the rows, or 0 if it does not make a table of them."""
    if sum(separator in row[0] for row in head) < 0.8 * len(head):
        return 0
    lines = [next(csv.reader([_line(row, glue)], delimiter=separator)) for row in head]
    width = int(np.median([len(cells) for cells in lines]))
    fitting = [index for index, cells in enumerate(lines) if len(cells) == width]
    if width < 2 or len(fitting) < max(2, 0.8 * len(lines)) or any(head[fitting[0]][1:]):
        return 0
    # A header over the other cells shows that these are columns in their own right.
    if any(any(row[1:]) and separator not in row[0] for row in head):
        return 0
    figures = [any(is_figure(cell.strip()) for cell in lines[index]) for index in fitting]
    return width if not figures[0] and 2 * sum(figures) >= len(figures) else 0
