"""Subtotals that do not say so: rows labelled only "January", "All" or "North".

Such a row may just as well be data, so it has to add up, and so must nearly all the rows of its shape.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lapcore.inputs.spreadsheets.body import Body
from lapcore.inputs.spreadsheets.dates import MONTHS
from lapcore.inputs.spreadsheets.grid import Mask, matches
from lapcore.inputs.spreadsheets.numbers import Floats
from lapcore.inputs.spreadsheets.sheet import distinct
from lapcore.inputs.spreadsheets.totals import adds_up, amounts_of
from lapcore.modelling.study.text_columns import TEXT, mask, picked

Places = NDArray[np.int64]

_BLANK, _NAME, _MONTH, _ALL = range(4)  # what a cell of text holds
_ALL_WORDS = r"(?i)^[[:punct:] ]*(?:all|alle|tutt[ie]|tous|toutes|tod[oa]s)(?: \S+){0,2}[[:punct:] ]*$"
_ROWS_AT_EACH_END = 200
_MOST_SHAPES = 12
_NEARLY_ALL = 0.8


def find_subtotals(body: Body, others: list[int]) -> list[int]:
    """The places of such rows. The `others` are already known not to be data."""
    words = np.flatnonzero(body.usual & ~body.numeric)
    suspects = _suspects(body, words)
    suspects[others] = False
    if not suspects.any() or not body.numeric.any():
        return []
    places = np.flatnonzero(suspects)
    kinds = _kinds_at(body, words, body.positions[places])
    shapes = pd.DataFrame(kinds.T).groupby(list(range(len(words)))).ngroup().to_numpy()
    amounts, counted = np.nan_to_num(amounts_of(body)), np.ones(len(body), dtype=bool)
    counted[others] = False
    breaks = np.union1d(places[(kinds >= _MONTH).any(axis=0)], others).astype(int)
    found: list[int] = []
    # The innermost level has the most rows, and must be out of the sums before the next can add up.
    for shape in np.argsort(-np.bincount(shapes), kind="stable")[:_MOST_SHAPES]:
        own, kind = places[shapes == shape], kinds[:, np.argmax(shapes == shape)]
        data = counted.copy()
        data[own] = False
        ways = [(*way, 1 if kind.max() >= _MONTH else 2) for way in _runs(amounts, data, own, breaks)]
        if _ALL in kind:
            keys = words[(kind == _NAME) | (kind == _MONTH)]
            ways.append((*_matching(body, amounts, data & ~suspects, own, keys), 2))
        adding = max((_adding(amounts[..., own], *way) for way in ways), key=np.count_nonzero)
        counted[own[adding]] = False
        found += own[adding].tolist()
        if adding.any() and not adding.all():
            body.grid.notes.append(
                f"{body.grid.place}: {(~adding).sum():,} of the rows that look like subtotals do not add up, "
                f"and are read as data. The first is row {body.positions[own[~adding][0]] + 1}."
            )
    return found


def _suspects(body: Body, words: Places) -> Mask:
    """The rows that leave most text columns empty, or have a month or "All" where others have names."""
    given = body.filled[words].sum(axis=0, dtype=np.int16)
    suspects = (given > 0) & (given <= len(words) // 2)
    # A subtotal starts the first group or ends the last, so the table's ends show which columns have any.
    ends = body.positions
    if len(ends) > 2 * _ROWS_AT_EACH_END:
        ends = np.concatenate([ends[:_ROWS_AT_EACH_END], ends[-_ROWS_AT_EACH_END:]])
    for column, seen in zip(words.tolist(), _kinds_at(body, words, ends), strict=True):
        if 0 < (seen >= _MONTH).mean() < 1:
            texts, codes = distinct(body.column(column))
            kinds = _kinds(texts)[codes]
            suspects |= (kinds == _ALL) | ((kinds == _MONTH) & ((kinds == _MONTH).mean() <= 0.5))
    return suspects


def _kinds_at(body: Body, words: Places, positions: Places) -> NDArray[np.int_]:
    """By column, then by position."""
    cells = [picked(body.grid.columns[column], positions).cast(TEXT) for column in words]
    texts, codes = distinct(pa.chunked_array(cells, TEXT))
    return _kinds(texts)[codes].reshape(len(words), len(positions))


def _kinds(texts: pa.Array) -> NDArray[np.int_]:
    bare = pc.replace_substring_regex(
        pc.utf8_normalize(pc.utf8_lower(texts), "NFKD"), r"[\x{300}-\x{36f}]|[\s\d.:'/-]+$", ""
    )
    months = mask(pc.is_in(bare, pa.array(list(MONTHS), bare.type)))
    return np.select(
        [mask(pc.equal(texts, "")), months, matches(texts, _ALL_WORDS)], [_BLANK, _MONTH, _ALL], _NAME
    )


def _runs(amounts: Floats, data: Mask, own: Places, breaks: Places) -> Iterator[tuple[Floats, Places]]:
    """The sums and sizes of the rows above each of `own`, and below: to the next of them, or to any break."""
    running = np.pad((amounts * data).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    rows = np.append(0, data.cumsum())
    for stops in (own, np.union1d(own, breaks)):
        edges = np.concatenate([[0], stops, [len(data)]])
        at = stops.searchsorted(own)
        for start, stop in ((edges[at], own), (own, edges[at + 2])):
            yield running[..., stop] - running[..., start], rows[stop] - rows[start]


def _matching(body: Body, amounts: Floats, data: Mask, own: Places, keys: Places) -> tuple[Floats, Places]:
    """The sums and sizes of the rows that agree with each of `own` in the `keys`, wherever they stand."""
    groups = np.zeros(len(body), dtype=np.int64)
    for column in keys.tolist():
        texts, codes = distinct(body.column(column))
        groups = pd.factorize(groups * len(texts) + codes)[0]
    sums = [[np.bincount(groups, cells * data)[groups[own]] for cells in reading] for reading in amounts]
    return np.array(sums), np.bincount(groups, data)[groups[own]].astype(int)


def _adding(values: Floats, sums: Floats, sizes: Places, fewest: int) -> Mask:
    """The rows that add up in one column, if nearly all do, and the `fewest` of them are of several rows.

    A year or a price is the same in a row and its neighbour, so the sum of one row proves nothing.
    """
    given = (values != 0).any(axis=(0, 1))
    hits = (adds_up(values, sums, sizes) & (values != 0)).reshape(-1, len(sizes))
    hits[(hits & (sizes > 1)).sum(axis=1) < fewest] = False
    best = hits[hits.sum(axis=1).argmax()]
    return best | ~given if best.any() and best.sum() >= _NEARLY_ALL * given.sum() else np.zeros_like(best)
