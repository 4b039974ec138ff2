"""Shares under a header that says %. A cell that has the sign itself is a share already."""

import re

import pandas as pd

from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.inputs.spreadsheets.sheet import Sheet
from lapcore.modelling.study.columns import Column
from lapcore.problems import Problem

_PERCENT = r"(?i)%|per ?cent|pct|prozent|pour ?cent|por ?ciento"


def as_shares(
    table: str, sheet: Sheet, header: str, column: Column, values: pd.Series, remarks: Remarks
) -> pd.Series:
    """20 is then 0.2. But 0.2 may be either, since a spreadsheet holds it for a cell that shows 20%."""
    bare = values[(values > 0) & ~sheet.cells[header].str.contains("%", regex=False)]
    if bare.empty or not re.search(_PERCENT, header):
        return values
    # In a workbook, a cell that shows 20% may stand beside one that was typed as 20.
    native = pd.Series(sheet.is_native(header), sheet.cells.index)[bare.index]
    doubtful = bare[(bare <= 1) & (native | (bare.max() <= 1))]
    for row, value in doubtful.items():
        cause = f"Under “{header}”, {value:g} may mean {value:g}% or {100 * value:g}%."
        remedy = f"Call the column {column.name}, and type each share with its sign, such as 20%, or as 0.2."
        remarks.problems.append(Problem(cause, remedy, table, row, column.name))
    if doubtful.empty:
        remarks.notes.append(
            f"{sheet.place}, column {header}: {bare.iloc[0]:g} is read as {bare.iloc[0]:g}%."
        )
    return values.mask(values.index.isin(bare.index), values / 100)
