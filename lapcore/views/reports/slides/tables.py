"""Tables on slides, set as large as their room allows."""

from dataclasses import dataclass, replace
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from lapcore.analysis.table import DisplayTable
from lapcore.modelling.wording import counted
from lapcore.views.reports.slides.shapes import WHITE, Box, fill, write
from lapcore.views.reports.text_metrics import (
    INK,
    LINE_HEIGHT,
    NIGHT,
    RULE,
    TINT,
    fitted,
    printable,
    text_height,
    text_width,
)

_SIZES = range(14, 9, -1)
_SIDE, _ABOVE = 7, 3.5  # a cell's margins
_AIRY = 32  # the height that a row takes where there is room
_MOST_LINES = 3
_MOST_ROWS = 20
# A statement of costs or measures loses its sense if it is cut, so a long one is set closer.
_CLOSE_FROM, _CLOSE_ABOVE, _MOST_CLOSE_ROWS = 17, 1.5, 24
_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


@dataclass(frozen=True)
class _Setting:
    size: int
    cells: list[list[str]]  # the header first
    widths: list[float]
    heights: list[float]
    squeezed: bool  # a word or a number has to break


def add_table(shapes: Any, box: Box, table: DisplayTable) -> float:
    """Returns the table's lower edge. What has no room is counted in a row of its own; a total stays."""
    count, columns = table.rows.shape
    while (
        table.rows.shape[1] > 2
        and _setting(table, list(range(min(count, _MOST_ROWS))), box.width, _SIZES[-1]).squeezed
    ):
        table = replace(table, rows=table.rows.iloc[:, :-1])
    cut_columns = columns - table.rows.shape[1]
    most_rows = _MOST_ROWS if _margin(table) == _ABOVE else _MOST_CLOSE_ROWS
    totals = {row for row in table.strong if row == count - 1}
    for shown in range(min(count, most_rows), -1, -1):
        rows = sorted({*range(shown), *totals})
        settings = (
            _setting(table, rows, box.width, size) for size in (_SIZES if shown == count else _SIZES[-2:])
        )
        cut = {"more row": count - len(rows), "more column": cut_columns}
        room = box.height - any(cut.values()) * (_SIZES[0] * LINE_HEIGHT + 2 * _ABOVE)
        fitting = [setting for setting in settings if sum(setting.heights) <= room]
        if fitting:
            break
    setting = next((each for each in fitting if not each.squeezed), fitting[-1])
    cells, heights = list(setting.cells), list(setting.heights)
    strong = [False, *(row in table.strong for row in rows)]
    if rest := " and ".join(counted(number, what) for what, number in cut.items() if number):
        cells.insert(shown + 1, [f"The workbook has {rest}."])
        heights.insert(shown + 1, box.height - room)
        strong.insert(shown + 1, False)
    air = min((box.height - sum(heights)) / len(heights), max(_AIRY - min(heights), 0))
    frame = shapes.add_table(len(cells), len(setting.widths), *box.lengths)
    frame.name, grid = printable(table.title), frame.table
    grid.horz_banding = False
    frame.element.xpath(".//a:tableStyleId")[0].text = _NO_STYLE
    for column, width in zip(grid.columns, setting.widths, strict=True):
        column.width = Pt(width)
    right = [header in table.numeric for header in table.rows]
    for number, (row, texts) in enumerate(zip(grid.rows, cells, strict=True)):
        row.height = Pt(heights[number] + air)
        for column, cell in enumerate(row.cells):
            text = texts[column] if column < len(texts) else ""
            _set_cell(cell, text, setting.size, right[column], header=not number, strong=strong[number])
            cell.margin_top = cell.margin_bottom = Pt(_margin(table))
        if len(texts) < len(right):
            row.cells[0].merge(row.cells[len(right) - 1])
    return box.top + sum(heights) + air * len(heights)


def _margin(table: DisplayTable) -> float:
    statement = len(table.strong) > 1 or table.row_formats
    return _CLOSE_ABOVE if statement and len(table.rows) >= _CLOSE_FROM else _ABOVE


def _setting(table: DisplayTable, rows: list[int], width: float, size: int) -> _Setting:
    texts = table.texts(rows)
    cells = [[printable(cell) for cell in row] for row in [list(texts), *texts.to_numpy().tolist()]]
    least, unwrapped, most = [], [], []
    for header, *column in zip(*cells, strict=True):
        words = [word for cell in (header, *column) for word in cell.split()]
        longest_word = max((text_width(word, size, True) for word in words), default=size)
        longest = max((text_width(cell, size, True) for cell in column), default=0)
        # A header may take two lines, and a long text three.
        wanted = max(longest_word, 0.6 * text_width(header, size, True), min(longest, 9 * size))
        least.append(min(wanted, 14 * size) + 2 * _SIDE)
        unwrapped.append(max(least[-1], longest + 2 * _SIDE))
        most.append(max(unwrapped[-1], text_width(header, size, True) + 2 * _SIDE))
    widths = least
    for goal in (unwrapped, most):  # spare room goes to the cells first, and then to the headers
        share = min(max(width - sum(widths), 0) / (sum(goal) - sum(widths) or 1), 1)
        widths = [low + share * (high - low) for low, high in zip(widths, goal, strict=True)]
    widths = [each * width / sum(widths) for each in widths]
    inner = [max(each - 2 * _SIDE, size) for each in widths]
    tallest, heights = (_MOST_LINES + 0.5) * size * LINE_HEIGHT, []
    for number, row in enumerate(cells):
        bold = not number or rows[number - 1] in table.strong
        for at, room in enumerate(inner):
            row[at], _ = fitted(row[at], room, tallest, range(size, size + 1), bold)
        lines = (text_height(cell, room, size, bold) for cell, room in zip(row, inner, strict=True))
        heights.append(max(lines) + 2 * _margin(table))
    return _Setting(size, cells, widths, heights, sum(least) > width)


def _set_cell(cell: Any, text: str, size: int, right: bool, *, header: bool, strong: bool) -> None:
    cell.margin_left = cell.margin_right = Pt(_SIDE)
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    paragraph = cell.text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.RIGHT if right else PP_ALIGN.LEFT
    if text:
        write(paragraph, text, size, WHITE if header else INK, bold=header or strong)
    # An empty cell is as tall as the default type, unless it has this size and no run.
    paragraph._p.get_or_add_endParaRPr().set("sz", str(100 * size))
    fill(cell, NIGHT if header else TINT if strong else None)
    rule = f'<a:lnB {nsdecls("a")} w="6350"><a:solidFill><a:srgbClr val="{RULE[1:]}"/></a:solidFill></a:lnB>'
    cell._tc.get_or_add_tcPr().insert(0, parse_xml(rule))
