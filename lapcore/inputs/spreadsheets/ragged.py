"""Lines with more cells than the header, because a separator inside a value was not quoted."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lapcore.inputs.spreadsheets.grid import Grid, Mask, Row, matches
from lapcore.modelling.study.text_columns import joined
from lapcore.problems import Problem

_MOST_REPAIRS = 50_000
_CLEAR_LEAD = np.log(8)


def mend_long_rows(
    grid: Grid, body: NDArray[np.int64], filled: Mask, names: list[str], width: int
) -> list[int]:
    """Join the split cells where one way fits the columns clearly best. Return the rows where none does.

    `filled` is by column, then by position in the grid, and is brought up to date.
    """
    assert grid.lengths is not None
    lengths = grid.lengths[body]
    spills = filled[width:, body].any(axis=0)
    if (lengths <= width).any() and (lengths == width).mean() > 0.5:
        # A row whose last cell is blank is shifted just the same, without anything spilling over.
        spills |= lengths > width
    long, sound = body[spills], body[~spills & (lengths >= width)]
    if not len(long):
        return []
    if not len(sound) and _is_unnamed_column(grid, body, filled, width):
        grid.notes.append(
            f"{grid.place}: every row has more cells than the header, whose names are taken from the left."
        )
        return []
    spread = sound[np.linspace(0, len(sound) - 1, min(len(sound), 2000)).astype(int)]
    profiles = [_Profile(cells) for cells in zip(*grid.rows(spread), strict=True)][:width]
    padding = int(np.median(grid.lengths[sound])) - width if len(sound) else 0
    mended: dict[int, tuple[int, Row]] = {}
    failed = []
    for position, row in zip(long.tolist(), grid.rows(long), strict=True):
        used = max(column for column, cell in enumerate(row) if cell) + 1
        cells = row[: max(used, grid.lengths[position] - padding)]
        repair = (
            _repair(cells, profiles, grid.separator) if profiles and len(mended) < _MOST_REPAIRS else None
        )
        if repair is None and used > width:
            failed.append(position)
            cause = f"The row has {len(cells)} cells, but the header has {width}."
            remedy = (
                f"Put quotes around the value that contains “{grid.separator}”, or name the extra column."
            )
            grid.problems.append(Problem(cause, remedy, grid.place, position + 1))
        elif repair and repair[1] != row[:width]:
            mended[position] = repair
    if mended:
        _replace_rows(grid, filled, {position: row for position, (_, row) in mended.items()})
        position, (column, row) = next(iter(mended.items()))
        grid.notes.append(
            f"{grid.place}: in {len(mended):,} of the rows, a value with an unquoted “{grid.separator}” is "
            f"put together again, as in row {position + 1}, column {names[column]}: “{row[column]}”."
        )
    return failed


def _is_unnamed_column(grid: Grid, body: NDArray[np.int64], filled: Mask, width: int) -> bool:
    """After a comma, digits in every row are more likely pushed out by the decimals of some number."""
    digits = grid.separator == "," and matches(grid.columns[width].take(body), r"^\d+$").all()
    return bool(filled[width:, body].any(axis=0).all() and not digits)


class _Profile:
    """How likely a text is in a column, judged by the column's values and by their shapes."""

    def __init__(self, cells: tuple[str, ...]) -> None:
        self.count, self.values = len(cells), Counter(cells)
        self.shapes, self.kinds = Counter(map(_shape, cells)), Counter(map(_kind, cells))

    def fit(self, text: str) -> float:
        known = self.values[text] + 0.1 * self.shapes[_shape(text)] + 0.02 * self.kinds[_kind(text)]
        return float(np.log(known / self.count + 1e-4))


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+(?:[ .'-]+[^\W\d]+)*\.?", "a", text))


def _kind(text: str) -> tuple[bool, bool]:
    return any(map(str.isalpha, text)), any(map(str.isdigit, text))


def _repair(cells: Row, profiles: list[_Profile], separator: str) -> tuple[int, Row] | None:
    extra = len(cells) - len(profiles)
    ways = {}
    for column in range(len(profiles)):
        pieces = cells[column : column + extra + 1]
        if all(pieces):
            in_number = all(re.fullmatch(r"-?[\d.]+", piece) for piece in pieces)
            joined = (separator if in_number else separator + " ").join(pieces)
            row = [*cells[:column], joined, *cells[column + extra + 1 :]]
            # The joined value is new to its column, so it is judged by its words without the separator.
            judged = [*row[:column], pieces[0] if in_number else " ".join(pieces), *row[column + 1 :]]
            ways[column] = (
                sum(profile.fit(cell) for profile, cell in zip(profiles, judged, strict=True)),
                row,
            )
    if not any(cells[len(profiles) :]):
        row = cells[: len(profiles)]
        ways[-1] = (
            sum(profile.fit(cell) for profile, cell in zip(profiles, row, strict=True)) + 2 * _CLEAR_LEAD,
            row,
        )
    ranked = sorted(ways, key=lambda column: -ways[column][0])
    if not ranked or (len(ranked) > 1 and ways[ranked[0]][0] - ways[ranked[1]][0] < _CLEAR_LEAD):
        return None
    best = ways[ranked[0]][1]
    fits = all(
        profile.kinds[_kind(cell)] or not cell or (column == ranked[0] and profile.kinds[True, False])
        for column, (profile, cell) in enumerate(zip(profiles, best, strict=True))
    )
    return (ranked[0], best) if fits else None


def _replace_rows(grid: Grid, filled: Mask, rows: dict[int, Row]) -> None:
    chosen = np.zeros(grid.height, dtype=bool)
    chosen[list(rows)] = True
    for index, column in enumerate(grid.columns):
        cells = [row[index] if index < len(row) else "" for row in rows.values()]
        grid.columns[index] = pc.replace_with_mask(
            joined(column), pa.array(chosen), pa.array(cells, column.type)
        )
        filled[index, chosen] = list(map(bool, cells))
