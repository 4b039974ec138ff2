"""Rows under the header that are not data: totals, subtotals, notes and the header once more."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lapcore.sheets.grid import Grid, Mask, mask, matches
from lapcore.sheets.header import Row, is_figure
from lapcore.sheets.numbers import both_readings
from lapcore.sheets.sheet import PLACEHOLDERS, distinct

Positions = NDArray[np.int64]

_WORD = (
    r"(?:(?:grand|gran|sub|sous|sotto|page|report|overall|running)[ -]?)?tota(?:l[eis]?|les|ux)"
    r"(?: g[eé]n[eé]rale?| complessivo| parziale)?|(?:gesamt|zwischen|end|seiten)?summen?|(?:ins)?gesamt"
    r"|(?:gesamt|teil|zwischen)?ergebnis|(?:overall )?result|sum|somm[ae]|suma|übertrag|tot\.|σ|\*+"
)
_ANY_TOTAL = rf"(?i)^[^\pL\d]*(?:{_WORD})(?:$|[^\pL])|[ (-](?:{_WORD})[^\pL\d]*$"
_TOTAL = re.compile(rf"\W*(?:{_WORD})\W*", re.IGNORECASE)
_TOTAL_OF = re.compile(
    rf"\W*(?:{_WORD})\W+(?:(?:for|of|für|pour|per|de) )?(.+?)\W*|(.+?)\W+(?:{_WORD})\W*", re.IGNORECASE
)
_STATISTIC = re.compile(
    r"(average|mean|count|mittelwert|durchschnitt|anzahl|moyenne|media|promedio)\W*", re.IGNORECASE
)
_PROSE = re.compile(
    r"^(?:[#*(`©]|//|--)|:(?: |$)|\S+ \S+ \S+ \S+ \S|\b(?:rows?|records?|lines|zeilen|sätze|righe|lignes|filas)\b"
    r"|^(?:notes?|source|page|seite|pagina|página|end of|ende|fin d|confidential|generated|printed|exported)\b",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_+:*~` ]*[-=_~`]{3}[-=_+:*~` ]*|```\w*")


@dataclass
class Body:
    """The rows of a grid under its header that hold anything."""

    grid: Grid
    positions: Positions
    filled: Mask  # by column, then by row of the body

    @cached_property
    def usual(self) -> Mask:
        """The columns that a row of data fills."""
        counts = self.filled.sum(axis=0)
        full = self.filled[:, counts >= np.percentile(counts, 60, method="higher")]
        return full.mean(axis=1) >= 0.8

    @cached_property
    def numeric(self) -> Mask:
        spread = self.positions[
            np.linspace(0, len(self.positions) - 1, min(30, len(self.positions))).astype(int)
        ]
        columns = (
            [cell for cell in cells if cell.lower() not in PLACEHOLDERS]
            for cells in zip(*self.grid.rows(spread), strict=True)
        )
        return np.array([2 * sum(map(_is_amount, cells)) > len(cells) for cells in columns])

    def column(self, index: int) -> pa.Array:
        return self.grid.columns[index].take(self.positions)


def find_asides(body: Body, heads: list[Row], names: Container[str]) -> dict[int, str]:
    """The reason for each row of the body that is not data, by its place in the body.

    `heads` are the header and the rows above it. A row that starts with one of the `names` is data.
    """
    if not len(body.positions):
        return {}
    short = body.filled[body.usual].sum(axis=0) <= body.usual.sum() * 0.75
    suspects = short | (body.filled.sum(axis=0) == 1) | _like_header(body, heads)
    words = np.flatnonzero(body.usual & ~body.numeric)
    # A total leaves most text columns empty, so a long table with many of them need not be searched.
    if len(words) <= 3 or len(suspects) < 5000:
        for column in np.flatnonzero(~body.numeric):
            texts, codes = distinct(body.column(column))
            suspects |= matches(texts, _ANY_TOTAL)[codes]
    else:
        suspects |= body.filled[words].sum(axis=0) <= (len(words) + 1) / 2
    suspects[[0, -1]] = True
    places = np.flatnonzero(suspects)
    rows = dict(zip(places.tolist(), body.grid.rows(body.positions[places]), strict=True))
    rows = {place: row for place, row in rows.items() if next(filter(None, row)) not in names}

    repeats = {tuple(cell.lower() for cell in row) for row in heads}
    reasons = {}
    for place, row in rows.items():
        if tuple(cell.lower() for cell in row) in repeats:
            reasons[place] = "repeated header"
        elif _RULE.fullmatch("".join(row)):
            reasons[place] = "note"
    reasons |= _totals(body, {place: row for place, row in rows.items() if place not in reasons}, reasons)
    return reasons | _notes(
        body, {place: row for place, row in rows.items() if place not in reasons}, reasons
    )


def _is_amount(text: str) -> bool:
    return is_figure(text) and not re.search(r"\d[-/:]\d|\d\.\d\d?\.\d", text)


def _like_header(body: Body, heads: list[Row]) -> Mask:
    column = max((index for index, cell in enumerate(heads[-1]) if cell), default=0) if heads else 0
    labels = pa.array([row[column] for row in heads if row[column]], pa.string())
    return mask(pc.is_in(body.grid.columns[column], labels))[body.positions]


def _notes(body: Body, rows: dict[int, Row], settled: dict[int, str]) -> dict[int, str]:
    """Remarks that stand alone in their row, and the footer after a total or an empty line."""
    needed = int(body.usual.sum())
    few = {
        place: cells
        for place, row in rows.items()
        if len(cells := list(filter(None, row))) <= max(1, needed / 2)
    }
    data = np.ones(len(body.positions), dtype=bool)
    data[[*few, *settled]] = False
    end = int(np.flatnonzero(data).max(initial=-1))
    notes, in_footer = {}, False
    for place, cells in few.items():
        if place > end >= 0:
            in_footer |= place - 1 in settled or body.positions[place] > body.positions[place - 1] + 1
        alone = len(cells) == 1 and needed > 1 and not is_figure(cells[0])
        labelled = cells[0].endswith(":") or _STATISTIC.fullmatch(cells[0]) or _TOTAL.fullmatch(cells[0])
        prose = _PROSE.search(cells[0]) and not any(map(_is_amount, cells))
        if (
            (alone and (prose or in_footer))
            or cells[0].startswith("```")
            or (place > end >= 0 and needed > 1 and (labelled or (prose and in_footer)))
        ):
            notes[place] = "note"
    return notes


def _totals(body: Body, rows: dict[int, Row], settled: dict[int, str]) -> dict[int, str]:
    """A total says so and leaves the descriptive columns empty, or else it has to add up.

    So a customer called Total or Total Energies, with a town and a date like any other, stays.
    """
    words = np.flatnonzero(body.usual & ~body.numeric).tolist()
    amounts = np.flatnonzero(body.numeric).tolist()
    certain, sparse, complete = [], [], {}
    for place, row in rows.items():
        if not any(_is_amount(row[column]) for column in amounts):
            continue
        label = next(
            (
                column
                for column, cell in enumerate(row)
                if _TOTAL.fullmatch(cell) or _TOTAL_OF.fullmatch(cell)
            ),
            None,
        )
        others = [column for column in words if column != label]
        missing = sum(row[column].lower() in PLACEHOLDERS for column in others)
        if label is None:
            if words and missing == len(words):
                sparse.append(place)
            continue
        lacks_figure = any(not row[column] for column in amounts if body.usual[column])
        if (others and 2 * missing >= len(others)) or (not others and lacks_figure) or body.numeric[label]:
            sure = (
                _TOTAL.fullmatch(row[label])
                or missing == len(others) >= 2
                or _names_group(body, place, row[label])
            )
            (certain if sure else sparse).append(place)
        else:
            complete[place] = row[label] if _TOTAL.fullmatch(row[label]) else ""
    totals = set(certain)
    if sparse or complete:
        sums = _Sums(body, amounts, [*settled, *certain, *sparse])
        totals |= {place for place in sparse if sums.share(place, rows[place]) > 0}
        # Among many rows of a customer called Total, one will match a sum by chance: most have to.
        if complete:
            sums = _Sums(body, amounts, [*settled, *totals, *complete])
            adding = {place for place in complete if sums.share(place, rows[place]) > 0.5}
            seen, matched = Counter(complete.values()), Counter(complete[place] for place in adding)
            totals |= {place for place in adding if matched[complete[place]] >= 0.8 * seen[complete[place]]}
        last = len(body.positions) - 1
        if last in complete and _Sums(body, amounts, [*settled, *totals, last]).is_grand_total(rows[last]):
            totals.add(last)
    return {place: "total" if place == max(totals) else "subtotal" for place in totals}


def _names_group(body: Body, place: int, label: str) -> bool:
    """Whether "Total North" follows a row of North."""
    found = _TOTAL_OF.fullmatch(label)
    above = body.grid.rows(body.positions[max(place - 1, 0) : place])
    return bool(found and above and (found[1] or found[2]) in above[0])


class _Sums:
    """Running sums of the numeric columns, under both decimal marks, without the rows that are `left_out`."""

    def __init__(self, body: Body, columns: list[int], left_out: list[int]) -> None:
        self.breaks = np.array(sorted({-1, *left_out, len(body.positions)}))
        self.values, self.running = {}, {}
        for column in columns:
            texts, codes = distinct(body.column(column))
            readings = both_readings(texts)
            values = np.stack([readings.point, readings.comma])[:, codes]
            counted = np.nan_to_num(values)
            counted[:, left_out] = 0
            self.values[column], self.running[column] = (
                values,
                np.pad(counted.cumsum(axis=1), ((0, 0), (1, 0))),
            )

    def share(self, place: int, row: Row) -> float:
        """The share of a row's numbers that are the sum of its group, of all above it, or of the table."""
        index = int(np.searchsorted(self.breaks, place))
        spans = [(self.breaks[index - 1] + 1, place), (0, place), (0, self.breaks[-1])]
        hits = [
            any(self._adds_up(column, place, *span) for span in spans)
            for column in self.values
            if _is_amount(row[column])
        ]
        return sum(hits) / len(hits)

    def is_grand_total(self, row: Row) -> bool:
        last = int(self.breaks[-1]) - 1
        return last >= 3 and any(
            self._adds_up(column, last, 0, last) for column in self.values if row[column]
        )

    def _adds_up(self, column: int, place: int, start: int, stop: int) -> bool:
        value, total = (
            self.values[column][:, place],
            self.running[column][:, stop] - self.running[column][:, start],
        )
        # The total may be of unrounded figures.
        slack = np.where(
            (value % 1 != 0) | (total % 1 != 0), np.minimum(np.abs(value) * 1e-3, 0.5 * (stop - start)), 0
        )
        return bool(((np.abs(value - total) <= slack) & (value != 0)).any())
