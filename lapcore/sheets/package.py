"""A look inside a zipped workbook before it is read: is it too large, and which cells hold errors?

The reader lays a sheet out in memory from its first cell to its last, and gives an error such as #REF! as a
blank, which would pass for a cost of 0.
"""

import html
import io
import re
import zipfile

from lapcore.sheets import limits
from lapcore.sheets.source import Source

Faults = dict[tuple[int, int], str]  # by row and column, from 0

TRIM_SHEET = "Delete stray cells far below or to the right of the table, or save the sheet as CSV."
NOT_CALCULATED = "#FORMULA WITHOUT A VALUE"

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_WIDE_CELL = re.compile(rb' r="([A-Z]{2,3})\d')
_ERROR = re.compile(rb' t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_NO_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def survey(source: Source) -> dict[str, Faults]:
    """Refuse a workbook with too many cells, and return the faulty cells of each sheet."""
    if not source.data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(source.data)) as package:
        faults = {}
        for name, part in _sheet_parts(package).items():
            xml = package.read(part)
            _check_extent(f"{source.name}, sheet {name}", xml)
            faults[name] = _faults(xml)
        return faults


def _sheet_parts(package: zipfile.ZipFile) -> dict[str, str]:
    parts = set(package.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= parts:
        return {}
    links = _elements(package.read("xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link["Id"]: "xl/" + link["Target"].removeprefix("/").removeprefix("xl/") for link in links}
    sheets = _elements(package.read("xl/workbook.xml"), "sheet")
    return {
        sheet["name"]: part for sheet in sheets if (part := targets.get(sheet.get("id", ""), "")) in parts
    }


def _elements(xml: bytes, tag: str) -> list[dict[str, str]]:
    attribute = r"""(\w+)=(?:"([^"]*)"|'([^']*)')"""
    tags = re.findall(rf"""<(?:\w+:)?{tag}\s(?:[^>"']|"[^"]*"|'[^']*')*>""", xml.decode("utf-8", "replace"))
    return [
        {name: html.unescape(one or other) for name, one, other in re.findall(attribute, t)} for t in tags
    ]


def _check_extent(place: str, xml: bytes) -> None:
    last = re.match(rb' r="[A-Z]*(\d+)', xml[(start := xml.rfind(b' r="')) : start + 20])
    width = max(map(_column, set(_WIDE_CELL.findall(xml))), default=25) + 1
    if last and int(last[1]) * width > limits.MAX_CELLS:
        # Formatted empty cells cost nothing, so only now is it worth finding the last that holds something.
        height = width = 0
        for cell in _CELL.finditer(xml):
            height, width = max(height, int(cell[2])), max(width, _column(cell[1]) + 1)
            limits.check_count(place, height * width, limits.MAX_CELLS, "cells or more", TRIM_SHEET)


def _faults(xml: bytes) -> Faults:
    found = [(error.start(), error[1].decode()) for error in _ERROR.finditer(xml)]
    found += [(formula.start(), NOT_CALCULATED) for formula in _NO_VALUE.finditer(xml)]
    faults = {}
    for offset, text in found:
        cell = _CELL.match(xml, max(xml.rfind(b"<c ", 0, offset), 0))
        if cell and b't="str"' not in cell[0]:  # a formula may well give empty text
            faults[int(cell[2]) - 1, _column(cell[1])] = text
    return faults


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
