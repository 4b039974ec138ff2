"""The Excel workbook: a summary, the assumptions, and a sheet for each table."""

import datetime
import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from lapcore.analysis import movements
from lapcore.analysis.customer_tables import assignment_table
from lapcore.analysis.table import DisplayTable
from lapcore.inputs.spreadsheets.write import SHEET_ROWS, new_workbook
from lapcore.modelling.wording import shortened
from lapcore.views.exhibits.exhibit import Exhibit
from lapcore.views.reports.contents import Report
from lapcore.views.reports.text_metrics import (
    AMBER,
    BRAND,
    FONT,
    INK,
    MUTED,
    NIGHT,
    RULE,
    TINT,
    line_count,
    printable,
    text_width,
)

_SIZE = 10
_PIXELS = 4 / 3  # in a point
_WIDEST, _NARROWEST_HEADING = 330, 480  # points
_BUTTON, _TALLEST = 14, 409
_HEADER_ROW = 3
_LONGEST_LINK = 48  # a sheet's own name is cut at 31 letters
_MOST_ROWS = SHEET_ROWS - _HEADER_ROW - 1
_FILTERED_FROM = 12
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font_size": 18, "bold": True},
    "finding": {"font_size": 13, "bold": True},
    "heading": {"font_size": 11, "bold": True, "font_color": BRAND, "bottom": 1, "bottom_color": BRAND},
    "note": {"font_color": MUTED},
    "warning": {"bold": True, "bg_color": AMBER},
    "text": {},
}


class _Book:
    def __init__(self, workbook: Any, footer: str) -> None:
        self._workbook, self._footer = workbook, footer
        self._formats: dict[tuple[Any, ...], Any] = {}

    def look(self, **style: Any) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            usual = {"font_name": FONT, "font_size": _SIZE, "font_color": INK, "valign": "vcenter"}
            self._formats[key] = self._workbook.add_format(usual | style)
        return self._formats[key]

    def add_sheet(self, title: str) -> Any:
        base = re.sub(r"[\[\]:*?/\\]", " ", printable(title))[:31].strip("' ") or "Table"
        taken = {sheet.name.lower() for sheet in self._workbook.worksheets()}
        names = (base if number == 1 else f"{base[:27]} {number}" for number in range(1, len(taken) + 2))
        sheet = self._workbook.add_worksheet(next(name for name in names if name.lower() not in taken))
        sheet.hide_gridlines(2)
        sheet.set_default_row(17)
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(f"&L&8 {self._footer[:110].replace('&', '&&')}&R&8&A, page &P of &N")
        return sheet

    def paragraph(
        self, sheet: Any, row: int, text: str, look: str, widths: list[float], first: int = 0
    ) -> None:
        """Text across the columns from `first`. Excel does not fit a row to merged cells, so this does."""
        style, text = _LOOKS[look], printable(text)
        size, cell = style.get("font_size", _SIZE), self.look(text_wrap=True, **style)
        if len(widths) - first > 1:
            sheet.merge_range(row, first, row, len(widths) - 1, "", cell)
        sheet.write(row, first, text, cell)
        lines = line_count(text, sum(widths[first:]) - 12, size, "bold" in style)
        sheet.set_row(row, min(1.3 * size * lines + 6, _TALLEST))


def workbook_bytes(report: Report) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        workbook.set_properties({"title": printable(report.title), "author": "lapcore"})
        book = _Book(workbook, report.small_print)
        summary = book.add_sheet("Summary")
        _assumptions(book, report)
        about = "The gaps, any lateness, the assumed inputs and the rules."
        contents = {"Assumptions": ("Assumptions", about)}
        for exhibit in _exhibits(report):
            table = exhibit.table or DisplayTable(exhibit.title, pd.DataFrame())
            for start in range(0, len(table.rows), _MOST_ROWS):
                part = replace(table, rows=table.rows.iloc[start : start + _MOST_ROWS])
                contents[_table_sheet(book, exhibit, part).name] = (table.title, exhibit.finding)
        _summary(book, summary, report, contents)
    return buffer.getvalue()


