"""Text with a separator between its cells: CSV, TSV and their like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from lapcore.inputs.spreadsheets.grid import Grid, check_shape, columns_of, matches
from lapcore.inputs.spreadsheets.raw import count_lines, plain_line_ends
from lapcore.inputs.spreadsheets.threads import side_by_side
from lapcore.modelling.study.text_columns import TEXT, Column, chunks_of, joined, text_bytes, trimmed

_SEPARATORS = "\t;,|"
_QUOTED = re.compile(r'(?<![^\t;,|\n =])"(?:[^"\n]|"")*+(?:\n(?:[^"\n]|"")*+){0,20}"(?= *(?:[\t;,|\n]|$))')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_LONGEST_CELL = 2**27
_CHUNK = 2**21
_FEW_ODD_LINES = 50


def find_separator(head: str) -> tuple[str, int]:
    """The separator that most lines hold equally often, and the number of cells that it gives them."""
    lines = [line for line in _QUOTED.sub("x", head).split("\n")[:300] if line.strip()]
    best, best_score = ("", 1), (0.0, 0)
    for separator in _SEPARATORS:
        counts = [count for line in lines if (count := line.count(separator))]
        if not counts:
            continue
        usual, agreeing = max(Counter(counts).items(), key=lambda item: (item[1], item[0]))
        score = (agreeing + len(counts)) / (2 * len(lines))
        if separator == ",":
            # Commas also stand in numbers and addresses, so a rarer separator that fits as well is the one.
            score *= 0.8 if any("," in _DECIMAL_COMMA.sub("", line) for line in lines) else 0.4
        if (score, usual) > best_score:
            best, best_score = (separator, usual + 1), (score, usual)
    return best if best_score[0] > 0.1 else ("", 1)


def read_separated(file: str, name: str, data: bytes, separator: str, width: int) -> Grid:
    """`width` is the usual number of cells in a line. Lines may have more or fewer."""
    csv.field_size_limit(_LONGEST_CELL)
    check_shape(file, lines := count_lines(data), width)
    grid = Grid(file, name, [], separator=separator)
    quoted = b'"' in data
    if quoted and _has_spaced_quotes(data[:1_000_000], separator.encode()):
        _fill(grid, _records(data, separator))
    else:
        try:
            _fill_quickly(grid, data, width, lines)
        except pa.ArrowInvalid:
            _fill(grid, _records(data, separator))
    if quoted and _swallows_rows(grid, width, lines):
        _fill(grid, [_line_cells(line, separator) for line in plain_line_ends(data).decode().split("\n")])
        grid.notes.append(
            f"{file} has a quotation mark that is never closed, so each line is read as one row."
        )
    # This is how exporters keep the zero of 01067 from Excel.
    if (
        quoted
        and b"=" in data
        and any(f'{a}{b}="'.encode() in data for a in ("\n", separator) for b in ("", '"'))
    ):
        grid.columns = [pc.replace_substring_regex(cells, '^="([^"]*)"$', r"\1") for cells in grid.columns]
    return grid


def _has_spaced_quotes(head: bytes, separator: bytes) -> bool:
    """Whether a cell opens with a space and then a quote, which Arrow does not see."""
    spaced = separator + b' "'
    quoted_cell = rb'(?<![^%b\n])"(?:[^"]|"")*+"(?![^%b\r\n])' % ((re.escape(separator),) * 2)
    return spaced in head and spaced in re.sub(quoted_cell, b"x", head)


def _records(data: bytes, separator: str) -> list[list[str]]:
    text = plain_line_ends(data).decode()
    return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))


def _fill(grid: Grid, rows: list[list[str]]) -> None:
    grid.columns, grid.lengths = columns_of(grid.file, rows), np.array([len(row) for row in rows])


def _fill_quickly(grid: Grid, data: bytes, width: int, lines: int) -> None:
    """Arrow reads the lines of the usual width, and the few others are put back among them."""
    odd: dict[int, list[str]] = {}

    def set_aside(line: arrow_csv.InvalidRow) -> str:
        text = line.text.replace("\r\n", "\n")
        odd[line.number - 1] = next(csv.reader(io.StringIO(text), delimiter=grid.separator), [])
        return "skip"

    table = None
    if len(data) > _CHUNK:
        with suppress(pa.ArrowInvalid):
            table = _read_table(data, grid.separator, width, None)
    if table is None or len(table) != lines:
        table = _read_table(data, grid.separator, width, set_aside)
    columns = table.columns
    if len(table) + len(odd) < lines and b"\r" in data:  # some line ends are inside cells
        columns = [
            pc.replace_substring(cells, "\r\n", "\n") if _has_breaks(cells) else cells for cells in columns
        ]
    grid.columns = side_by_side(trimmed, columns, len(table))
    grid.lengths = np.full(len(table) + len(odd), width)
    if odd:
        grid.lengths[list(odd)] = [len(row) for row in odd.values()]
        check_shape(grid.file, len(grid.lengths), int(grid.lengths.max()))
        extra = columns_of(grid.file, [*odd.values(), [""] * width])
        grid.columns += [pa.repeat(pa.scalar("", TEXT), len(table))] * (len(extra) - width)
        grid.columns = [_put_back(*pair, list(odd)) for pair in zip(grid.columns, extra, strict=True)]


def _read_table(
    data: bytes, separator: str, width: int, set_aside: Callable[[arrow_csv.InvalidRow], str] | None
) -> pa.Table:
    """Without `set_aside` all cores share the work, which is right only if each line is one full row."""
    names = list(map(str, range(width)))
    return arrow_csv.read_csv(
        pa.BufferReader(data),
        arrow_csv.ReadOptions(column_names=names, use_threads=not set_aside, block_size=_CHUNK),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=bool(set_aside),
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
    )


def _put_back(usual: Column, odd: pa.Array, positions: list[int]) -> Column:
    """The column with the cells of the odd lines at their positions."""
    before = np.array(positions) - np.arange(len(positions))
    if len(positions) > _FEW_ODD_LINES:
        order = np.insert(np.arange(len(usual)), before, len(usual) + np.arange(len(positions)))
        return pa.concat_arrays([*chunks_of(usual), odd]).take(order)
    pieces = chunks_of(usual[: before[0]])
    for index, (start, stop) in enumerate(pairwise([*before, len(usual)])):
        pieces += [odd[index : index + 1], *chunks_of(usual[start:stop])]
    column = pa.chunked_array(pieces, TEXT)
    return column if len(chunks_of(usual)) > 1 else joined(column)


def _has_breaks(cells: Column) -> bool:
    parts = map(text_bytes, chunks_of(cells))
    return any((letters[edges[0] : edges[-1]] == ord("\n")).any() for letters, edges in parts)


def _swallows_rows(grid: Grid, width: int, lines: int) -> bool:
    """Whether a cell runs over the end of its line and takes in what looks like a whole further row."""
    if grid.height >= lines:
        return False
    mark = re.escape(grid.separator)
    row = f"(?:[^\\n]*{mark}){{{min(max(width - 1, 1), 200)}}}"
    pattern = f"\\n{row}[^\\n]*\\n|^{row}[^\\n]*\\n{row}"
    assert grid.lengths is not None
    for position, cells in enumerate(grid.columns):
        if not _has_breaks(cells):
            continue
        broken = matches(cells, r"\n")
        breaks = cells.filter(broken)
        # A cell that ends in the same column of the next line has taken in one row's separators.
        one_row = (pc.count_substring(breaks, grid.separator).to_numpy() == width - 1) & (width > 3)
        # Or its first line completes the row, and it ends at a quote that was meant to open another cell.
        rest = f'^(?:[^\\n{mark}]*{mark}){{{min(max(width - 1 - position, 1), 200)}}}[^\\n{mark}]*\\n.*"'
        if (one_row | matches(breaks, f"{pattern}|{rest}") | (grid.lengths[broken] != width)).any():
            return True
    return False


def _line_cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        mark = re.escape(separator)
        fields = re.findall(f'(?:^|{mark}) *(?:"((?:[^"{mark}]|"")*)"(?={mark}|$)|([^{mark}]*))', line)
        return [quoted.replace('""', '"') or bare for quoted, bare in fields]
