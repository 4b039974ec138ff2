"""Maps on the web page, as SVG. Each mark keeps its size while the script zooms the land under it."""

from html import escape

from lapcore.views.maps_deck import Marks
from lapcore.views.maps_symbols import SITES, SYMBOL_PIXELS, legend_html
from lapcore.views.maps_view import LABEL_SIZE, Label
from lapcore.views.report.atlas import BORDER, HEIGHT, LAND, SEA, WIDTH, Drawing, MapPlate

_BUTTONS = (("in", "+", "Zoom in"), ("out", "−", "Zoom out"), ("home", "↺", "Show all"))


def plate_html(plate: MapPlate) -> str:
    buttons = "".join(
        f'<button data-zoom="{step}" aria-label="{name}">{sign}</button>' for step, sign, name in _BUTTONS
    )
    maps = "".join(
        f"<figure><figcaption>{escape(plate.captions[name])}</figcaption>{_svg(drawing, plate.captions[name])}</figure>"
        for name, drawing in plate.drawings.items()
    )
    legend = legend_html([key for chart in plate.charts.values() for key in chart.legend], plate.note)
    return (
        f'<article><h3>{escape(plate.finding)}</h3><div class="maps">{maps}<div class="zoom">{buttons}</div></div>'
        f"{legend}</article>"
    )


def _svg(drawing: Drawing, caption: str) -> str:
    land = "".join(
        '<path d="M' + " ".join(f"{x:.1f} {y:.1f}" for x, y in ring) + 'Z"/>' for ring in drawing.land
    )
    sites, middle = list(drawing.sites.itertuples()), SYMBOL_PIXELS / 2
    leaders = [
        _pinned(
            sites[label.row].x,
            sites[label.row].y,
            '<path class="leader" d="M0 0l{} {}"/>'.format(*label.offset),
        )
        for label in drawing.labels
        if label.apart
    ]
    symbols = [
        _pinned(
            site.x,
            site.y,
            f'<g transform="translate(-{middle} -{middle})">{SITES[site.kind].shapes}</g>',
            site.tip,
        )
        for site in reversed(sites)
    ]
    names = [
        _pinned((site := sites[label.row]).x, site.y, _label(label, site.label), site.tip)
        for label in drawing.labels
    ]
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="Map. {escape(caption)}" font-size="{LABEL_SIZE}">'
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="{SEA}"/><g fill="{LAND}" stroke="{BORDER}" class="land">{land}</g>'
        f"{''.join(map(_marks, drawing.marks))}{''.join([*leaders, *symbols, *names])}</svg>"
    )


def _marks(marks: Marks) -> str:
    rows = marks.rows.assign(tip=marks.rows.get("tip", ""))
    if "to_x" in rows:
        lines = (
            f'<path d="M{x:.2f} {y:.2f}L{to_x:.2f} {to_y:.2f}" style="--w:{width:.1f}px">{_tip(tip)}</path>'
            for x, y, to_x, to_y, width, tip in rows[["x", "y", "to_x", "to_y", "size", "tip"]].to_numpy()
        )
        return f'<g class="lines" stroke="{marks.colour}" stroke-opacity="{marks.opacity:.2f}">{"".join(lines)}</g>'
    dots = (
        _pinned(x, y, f'<circle r="{radius:.1f}"/>', tip)
        for x, y, radius, tip in rows[["x", "y", "size", "tip"]].to_numpy()
    )
    return f'<g fill="{marks.colour}" fill-opacity="{marks.opacity:.2f}">{"".join(dots)}</g>'


def _label(label: Label, text: str) -> str:
    left, top, right, bottom = label.box
    (x, y), width, height = label.offset, right - left, bottom - top
    return (
        f'<rect class="label" x="{x - width / 2:.1f}" y="{y - height / 2:.1f}" width="{width:.1f}" height="{height:.1f}" rx="3"/>'
        f'<text x="{x}" y="{y}">{escape(text)}</text>'
    )


def _pinned(x: float, y: float, shapes: str, tip: str = "") -> str:
    return f'<g class="pin" style="translate:{x:.2f}px {y:.2f}px">{_tip(tip)}{shapes}</g>'


def _tip(text: str) -> str:
    return f"<title>{escape(text)}</title>" if text else ""
