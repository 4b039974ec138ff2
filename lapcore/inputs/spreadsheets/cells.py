"""Typed cells, as a workbook holds them, turned into text that loses nothing."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from lapcore.inputs.spreadsheets.grid import Mask, tidy

_LINE_END = re.compile(r"(?:_x000[dD]_|\r)\n?")


def cell_column(values: Sequence[object]) -> tuple[pa.Array, Mask]:
    """The cells as text, and which of them were not text to begin with."""
    kinds = set(map(type, values))
    if bool in kinds:  # True and 1 are the same key of a dictionary
        text = list(map(cell_text, values))
    else:
        text = list(map({value: cell_text(value) for value in set(values)}.__getitem__, values))
    if str in kinds and len(kinds) > 1:
        native = np.fromiter((type(value) is not str for value in values), bool, len(values))
    else:
        native = np.full(len(values), str not in kinds)
    return pa.array(text, pa.string()), native


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return _LINE_END.sub("\n", tidy(value)).strip()
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e18 else repr(float(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)
