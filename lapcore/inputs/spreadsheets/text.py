"""A text file as grids: separated, aligned in columns, or a web page with tables."""

import re

from lapcore.inputs.spreadsheets.aligned import aligned_columns, column_starts
from lapcore.inputs.spreadsheets.encoding import as_utf8
from lapcore.inputs.spreadsheets.grid import Grid, tidy_bytes
from lapcore.inputs.spreadsheets.raw import has_lone_returns, plain_line_ends
from lapcore.inputs.spreadsheets.separated import find_separator, read_separated
from lapcore.inputs.spreadsheets.source import EXPORT_AS_TABLE, Source
from lapcore.problems import InputError, Problem

_HEAD = 200_000
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1e]")
_MARKUP = re.compile(
    r"\s*(<(\?xml|!doctype|!--|html|head|body|meta|table|style|div)\b|MIME-Version)", re.IGNORECASE
)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')


def text_grids(source: Source, encoding: str | None) -> list[Grid]:
    data, notes = as_utf8(source, encoding)
    data = tidy_bytes(data)
    if has_lone_returns(data):  # Windows line ends can stay, which spares a long file a copy
        data = plain_line_ends(data)
    head = _head(data)
    if len(_CONTROL.findall(head)) > len(head) / 50 or _JSON.match(head):
        cause = "It is not a spreadsheet or a table of text."
        raise InputError(Problem(cause, EXPORT_AS_TABLE, source.name))
    if _MARKUP.match(head):
        from lapcore.inputs.spreadsheets.markup import markup_grids

        grids = markup_grids(source, plain_line_ends(data).decode())
    else:
        grids = [_plain_grid(source, data if data.endswith(b"\n") else data + b"\n")]
    for grid in grids:
        grid.notes += notes
    return grids


def _head(data: bytes) -> str:
    return plain_line_ends(data[:_HEAD]).decode(errors="ignore")


def _plain_grid(source: Source, data: bytes) -> Grid:
    if named := _SEPARATOR_LINE.match(_head(data)):
        data = data.partition(b"\n")[2]  # Excel neither shows nor counts this line
    head = _head(data)
    separator, width = find_separator(head)
    if named and named[1] != separator and named[1].isascii() and named[1] != '"':
        separator, width = named[1], max(line.count(named[1]) for line in head.split("\n")) + 1
    elif starts := column_starts(head, separator):
        return Grid(source.name, source.stem, aligned_columns(source.name, plain_line_ends(data), starts))
    # A single column may still be quoted, so it is read with a separator that it does not hold.
    grid = read_separated(source.name, source.stem, data, separator or "\x1f", width)
    if not separator:
        grid.separator = "" if "," in head else ","
    return grid
