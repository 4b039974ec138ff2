"""A table that is ready to show: on a page, a sheet or a slide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from lapcore.modelling.wording import decimals, fixed, percent_decimals

_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class DisplayTable:
    """Rows with a title, and how to write their numbers. Print it, or read its `rows`.

    Attributes:
        title: A short label.
        rows: A DataFrame with unrounded numbers, whose headers hold the currency and the unit.
        formats: The kind of each numeric column: money, price (with cents), quantity, percent (of shares
            from 0 to 1), count or, by default, number.
        note: How to read it.
        strong: The positions of the rows that are totals.
        row_formats: In a table of unlike measures, the kind of each row, in place of `formats`.
        hidden: The headers of columns, or the labels of rows, that `rows` has but a reader is spared.

    Example:
        >>> table = lapcore.compare(as_is, to_be).table
        >>> print(table)
        >>> table.rows.to_csv("costs.csv")
    """

    title: str
    rows: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    note: str = ""
    strong: Sequence[int] = ()
    row_formats: Sequence[str] = ()
    hidden: Sequence[str] = ()

    @cached_property
    def shown(self) -> "DisplayTable":
        """Without what is hidden."""
        if not self.hidden:
            return self
        kept = [row for row, label in enumerate(self.rows.iloc[:, 0]) if label not in self.hidden]
        return replace(
            self,
            rows=self.rows.iloc[kept].drop(columns=list(self.hidden), errors="ignore").reset_index(drop=True),
            strong=[kept.index(row) for row in self.strong if row in kept],
            row_formats=[kind for row, kind in enumerate(self.row_formats) if row in kept],
            hidden=(),
        )

    @property
    def numeric(self) -> list[str]:
        return list(self.rows.select_dtypes("number"))

    def styles(self, column: str) -> list[tuple[str, int]]:
        """The kind and the decimals of each cell of a numeric column."""
        if self.row_formats:
            numbers = self.rows[self.numeric]
            return [_style(numbers.iloc[row], kind) for row, kind in enumerate(self.row_formats)]
        return [_style(self.rows[column], self.formats.get(column, "number"))] * len(self.rows)

    def texts(self, positions: Sequence[int] | None = None) -> pd.DataFrame:
        """Every cell as text, or those of some rows. One with no value is empty."""
        numeric, chosen = self.numeric, list(range(len(self.rows)) if positions is None else positions)
        columns = {}
        for column, values in self.rows.iloc[chosen].items():
            if column in numeric:
                styles = self.styles(str(column))
                cells = zip(values.tolist(), (styles[row] for row in chosen), strict=True)
                columns[column] = ["" if pd.isna(value) else _text(value, *style) for value, style in cells]
            else:
                columns[column] = ["" if pd.isna(value) else str(value) for value in values.tolist()]
        return pd.DataFrame(columns, dtype="str")

    def __str__(self) -> str:
        texts, numeric = self.shown.texts(), self.numeric
        columns = []
        for header in texts:
            cells = [str(header), *texts[header]]
            width = max(map(len, cells))
            columns.append([cell.rjust(width) if header in numeric else cell.ljust(width) for cell in cells])
        lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
        return "\n".join([lines[0], "-" * max(map(len, lines)), *lines[1:]])


def _style(values: pd.Series, kind: str) -> tuple[str, int]:
    sizes = values.dropna().astype(float).abs()
    sizes = sizes[sizes > _NOISE]
    if kind == "percent":
        return kind, max(percent_decimals(sizes.max()), 1) if len(sizes) else 1
    if kind == "price":
        return kind, max(decimals(sizes.median()), 2) if len(sizes) else 2
    if kind == "count" or (sizes - sizes.round()).abs().lt(_NOISE).all():
        return kind, 0
    places = decimals(sizes.median())
    return kind, 2 if kind == "money" and places == 1 else places


def _percent(share: float) -> str:
    """With a decimal even at 0% and 100%, so that a column lines up."""
    return f"{fixed(100 * share, max(percent_decimals(share), 1))}%"


def _text(value: float, kind: str, places: int) -> str:
    if abs(value) == float("inf"):
        return "∞"
    return _percent(value) if kind == "percent" else fixed(value, places)
