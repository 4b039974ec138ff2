"""An empty deck with its master, and text and shapes on its slides. Lengths are points."""

import copy
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import MSO_SHAPE, PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Length, Pt

from lapcore.views import palette
from lapcore.views.reports.text_metrics import (
    BRAND,
    FONT,
    INK,
    MUTED,
    NIGHT,
    TINT,
    fitted,
    printable,
    text_height,
)

WHITE = "#FFFFFF"
_BULLET_INDENT = 16
_BULLET_GAP = 0.7  # of the type size
# What is in the theme follows it when the slides are pasted into a firm's own template.
_THEME = {
    "dk1": (INK, MSO_THEME_COLOR.TEXT_1),
    "lt1": (WHITE, MSO_THEME_COLOR.BACKGROUND_1),
    "dk2": (NIGHT, MSO_THEME_COLOR.TEXT_2),
    "lt2": (TINT, MSO_THEME_COLOR.BACKGROUND_2),
    "accent1": (BRAND, MSO_THEME_COLOR.ACCENT_1),
    "accent2": (palette.AS_IS, MSO_THEME_COLOR.ACCENT_2),
    "accent3": (palette.TO_BE, MSO_THEME_COLOR.ACCENT_3),
    "accent4": (palette.SAVING, MSO_THEME_COLOR.ACCENT_4),
    "accent5": (palette.EXTRA, MSO_THEME_COLOR.ACCENT_5),
    "accent6": (palette.NEUTRAL, MSO_THEME_COLOR.ACCENT_6),
}
_THEMED = dict(_THEME.values())


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> tuple[Length, Length, Length, Length]:
        return Pt(self.left), Pt(self.top), Pt(self.width), Pt(self.height)

    def inset(self, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.left + left, self.top + top, self.width - left - right, self.height - top - bottom)


SLIDE = Box(0, 0, 960, 540)
BODY = Box(44, 108, 872, 388)
_KICKER, _TITLE = Box(44, 22, 872, 16), Box(44, 40, 872, 60)
_FOOTER, _NUMBER = Box(44, 508, 820, 16), Box(876, 508, 40, 16)
_COVER_TITLE, _COVER_WORDS = Box(72, 110, 816, 170), Box(72, 316, 816, 130)


def new_deck() -> Any:
    """A 16:9 deck with two layouts: a cover, and a title over an empty body."""
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = SLIDE.lengths[2:]
    deck.element.sldSz.attrib.pop("type", None)
    master = deck.slide_master
    for layout in list(deck.slide_layouts):
        if layout.name not in ("Title Slide", "Title Only"):
            deck.slide_layouts.remove(layout)
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    xml = theme.blob.decode().replace('"Calibri"', f'"{FONT}"')
    for name, (colour, _) in _THEME.items():
        xml = re.sub(
            f"<a:{name}>.*?</a:{name}>", f'<a:{name}><a:srgbClr val="{colour[1:]}"/></a:{name}>', xml
        )
    flat = "<a:effectStyle><a:effectLst/></a:effectStyle>" * 3
    theme._blob = re.sub("(?<=<a:effectStyleLst>).*(?=</a:effectStyleLst>)", flat, xml, flags=re.S).encode()
    (title_style,) = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
    title_style.set("algn", "l")
    title_style[-1].attrib.update({"sz": "2400", "b": "1"})
    cover, content = deck.slide_layouts
    cover.background.fill.solid()
    paint(cover.background.fill.fore_color, NIGHT)
    places = {
        PP_PLACEHOLDER.TITLE: (_TITLE, MSO_ANCHOR.TOP),
        PP_PLACEHOLDER.BODY: (BODY, MSO_ANCHOR.TOP),
        PP_PLACEHOLDER.FOOTER: (_FOOTER, MSO_ANCHOR.MIDDLE),
        PP_PLACEHOLDER.SLIDE_NUMBER: (_NUMBER, MSO_ANCHOR.MIDDLE),
        PP_PLACEHOLDER.CENTER_TITLE: (_COVER_TITLE, MSO_ANCHOR.BOTTOM),
        PP_PLACEHOLDER.SUBTITLE: (_COVER_WORDS, MSO_ANCHOR.TOP),
    }
    for shape in [shape for page in (master, cover, content) for shape in page.placeholders]:
        if shape.placeholder_format.type in places:
            box, anchor = places[shape.placeholder_format.type]
            shape.left, shape.top, shape.width, shape.height = box.lengths
            _frame(shape, anchor)
        else:
            shape.element.getparent().remove(shape.element)
    return deck


def add_cover(deck: Any, title: str, lines: Sequence[str]) -> None:
    slide = deck.slides.add_slide(deck.slide_layouts[0])
    text, size = fitted(printable(title), _COVER_TITLE.width, _COVER_TITLE.height, range(40, 21, -2), True)
    write(slide.shapes.title.text_frame.paragraphs[0], text, size, WHITE, bold=True)
    add_shape(slide.shapes, MSO_SHAPE.RECTANGLE, Box(72, 295, 72, 4), "#6FD3D9")
    frame = slide.placeholders[1].text_frame
    for number, line in enumerate(lines):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        sizes = range(14, 11, -1) if number else range(20, 13, -1)
        write(paragraph, *fitted(printable(line), _COVER_WORDS.width, 50, sizes), "#C4D6DA")
        paragraph.alignment, paragraph.space_after = PP_ALIGN.LEFT, Pt(8)


