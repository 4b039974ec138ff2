"""From a grid of cells to the table in it."""

from collections.abc import Callable, Container
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from lapcore.inputs.spreadsheets.body import Body
from lapcore.inputs.spreadsheets.grid import Grid
from lapcore.inputs.spreadsheets.header import SEARCHED_ROWS, find_header, unique_names
from lapcore.inputs.spreadsheets.non_data_rows import find_non_data_rows
from lapcore.inputs.spreadsheets.ragged import mend_long_rows
from lapcore.inputs.spreadsheets.sheet import Sheet, Skipped
from lapcore.modelling.study.text_columns import Column, as_pandas, chunks_of, filled, picked

_LONG_RUN = 5000  # rows without a break


def find_table(
    grid: Grid, *, known: Callable[[str], bool] | None = None, names: Container[str] = ()
) -> Sheet | None:
    """The grid's table, or None if it is empty.

    A caller that knows what to expect can say which headers are `known`, and which `names` are data however
    much they look like a total or a note.
    """
    if not grid.height:
        return None
    grid = replace(grid, columns=list(grid.columns), notes=list(grid.notes), problems=list(grid.problems))
    in_use = np.empty((len(grid.columns), grid.height), dtype=bool)
    for cells_in_use, column in zip(in_use, grid.columns, strict=True):
        cells_in_use[:] = filled(column)
    positions = np.flatnonzero(in_use.any(axis=0))
    if not len(positions):
        return None
    head = positions[:SEARCHED_ROWS].tolist()
    rows = grid.rows(head)
    header = find_header(rows, head, known, names)
    reasons = dict.fromkeys(head[: max(header.first, 0)], "title") | {
        head[index]: "units" for index in header.units
    }
    body = positions[header.last + 1 :]
    if header.first < 0:
        grid.notes.append(f"{grid.place} has no header row, so its columns are called by their letters.")
    elif grid.lengths is not None and (
        width := grid.lengths[head[header.first : header.last + 1]].max()
    ) < len(grid.columns):
        body = np.setdiff1d(
            body, mend_long_rows(grid, body, in_use, header.names, int(width)), assume_unique=True
        )

    unbroken = len(body) and len(body) == grid.height - body[0]
    under = Body(grid, body, in_use[:, body[0] :] if unbroken else in_use.take(body, axis=1))
    non_data = find_non_data_rows(under, rows[: header.last + 1], names, report=known is None)
    reasons |= {int(body[place]): reason for place, reason in non_data.items()}
    if second := [position for position, reason in reasons.items() if reason == "second table"]:
        grid.notes.append(
            f"{grid.place}: a second table with other columns starts in row {second[0] + 1}, and is not "
            "used. If it is needed, put it on a sheet of its own."
        )
    body = np.delete(body, list(non_data))

    kept = {index: name for index, name in enumerate(header.names) if name or in_use[index, body].any()}
    columns = dict(zip(unique_names(kept), kept, strict=True))
    cells = dict(zip(columns, _cells_at([grid.columns[index] for index in kept], body), strict=True))
    left_out = sorted(reasons)
    return Sheet(
        file=grid.file,
        name=grid.name,
        place=grid.place,
        cells=pd.DataFrame(cells, index=pd.Index(body + 1), copy=False),
        header_row=head[header.first] + 1 if header.first >= 0 else None,
        skipped=tuple(
            Skipped(position + 1, reasons[position], " | ".join(filter(None, row)))
            for position, row in zip(left_out, grid.rows(left_out) if left_out else [], strict=True)
        ),
        problems=tuple(grid.problems),
        notes=tuple(grid.notes),
        hidden=grid.hidden,
        separator=grid.separator,
        native={
            name: body[grid.native[index][body]] + 1
            for name, index in columns.items()
            if index in grid.native
        },
    )


def _cells_at(columns: list[Column], body: NDArray[np.int64]) -> list[pd.api.extensions.ExtensionArray]:
    """Where few rows are left out, the runs between them are not copied."""
    breaks = np.flatnonzero(np.diff(body) > 1) + 1
    if not len(body) or len(breaks) > len(body) / _LONG_RUN:
        return [as_pandas(picked(column, body)) for column in columns]
    runs = [slice(run[0], run[-1] + 1) for run in np.split(body, breaks)]
    return [
        as_pandas(pa.chunked_array([chunk for run in runs for chunk in chunks_of(column[run])], column.type))
        for column in columns
    ]
