"""The slide deck: one finding a slide."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR

from lapcore.analysis.narrative import terms
from lapcore.views import palette
from lapcore.views.exhibits.exhibit import Exhibit
from lapcore.views.reports.contents import Report
from lapcore.views.reports.map_selection import MapSet
from lapcore.views.reports.slides import shapes as slides
from lapcore.views.reports.slides.charts import add_chart, is_native
from lapcore.views.reports.slides.maps import add_maps
from lapcore.views.reports.slides.shapes import BODY, Box, add_bullets, add_shape, add_text
from lapcore.views.reports.slides.tables import add_table
from lapcore.views.reports.text_metrics import AMBER, BRAND, INK, MUTED, TINT, printable, text_height

_PANEL, _WIDE_PANEL = 224, 300  # the width of the facts beside a chart
_WORDY = 320  # letters
_CARD_HEIGHT, _CARD_GAP = 96, 12
_NOTE_SIZE = 11
_LIST_SIZES = range(18, 13, -1)


def deck_bytes(report: Report) -> bytes:
    deck = slides.new_deck()
    about = deck.core_properties
    about.title, about.author = printable(report.title)[:255], "lapcore"
    about.last_modified_by = about.comments = ""
    about.created = about.modified = datetime.combine(report.made_on, time())
    slides.add_cover(deck, report.title, [report.subtitle, report.date, terms(report.comparison)])
    _summary(deck, report)
    _maps(deck, report, "Network", report.maps)
    for section in report.sections:
        for exhibit in section.main:
            _exhibit(deck, report, section.name, exhibit)
            _maps(deck, report, f"{section.name} | New sites", report.maps_after.get(exhibit, ()))
    for exhibit in report.small_print_in_full:
        _exhibit(deck, report, "Assumptions", exhibit)
    for exhibit in report.what_ifs:
        if is_native(exhibit.chart) and exhibit.table is not None and len(exhibit.table.rows):
            _exhibit(deck, report, "Appendix", replace(exhibit, chart=None, points=()))
    buffer = io.BytesIO()
    deck.save(buffer)
    return buffer.getvalue()


def _maps(deck: Any, report: Report, kicker: str, map_sets: Sequence[MapSet]) -> None:
    as_is = report.comparison.names[0]
    for map_set in map_sets:
        colours = {name: palette.AS_IS if name == as_is else palette.TO_BE for name in map_set.drawings}
        slide = slides.add_slide(deck, kicker, map_set.finding, report.small_print, [map_set.note])
        add_maps(slide.shapes, BODY.inset(top=-4), map_set, colours)


def _summary(deck: Any, report: Report) -> None:
    comparison = report.comparison
    notes = [*comparison.sentences, *comparison.caveats]
    shapes = slides.add_slide(deck, "Summary", comparison.headline, report.small_print, notes).shapes
    figures = comparison.key_figures
    width = (BODY.width + _CARD_GAP) / len(figures) - _CARD_GAP
    for number, (label, value, note) in enumerate(figures):
        card = Box(BODY.left + number * (width + _CARD_GAP), BODY.top, width, _CARD_HEIGHT)
        add_shape(shapes, MSO_SHAPE.RECTANGLE, card, TINT if number else BRAND)
        quiet, loud = (MUTED, INK) if number else (slides.WHITE, slides.WHITE)
        add_text(shapes, card.inset(12, 11, 8, 69), label, 12, quiet)
        add_text(shapes, card.inset(12, 30, 8, 36), value, 24, loud, bold=True, anchor=MSO_ANCHOR.MIDDLE)
        add_text(shapes, card.inset(12, 65, 8, 4), note, 11, quiet)
    body = BODY.inset(top=_CARD_HEIGHT + 24)
    if warning := " ".join(report.warnings):
        height = min(text_height(warning, body.width - 28, 13) + 17, body.height / 2)
        banner = body.inset(top=body.height - height)
        add_shape(shapes, MSO_SHAPE.RECTANGLE, banner, AMBER)
        add_text(shapes, banner.inset(14, 8, 14, 8), warning, 13, anchor=MSO_ANCHOR.MIDDLE)
        body = body.inset(bottom=height + 10)
    add_bullets(shapes, body, _unbroken(report, comparison.sentences), range(17, 10, -1))


def _unbroken(report: Report, texts: Sequence[str]) -> list[str]:
    """No line ends between a currency and its amount."""
    currency = report.comparison.units.currency
    amount = re.compile(rf"(?<=\b{re.escape(currency)}) (?=\d)")
    return [amount.sub("\N{NO-BREAK SPACE}", text) if currency else text for text in texts]


def _panel(shapes: Any, room: Box, points: Sequence[str]) -> None:
    height = slides.bullets_height(points, room.width - 26, 14) + 32
    panel = replace(room, top=room.top + 6, height=min(height, room.height - 6))
    add_shape(shapes, MSO_SHAPE.RECTANGLE, panel, TINT)
    add_bullets(shapes, panel.inset(14, 16, 12, 12), points, range(14, 10, -1))


def _exhibit(deck: Any, report: Report, section: str, exhibit: Exhibit) -> None:
    kicker = exhibit.title if exhibit.title.startswith(section) else f"{section} | {exhibit.title}"
    table = exhibit.table if exhibit.table is not None and len(exhibit.table.rows) else None
    drawn = is_native(exhibit.chart)
    note = exhibit.detail or (table.note if table and not drawn else "")
    note_height = min(text_height(note, BODY.width, _NOTE_SIZE), 42) if note else 0
    body = BODY.inset(bottom=note_height + 8 * bool(note))

    def new_slide(finding: str = exhibit.finding) -> Any:
        shapes = slides.add_slide(deck, kicker, finding, report.small_print, [note, *exhibit.points]).shapes
        if note:
            place = BODY.inset(top=BODY.height - note_height - 0.1)
            add_text(shapes, place, note, _NOTE_SIZE, MUTED, anchor=MSO_ANCHOR.BOTTOM)
        return shapes

    points = _unbroken(report, exhibit.points)
    if drawn:
        shapes = new_slide()
        panel_width = _WIDE_PANEL if sum(map(len, points)) > _WORDY else _PANEL
        add_chart(shapes, body.inset(right=(panel_width + 16) * bool(points)), exhibit.chart, exhibit.finding)
        if points:
            _panel(shapes, body.inset(left=body.width - panel_width), points)
    elif table:
        shapes = new_slide()
        room = min(slides.bullets_height(points, body.width, 13) + 15, body.height / 3) if points else 0
        bottom = add_table(shapes, body.inset(bottom=room), table)
        if points:
            add_bullets(shapes, body.inset(top=bottom - body.top + 14), points, range(14, 10, -1))
    elif points:
        finding = exhibit.finding
        while points:
            count = slides.bullets_that_fit(points, body, _LIST_SIZES[-1])
            add_bullets(new_slide(finding), body, points[:count], _LIST_SIZES)
            points, finding = points[count:], f"{exhibit.finding.removesuffix('.')} (continued)"
    else:
        new_slide()
