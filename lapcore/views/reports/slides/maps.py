"""Maps on slides, as groups of shapes: sharp at any size, and with labels that can be edited."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from lapcore.views import palette
from lapcore.views.maps.deckgl import Marks
from lapcore.views.maps.symbols import LINES, SITES, STOCK, SUPPLY
from lapcore.views.reports.map_geometry import BORDER, HEIGHT, LAND, SEA, WIDTH, Drawing
from lapcore.views.reports.map_selection import MapSet
from lapcore.views.reports.slides.shapes import WHITE, Box, add_shape, add_text, fill
from lapcore.views.reports.text_metrics import INK, MUTED, RULE, printable, text_width

_BETWEEN = 14
_FINE = 20  # a path's units in a pixel
_KEY_SIZE = 10
# For each kind of site, PowerPoint's nearest shape to the dashboard's symbol: with its size, fill and rim.
_SYMBOLS = {
    "cdc": (MSO_SHAPE.DIAMOND, 16, INK, WHITE),
    "new_cdc": (MSO_SHAPE.DIAMOND, 16, palette.SAVING, WHITE),
    "new": (MSO_SHAPE.STAR_5_POINT, 17, palette.SAVING, WHITE),
    "new_plant": (MSO_SHAPE.RECTANGLE, 13, palette.SAVING, WHITE),
    "direct_plant": (MSO_SHAPE.RECTANGLE, 13, INK, WHITE),
    "open": (MSO_SHAPE.OVAL, 11, INK, WHITE),
    "seasonal": (MSO_SHAPE.DONUT, 12, INK, WHITE),
    "shut": (MSO_SHAPE.MATH_MULTIPLY, 18, palette.EXTRA, WHITE),
    "shut_plant": (MSO_SHAPE.RECTANGLE, 13, WHITE, MUTED),
    "plant": (MSO_SHAPE.RECTANGLE, 9, MUTED, WHITE),
    "candidate": (MSO_SHAPE.ISOSCELES_TRIANGLE, 9, WHITE, MUTED),
}
# A second shape, drawn over the first.
_SIGNS = {
    "new_plant": (MSO_SHAPE.MATH_PLUS, 12, WHITE, None),
    "direct_plant": (MSO_SHAPE.OVAL, 4, WHITE, None),
    "shut_plant": (MSO_SHAPE.MATH_MULTIPLY, 15, palette.EXTRA, None),
}
_LINES = {tint: meaning for meaning, tint in LINES.values()} | {SUPPLY: "Supply to sites"}
_MARKS = {**_LINES, STOCK: "Peak stock", palette.EXTRA: "Served late"}


def add_maps(shapes: Any, box: Box, map_set: MapSet, colours: dict[str, str]) -> None:
    width = (box.width - _BETWEEN) / 2
    height = width * HEIGHT / WIDTH
    left = box.left + (2 - len(map_set.drawings)) * (width + _BETWEEN) / 2
    for name, drawing in map_set.drawings.items():
        add_text(shapes, Box(left, box.top, width, 18), map_set.captions[name], 14, colours[name], bold=True)
        group = shapes.add_group_shape()
        _draw(group.shapes, Box(left, box.top + 22, width, height), drawing)
        group.name = f"Map of {name}"
        group.element.nvGrpSpPr.cNvPr.set("descr", printable(f"Map. {map_set.captions[name]}"))
        left += width + _BETWEEN
    _legend(shapes, box.inset(top=height + 30), map_set)


def _draw(shapes: Any, box: Box, drawing: Drawing) -> None:
    scale = box.width / WIDTH
    add_shape(shapes, MSO_SHAPE.RECTANGLE, box, SEA)
    if drawing.land:
        land = _paths(shapes, box, (_through(ring) + "<a:close/>" for ring in drawing.land), LAND, BORDER)
        land.name, land.line.width = "Land", Pt(0.4)
    for marks in drawing.marks:
        _marks(shapes, box, marks)
    sites = drawing.sites
    leaders = [
        _through(
            [
                (x := sites.x.iloc[label.row], y := sites.y.iloc[label.row]),
                (x + label.offset[0], y + label.offset[1]),
            ]
        )
        for label in drawing.labels
        if label.apart
    ]
    if leaders:
        _paths(shapes, box, leaders, None, MUTED)
    for site in sites[::-1].itertuples():
        _symbol(shapes, site.kind, box.left + scale * site.x, box.top + scale * site.y, drawing.symbol_scale)
    for label in drawing.labels:
        left, top, right, bottom = (scale * edge for edge in label.box)
        place = Box(box.left + left, box.top + top, right - left, bottom - top)
        text = add_text(shapes, place, sites.label.iloc[label.row], 9, anchor=MSO_ANCHOR.MIDDLE)
        text.text_frame.paragraphs[0].alignment = PP_ALIGN.CENTER
        fill(text, WHITE)
        _see_through(text, 0.9)
    add_shape(shapes, MSO_SHAPE.RECTANGLE, box, None, RULE)


def _marks(shapes: Any, box: Box, marks: Marks) -> None:
    """One shape for all dots, and one for the lines of each width, so that a large map opens at once."""
    rows = marks.rows
    if "corners" in rows:
        heads = (_through(np.add(a.corners, (a.x, a.y))) + "<a:close/>" for a in rows.itertuples())
        _paths(shapes, box, heads, marks.colour, None)
        return
    if "to_x" not in rows:
        circles = (
            f'<a:moveTo>{_point(x + radius, y)}</a:moveTo><a:arcTo wR="{round(_FINE * radius)}" '
            f'hR="{round(_FINE * radius)}" stAng="0" swAng="21600000"/><a:close/>'
            for x, y, radius in rows[["x", "y", "size"]].to_numpy()
        )
        inside, rim = (None, marks.colour) if marks.ring else (marks.colour, None)
        _see_through(_paths(shapes, box, circles, inside, rim), marks.opacity)
        return
    for width, lines in rows.groupby((rows["size"] * 3).round() / 3):
        ends = lines[["x", "y", "to_x", "to_y"]].to_numpy().reshape(-1, 2, 2)
        shape = _paths(shapes, box, map(_through, ends), None, marks.colour)
        shape.line.width = Pt(width * box.width / WIDTH)
        _see_through(shape, marks.opacity)


def _point(x: float, y: float) -> str:
    return f'<a:pt x="{round(_FINE * x)}" y="{round(_FINE * y)}"/>'


def _through(points: Iterable[Any]) -> str:
    first, *others = (_point(x, y) for x, y in points)
    return f"<a:moveTo>{first}</a:moveTo>" + "".join(f"<a:lnTo>{point}</a:lnTo>" for point in others)


def _paths(shapes: Any, box: Box, paths: Iterable[str], colour: str | None, rim: str | None) -> Any:
    shape = add_shape(shapes, MSO_SHAPE.RECTANGLE, box, colour, rim)
    listed = "".join(f'<a:path w="{_FINE * WIDTH}" h="{_FINE * HEIGHT}">{path}</a:path>' for path in paths)
    outline = parse_xml(f"<a:custGeom {nsdecls('a')}><a:avLst/><a:pathLst>{listed}</a:pathLst></a:custGeom>")
    shape.element.spPr.replace(shape.element.spPr.find(qn("a:prstGeom")), outline)
    return shape


def _see_through(shape: Any, opacity: float) -> None:
    for colour in shape.element.xpath("p:spPr//a:solidFill/*"):
        colour.append(parse_xml(f'<a:alpha {nsdecls("a")} val="{round(100_000 * opacity)}"/>'))


def _symbol(shapes: Any, kind: str, x: float, y: float, scale: float = 1) -> None:
    for form, full_size, colour, rim in filter(None, (_SYMBOLS[kind], _SIGNS.get(kind))):
        size = full_size * scale
        add_shape(shapes, form, Box(x - size / 2, y - size / 2, size, size), colour, rim)


def _legend(shapes: Any, box: Box, map_set: MapSet) -> None:
    group = shapes.add_group_shape()
    group.name = "Legend"
    kinds = {kind for drawing in map_set.drawings.values() for kind in drawing.sites.kind}
    tints = {marks.colour for drawing in map_set.drawings.values() for marks in drawing.marks}
    keys = [(kind, SITES[kind].meaning) for kind in _SYMBOLS if kind in kinds]
    keys += [(tint, meaning) for tint, meaning in _MARKS.items() if tint in tints]
    left, top = box.left, box.top
    for key, meaning in keys:
        width = text_width(meaning, _KEY_SIZE) + 8
        if left + 20 + width > box.left + box.width:
            left, top = box.left, top + 15
        if key in _LINES:
            add_shape(group.shapes, MSO_SHAPE.RECTANGLE, Box(left, top + 6, 16, 2.5), key)
        elif key == STOCK:
            _see_through(add_shape(group.shapes, MSO_SHAPE.OVAL, Box(left + 2, top + 1, 12, 12), key), 0.5)
        elif key == palette.EXTRA:
            add_shape(group.shapes, MSO_SHAPE.OVAL, Box(left + 3, top + 2, 10, 10), None, key)
        else:
            _symbol(group.shapes, key, left + 8, top + 7)
        add_text(group.shapes, Box(left + 20, top, width, 14), meaning, _KEY_SIZE, anchor=MSO_ANCHOR.MIDDLE)
        left += width + 28
    note = f"Dots are customers, and lines in a plan's colour are its deliveries. {map_set.note}"
    add_text(shapes, Box(box.left, top + 19, box.width, 13), note, _KEY_SIZE, MUTED)