def _exhibits(report: Report) -> Iterator[Exhibit]:
    """Those of the other reports, with the plan in full. What-ifs come last."""
    comparison, plan = report.comparison, report.comparison.to_be
    before, after = comparison.names
    for exhibit in (exhibit for section in report.sections for exhibit in section.exhibits):
        if exhibit.table is comparison.beside_cost.shown:  # it is in the summary
            continue
        if exhibit.title == "Stock" and exhibit.table is None:
            yield replace(exhibit, table=DisplayTable("Stock", pd.DataFrame({"Stock": ["None is held."]})))
        elif exhibit not in report.what_ifs:
            yield exhibit
    lists = [
        (f"What {after} ships, period by period.", movements.shipment_plan(plan)),
        ("Which depot serves each customer.", assignment_table(comparison)),
    ]
    if comparison.comparable:
        flows = replace(movements.lane_totals(comparison.sides[before]), title=f"Flows, {before}")
        lists.append((f"What {before} ships on each lane.", flows))
    yield from (Exhibit(table.title, finding, table=table) for finding, table in lists)
    yield from report.what_ifs


def _summary(book: _Book, sheet: Any, report: Report, contents: dict[str, tuple[str, str]]) -> None:
    comparison, widths = report.comparison, [270.0, 110.0, 110.0, 190.0]
    _set_widths(sheet, widths)
    opening = [(report.title, "title"), (f"{report.subtitle}. {report.date}.", "note"), ("", "text")]
    row = _paragraphs(book, sheet, 0, [*opening, (comparison.headline, "finding")], widths)
    row = _paragraphs(book, sheet, row, [(warning, "warning") for warning in comparison.warnings], widths)
    _write_table(book, sheet, comparison.overview.shown, row, widths)
    row += len(comparison.overview.shown.rows) + 1
    texts = [("What changes", "heading"), *((sentence, "text") for sentence in comparison.sentences)]
    texts += [("", "text"), ("How far to rely on it", "heading"), (f"{report.small_print}.", "text")]
    texts += [(warning, "text") for warning in report.warnings if warning not in comparison.warnings]
    row = _paragraphs(book, sheet, row + 1, [*texts, ("", "text"), ("Sheets", "heading")], widths)
    link = book.look(font_color=BRAND, underline=1)
    for number, (name, (title, finding)) in enumerate(contents.items(), start=row):
        target = "internal:'{}'!A1".format(name.replace("'", "''"))
        sheet.write_url(
            number,
            0,
            target,
            link,
            shortened(title, _LONGEST_LINK),
        )
        book.paragraph(sheet, number, finding, "text", widths, first=1)


def _assumptions(book: _Book, report: Report) -> None:
    sheet, widths = book.add_sheet("Assumptions"), [90.0, 570.0]
    _set_widths(sheet, widths)
    row = _paragraphs(book, sheet, 0, [("Assumptions", "title")], widths)
    sheet.freeze_panes(1, 0)
    for exhibit in report.small_print_in_full:
        texts = [(exhibit.finding, "heading"), *[(exhibit.detail, "note")] * bool(exhibit.detail)]
        row = _paragraphs(
            book, sheet, row + 1, [*texts, *((point, "text") for point in exhibit.points)], widths
        )
        for item, text in exhibit.table.rows.to_numpy() if exhibit.table else ():
            sheet.write(row, 0, item, book.look(bold=True))
            book.paragraph(sheet, row, text, "text", widths, first=1)
            row += 1


def _paragraphs(book: _Book, sheet: Any, row: int, texts: list[tuple[str, str]], widths: list[float]) -> int:
    for number, (text, look) in enumerate(texts, start=row):
        book.paragraph(sheet, number, text, look, widths)
    return row + len(texts)


