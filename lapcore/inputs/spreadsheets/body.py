"""The rows under a header, and what is usual for them."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from lapcore.inputs.spreadsheets.grid import Grid, Mask, Row
from lapcore.inputs.spreadsheets.header import is_figure
from lapcore.inputs.spreadsheets.sheet import PLACEHOLDERS
from lapcore.modelling.study.text_columns import picked

_DATE_OR_TIME = re.compile(r"\d[-/:]\d|\d\.\d\d?\.\d")


@dataclass
class Body:
    """Rows are known by their place in the body; `positions` says where each is in the grid."""

    grid: Grid
    positions: NDArray[np.int64]
    filled: Mask  # by column, then by place

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def counts(self) -> NDArray[np.int16]:
        """How many cells each row fills."""
        return self.filled.sum(axis=0, dtype=np.int16)

    @cached_property
    def usual(self) -> Mask:
        """The columns that a row of data fills."""
        full = self.counts >= np.sort(self.counts)[len(self) * 3 // 5]
        return np.array([np.count_nonzero(cells & full) for cells in self.filled]) / full.sum() >= 0.8

    @cached_property
    def numeric(self) -> Mask:
        rows = self.rows(np.linspace(0, len(self) - 1, min(30, len(self))).astype(int)).values()
        given = ([c for c in cells if c.lower() not in PLACEHOLDERS] for cells in zip(*rows, strict=True))
        return np.array([2 * sum(map(is_amount, cells)) > len(cells) for cells in given])

    def column(self, index: int) -> pa.Array:
        return picked(self.grid.columns[index], self.positions)

    def rows(self, places: NDArray[np.int64]) -> dict[int, Row]:
        return dict(zip(places.tolist(), self.grid.rows(self.positions[places]), strict=True))


def is_amount(text: str) -> bool:
    return is_figure(text) and not _DATE_OR_TIME.search(text)
