"""Maps on the web page, as SVG. Each mark keeps its size while the script zooms the land under it."""

from html import escape

from lapcore.views.maps.arrows import arrow_path
from lapcore.views.maps.deckgl import Marks, legend
from lapcore.views.maps.symbols import SITES, SYMBOL_PIXELS, legend_html
from lapcore.views.reports.map_geometry import BORDER, HEIGHT, LAND, SEA, WIDTH, Drawing
from lapcore.views.reports.map_selection import MapSet

_BUTTONS = "".join(
    f'<button data-zoom="{step}" aria-label="{name}" title="{name}">{sign}</button>'
    for step, sign, name in (("in", "+", "Zoom in"), ("out", "−", "Zoom out"), ("home", "↺", "Show all"))
)


def map_set_html(map_set: MapSet) -> str:
    maps = "".join(
        _figure(drawing, escape(map_set.captions[name])) for name, drawing in map_set.drawings.items()
    )
    return (
        f"<article><h3>{escape(map_set.finding)}</h3>"
        f'<div class="maps">{maps}<div class="zoom">{_BUTTONS}</div>'
        f"</div>{legend_html(legend(list(map_set.charts.values())), map_set.note)}</article>"
    )


def _figure(drawing: Drawing, caption: str) -> str:
    land = "".join(
        '<path d="M' + " ".join(f"{x:.1f} {y:.1f}" for x, y in ring) + 'Z"/>' for ring in drawing.land
    )
    return (
        f'<figure><figcaption>{caption}</figcaption><svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" '
        f'aria-label="Map. {caption}"><rect width="{WIDTH}" height="{HEIGHT}" fill="{SEA}"/>'
        f'<g fill="{LAND}" stroke="{BORDER}" class="land">{land}</g>'
        f"{''.join(map(_marks, drawing.marks))}{_sites(drawing)}</svg></figure>"
    )


def _sites(drawing: Drawing) -> str:
    sites, middle = list(drawing.sites.itertuples()), SYMBOL_PIXELS / 2
    centred = f'transform="scale({drawing.symbol_scale:.2f}) translate(-{middle} -{middle})"'
    symbols = [_pinned(s.x, s.y, f"<g {centred}>{SITES[s.kind].shapes}</g>", s.tip) for s in reversed(sites)]
    leaders, names = [], []
    for label in drawing.labels:
        site, (x, y), (left, top, right, bottom) = sites[label.row], label.offset, label.box
        if label.apart:
            leaders.append(_pinned(site.x, site.y, f'<path class="leader" d="M0 0l{x} {y}"/>'))
        words = (
            f'<rect class="label" x="{left - site.x:.1f}" y="{top - site.y:.1f}" width="{right - left:.1f}" '
            f'height="{bottom - top:.1f}" rx="3"/><text x="{x}" y="{y}">{escape(site.label)}</text>'
        )
        names.append(_pinned(site.x, site.y, words, site.tip))
    return "".join([*leaders, *symbols, *names])


def _marks(marks: Marks) -> str:
    rows = marks.rows.assign(tip=marks.rows.get("tip", ""))
    if "to_x" in rows:
        look = f'class="lines" stroke="{marks.colour}" stroke-opacity="{marks.opacity:.2f}"'
        shapes = [
            f'<path d="M{x:.2f} {y:.2f}L{to_x:.2f} {to_y:.2f}" style="--w:{width:.1f}px">{_tip(tip)}</path>'
            for x, y, to_x, to_y, width, tip in rows[["x", "y", "to_x", "to_y", "size", "tip"]].to_numpy()
        ]
    elif "corners" in rows:
        look = f'fill="{marks.colour}" stroke="#fff" stroke-width=".8"'
        shapes = [_pinned(a.x, a.y, f'<path d="{arrow_path(a.corners)}"/>', a.tip) for a in rows.itertuples()]
    else:
        ring = f'fill="none" stroke="{marks.colour}" stroke-width="1.5"'
        look = ring if marks.ring else f'fill="{marks.colour}" fill-opacity="{marks.opacity:.2f}"'
        shapes = [
            _pinned(x, y, f'<circle r="{radius:.1f}"/>', tip)
            for x, y, radius, tip in rows[["x", "y", "size", "tip"]].to_numpy()
        ]
    return f"<g {look}>{''.join(shapes)}</g>"


def _pinned(x: float, y: float, shapes: str, tip: str = "") -> str:
    return f'<g class="pin" style="translate:{x:.2f}px {y:.2f}px">{_tip(tip)}{shapes}</g>'


def _tip(text: str) -> str:
    return f"<title>{escape(text)}</title>" if text else ""
