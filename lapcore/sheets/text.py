"""A text file as grids: separated, aligned in columns, or a web page with tables."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lapcore.problems import InputError, Problem
from lapcore.sheets import limits
from lapcore.sheets.encoding import decode
from lapcore.sheets.grid import Grid, check_shape, tidy, trimmed
from lapcore.sheets.separated import find_separator, read_separated
from lapcore.sheets.source import Source

_HEAD = 200_000
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1e]")
_MARKUP = re.compile(
    r"\s*(<(\?xml|!doctype|!--|html|head|body|meta|table|style|div)\b|MIME-Version)", re.IGNORECASE
)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')


def text_grids(source: Source, encoding: str | None) -> list[Grid]:
    text, notes = decode(source, encoding)
    text = tidy(text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    head = text[:_HEAD]
    if len(_CONTROL.findall(head)) > len(head) / 50 or _JSON.match(head):
        cause = "It is not a spreadsheet or a table of text."
        raise InputError(Problem(cause, "Export the data as CSV or as an Excel workbook.", source.name))
    if _MARKUP.match(head):
        from lapcore.sheets.markup import markup_grids

        grids = markup_grids(source, text)
    else:
        limits.check_count(source.name, text.count("\n"), limits.MAX_ROWS, "rows")
        grids = [_plain_grid(source, text if text.endswith("\n") else text + "\n")]
    for grid in grids:
        grid.notes += notes
    return grids


def _plain_grid(source: Source, text: str) -> Grid:
    if named := _SEPARATOR_LINE.match(text):
        text = text[named.end() :]  # Excel neither shows nor counts this line
    head = text[:_HEAD]
    separator, width = find_separator(head)
    if named and named[1] != separator and named[1].isascii() and named[1] != '"':
        separator, width = named[1], max(line.count(named[1]) for line in head.split("\n")) + 1
    elif starts := _column_starts(head, separator):
        lines = pa.array(text.split("\n"), pa.string())
        check_shape(source.name, len(lines), len(starts))
        spans = zip(starts, [*starts[1:], 2**30], strict=True)
        return Grid(
            source.name, source.stem, [trimmed(pc.utf8_slice_codeunits(lines, *span)) for span in spans]
        )
    limits.check_count(source.name, width, limits.MAX_COLUMNS, "columns")
    # A single column may still be quoted, so it is read with a separator that it does not hold.
    grid = read_separated(source.name, source.stem, text, separator or "\x1f", width)
    if not separator:
        grid.separator = "" if "," in head else ","
    return grid


def _column_starts(head: str, separator: str) -> list[int]:
    """Where the columns of a printed list begin: after each gap that runs down through its lines."""
    lines = [line.rstrip() for line in head.split("\n")[:2000] if re.search(r"\w", line)]
    spaced = [line for line in lines if re.search(r"\S {2,}\S", line)]
    if separator not in ("", ",") or len(spaced) < max(2, len(lines) / 2):
        return []
    if separator and sum("," in re.sub(r"\d,\d", "", line) for line in lines) > 0.9 * len(lines):
        return []
    ruler = re.search(r"^ *[-=]{2,}(?: +[-=]+)+ *$", head, re.MULTILINE)
    if ruler:
        return [0] + [dashes.start() for dashes in re.finditer("[-=]+", ruler[0])][1:]
    gaps = [len(re.findall(r"\S {2,}", line)) for line in spaced]
    rows = [line for line, count in zip(spaced, gaps, strict=True) if count >= 0.6 * np.median(gaps)]
    width = min(max(map(len, rows)), 5000)
    inked = np.array([[character != " " for character in line[:width].ljust(width)] for line in rows])
    used = inked.sum(axis=0) > len(rows) // 20  # a title or a page footer may cross a gap
    starts = []
    for block in re.finditer(b"\x01+", used.tobytes()):
        start = block.start()
        # One blank position is a gap if some row has a wider one there; else it is a space in "Account 1".
        wide = start > 1 and (~inked[:, start - 2] | ~inked[:, min(start, width - 1)]).any()
        if not starts or (wide and inked[:, start : block.end()].any(axis=1).mean() > 0):
            before = len(used[:start].tobytes().rstrip(b"\x00"))
            starts.append((before + start + 1) // 2 if starts else 0)
    return starts if len(starts) > 1 else []