def _table_sheet(book: _Book, exhibit: Exhibit, table: DisplayTable) -> Any:
    sheet, rows = book.add_sheet(table.title), table.rows
    filtered = len(rows) >= _FILTERED_FROM and not table.strong and not table.row_formats
    widths = [_width(table, header) + _BUTTON * filtered for header in rows]
    widths[0] += max(_NARROWEST_HEADING - sum(widths), 0) / 2
    # A spare column lets the heading run on beyond a narrow table.
    spare = _NARROWEST_HEADING - sum(widths)
    across = widths + [spare] * (spare > 0)
    _set_widths(sheet, across)
    _paragraphs(
        book, sheet, 0, [(exhibit.finding, "finding"), (table.note or exhibit.detail, "note")], across
    )
    sheet.set_row(_HEADER_ROW - 1, 6)
    _write_table(book, sheet, table, _HEADER_ROW, widths, filtered=filtered)
    last = _HEADER_ROW + len(rows)
    if filtered:
        sheet.autofilter(_HEADER_ROW, 0, last, len(widths) - 1)
    sheet.freeze_panes(_HEADER_ROW + 1, int(sum(widths) > 900))
    sheet.repeat_rows(_HEADER_ROW)
    if sum(widths) > 620:
        sheet.set_landscape()
    return sheet


def _write_table(
    book: _Book, sheet: Any, table: DisplayTable, top: int, widths: list[float], *, filtered: bool = False
) -> None:
    strong, numeric, lines = set(table.strong), table.numeric, {top: 1}
    for column, (header, values) in enumerate(table.rows.items()):
        room, align = widths[column] - 16, "right" if header in numeric else "left"
        indent = 2 if filtered and header in numeric else 1  # clear of the filter's button
        look = book.look(
            bold=True, font_color="#FFFFFF", bg_color=NIGHT, text_wrap=True, align=align, indent=indent
        )
        sheet.write(top, column, str(header), look)
        lines[top] = max(lines[top], line_count(str(header), room - _BUTTON * filtered, _SIZE, True))
        styles = table.styles(str(header)) if header in numeric else [None] * len(values)
        looks = {
            (style, bold): book.look(**_cell_look(style, bold))
            for style in set(styles)
            for bold in (False, True)
        }
        for row, (value, style) in enumerate(zip(values.tolist(), styles, strict=True), start=top + 1):
            sheet.write(row, column, _cell(value), looks[style, row - top - 1 in strong])
            if isinstance(value, str) and len(value) * _SIZE > room:
                lines[row] = max(lines.get(row, 1), line_count(value, room, _SIZE))
    for row, count in lines.items():
        sheet.set_row(row, min(13 * count + (8 if row == top else 4), _TALLEST))


def _cell(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, float) and math.isinf(value):
        return "∞"
    return value if isinstance(value, str | int | float | datetime.date) else str(value)


def _cell_look(style: tuple[str, int] | None, strong: bool) -> dict[str, Any]:
    look: dict[str, Any] = {"bottom": 1, "bottom_color": RULE, "bold": strong}
    look |= {"bg_color": TINT} if strong else {}
    if style is None:
        # The format is for dates. Text ignores it.
        return look | {"num_format": "d mmm yyyy", "text_wrap": True, "align": "left", "indent": 1}
    kind, places = style
    digits = f"#,##0.{'0' * places}".rstrip(".") + "%" * (kind == "percent")
    # Padded by the format, since LibreOffice drops the indent of some numbers.
    return look | {"num_format": f"{digits}_)_)", "align": "right"}


def _width(table: DisplayTable, header: str) -> float:
    values = table.rows[header].dropna()
    if header in table.numeric:
        places = max((places for _, places in set(table.styles(header))), default=0)
        largest = values[values.abs() < math.inf].abs().max() if len(values) else 0
        cells = [f"-{largest:,.{places}f}", "100.0%"]
    else:
        cells = [
            f"{value:%d %b %Y}" if isinstance(value, datetime.date) else str(value)
            for value in values.unique()
        ]
    longest = max(
        (text_width(cell, _SIZE, bool(table.strong)) for cell in [*cells, *header.split()]), default=0
    )
    # A long header takes two lines.
    whole = text_width(header, _SIZE, True)
    return min(max(longest, whole if whole < 110 else 0.62 * whole) + 24, _WIDEST)


def _set_widths(sheet: Any, widths: list[float]) -> None:
    for column, width in enumerate(widths):
        sheet.set_column_pixels(column, column, round(_PIXELS * width))