def add_slide(deck: Any, kicker: str, finding: str, footer: str, notes: Sequence[str] = ()) -> Any:
    """A numbered slide whose title is the finding. The speaker's notes hold every word in full."""
    layout = deck.slide_layouts[1]
    slide = deck.slides.add_slide(layout)
    title, size = fitted(
        printable(finding).removesuffix("."), _TITLE.width, _TITLE.height, range(24, 14, -1), True
    )
    write(slide.shapes.title.text_frame.paragraphs[0], title, size, INK, bold=True)
    add_text(slide.shapes, _KICKER, kicker, 12, BRAND, bold=True)
    for placeholder in list(layout.placeholders)[1:]:
        element = copy.deepcopy(placeholder.element)
        element.nvSpPr.cNvPr.set("id", str(max(shape.shape_id for shape in slide.shapes) + 1))
        slide.shapes.element.append(element)
        paragraph = slide.shapes[-1].text_frame.paragraphs[0]
        if placeholder.placeholder_format.type == PP_PLACEHOLDER.FOOTER:
            write(
                paragraph, *fitted(printable(footer), _FOOTER.width, _FOOTER.height, range(10, 7, -1)), MUTED
            )
            paragraph.alignment = PP_ALIGN.LEFT
        else:
            element.xpath(".//a:fld/a:rPr")[0].set("sz", "1000")
            element.xpath(".//a:fld/a:t")[0].text = str(len(deck.slides))
    slide.notes_slide.notes_text_frame.text = "\n".join(printable(line) for line in (finding, *notes) if line)
    return slide


def paint(target: Any, colour: str) -> None:
    if colour in _THEMED:
        target.theme_color = _THEMED[colour]
    else:
        target.rgb = RGBColor.from_string(colour[1:])


def fill(shape: Any, colour: str | None) -> None:
    if colour is None:
        shape.fill.background()
    else:
        shape.fill.solid()
        paint(shape.fill.fore_color, colour)


def write(paragraph: Any, text: str, size: float, colour: str = INK, *, bold: bool = False) -> None:
    run = paragraph.add_run()
    run.text = printable(text)
    run.font.size, run.font.bold = Pt(size), bold
    paint(run.font.color, colour)


def add_shape(shapes: Any, kind: MSO_SHAPE, box: Box, colour: str | None, rim: str | None = None) -> Any:
    shape = shapes.add_shape(kind, *box.lengths)
    fill(shape, colour)
    fill(shape.line, rim)
    shape.line.width = Pt(0.75)
    return shape


def add_text(
    shapes: Any,
    box: Box,
    text: str,
    size: int,
    colour: str = INK,
    *,
    bold: bool = False,
    anchor: MSO_ANCHOR = MSO_ANCHOR.TOP,
) -> Any:
    """Text that is set smaller where it would not fit its box."""
    shape = shapes.add_textbox(*box.lengths)
    text, size = fitted(printable(text), box.width, box.height, range(size, 7, -1), bold)
    write(_frame(shape, anchor).paragraphs[0], text, size, colour, bold=bold)
    return shape


def bullets_height(texts: Sequence[str], width: float, size: int) -> float:
    heights = [text_height(printable(text), width - _BULLET_INDENT, size) for text in texts]
    return sum(heights) + _BULLET_GAP * size * (len(texts) - 1)


def bullets_that_fit(texts: Sequence[str], box: Box, size: int) -> int:
    """How many of the first texts have room. The first always does, if need be cut short."""
    counts = range(2, len(texts) + 1)
    return 1 + sum(bullets_height(texts[:count], box.width, size) <= box.height for count in counts)


def add_bullets(shapes: Any, box: Box, texts: Sequence[str], sizes: range) -> None:
    """At the first size at which all have room. What has none at the last is left to the notes."""
    size = next((size for size in sizes if bullets_height(texts, box.width, size) <= box.height), sizes[-1])
    if bullets_that_fit(texts, box, size) < len(texts):
        count = bullets_that_fit(texts, box.inset(bottom=2 * size), size)
        texts = [*texts[:count], f"{len(texts) - count} more in the notes."]
    frame = _frame(shapes.add_textbox(*box.lengths), MSO_ANCHOR.TOP)
    for number, text in enumerate(texts):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        write(
            paragraph, *fitted(printable(text), box.width - _BULLET_INDENT, box.height, range(size, size + 1))
        )
        paragraph.space_before = Pt(_BULLET_GAP * size if number else 0)
        style = paragraph._p.get_or_add_pPr()
        style.attrib.update({"marL": str(Pt(_BULLET_INDENT)), "indent": str(-Pt(_BULLET_INDENT))})
        style.append(style.makeelement(style.tag.replace("pPr", "buChar"), {"char": "•"}))


def _frame(shape: Any, anchor: MSO_ANCHOR) -> Any:
    frame = shape.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap, frame.auto_size, frame.vertical_anchor = True, MSO_AUTO_SIZE.NONE, anchor
    return frame
