"""The symbols of a map and of its legend. Each kind of site has a shape of its own, besides its colour."""

import base64
import html
from collections.abc import Iterable
from dataclasses import dataclass

from lapcore.views.palette import COMPONENTS

SYMBOL_PIXELS = 26
INK = "#16252D"
DARK_INK, DARK_PAPER = "#F1F6F8", "#0F171C"
SUPPLY, TRANSFER = "#8A63B8", "#D1498F"
STOCK = "#E0A800"
CUSTOMER, DOUBTFUL = "#1B8A93", "#D9481F"
_NEW, _SHUT, _MUTED = "#008A63", "#C8401E", "#66767F"
_STAR = "M13 1.2 16.3 8.9 24.6 9.6 18.3 15.1 20.2 23.3 13 19 5.8 23.3 7.7 15.1 1.4 9.6 9.7 8.9Z"
_DIAMOND = "M13 1.5 24.5 13 13 24.5 1.5 13Z"
_FACTORY = "M5 20V10l5.5 3.5V10l5.5 3.5V5h5v15Z"
_WORKS = "M2.5 22V9.5l7 4.5V9.5l7 4.5V3h7v19Z"  # the same, with room for a sign in it
_RIM = 'stroke="#fff" stroke-width="1.7" stroke-linejoin="round"'


@dataclass(frozen=True)
class Key:
    """A symbol, as SVG shapes on a square of SYMBOL_PIXELS, with what it means."""

    meaning: str
    shapes: str

    @property
    def url(self) -> str:
        return svg_url(self.shapes, SYMBOL_PIXELS, SYMBOL_PIXELS)

    def themed(self, dark: bool) -> "Key":
        """On a dark ground, ink and paper change places, or a filled symbol would look hollow."""
        shapes = self.shapes.replace(INK, DARK_INK).replace('"#fff"', f'"{DARK_PAPER}"')
        return Key(self.meaning, shapes) if dark else self


# In the order in which they get a label. Those that come first are drawn on top.
SITES = {
    "cdc": Key("Central (CDC)", f'<path d="{_DIAMOND}" fill="{INK}" {_RIM}/>'),
    "new_cdc": Key(
        "New CDC",
        f'<path d="{_DIAMOND}" fill="{_NEW}" {_RIM}/>'
        '<path d="M13 8v10M8 13h10" stroke="#fff" stroke-width="2.4"/>',
    ),
    "new": Key("New RDC", f'<path d="{_STAR}" fill="{_NEW}" {_RIM}/>'),
    "new_plant": Key(
        "New plant",
        f'<path d="{_WORKS}" fill="{_NEW}" {_RIM}/>'
        '<path d="M13 14v6.5M9.7 17.2h6.6" stroke="#fff" stroke-width="2"/>',
    ),
    "direct_plant": Key(
        "Plant that ships direct",
        f'<path d="{_WORKS}" fill="{INK}" {_RIM}/><circle cx="13" cy="17.5" r="2.3" fill="#fff"/>',
    ),
    "open": Key("Regional (RDC)", f'<circle cx="13" cy="13" r="7.5" fill="{INK}" {_RIM}/>'),
    "seasonal": Key(
        "Open in some periods",
        f'<circle cx="13" cy="13" r="9" fill="#fff"/><circle cx="13" cy="13" r="7" fill="#fff" '
        f'stroke="{INK}" stroke-width="1.7"/><path d="M13 6a7 7 0 0 0 0 14Z" fill="{INK}"/>',
    ),
    "shut": Key(
        "Shut",
        '<g stroke-linecap="round"><path d="M7.5 7.5l11 11M18.5 7.5l-11 11" stroke="#fff" stroke-width="7"/>'
        f'<path d="M7.5 7.5l11 11M18.5 7.5l-11 11" stroke="{_SHUT}" stroke-width="3.8"/></g>',
    ),
    "shut_plant": Key(
        "Shut plant",
        f'<path d="{_WORKS}" fill="#fff" stroke="{_MUTED}" stroke-width="1.5" stroke-linejoin="round"/>'
        f'<path d="M8 10l11 11M19 10 8 21" stroke="{_SHUT}" stroke-width="3" stroke-linecap="round"/>',
    ),
    "plant": Key("Plant", f'<path d="{_FACTORY}" fill="{_MUTED}" {_RIM}/>'),
    "candidate": Key(
        "Candidate, not open",
        f'<path d="M13 6 20 18.5H6Z" fill="#fff" stroke="{_MUTED}" stroke-width="1.8"/>',
    ),
    "barycentre": Key(
        "Barycentre",
        f'<circle cx="13" cy="13" r="5" fill="#fff" stroke="{INK}" stroke-width="1.5"/>'
        f'<path d="M13 8v10M8 13h10" stroke="{INK}" stroke-width="1.2"/>',
    ),
}


# The lines between sites, by the kinds of `map_data.links`: each one's meaning and colour.
LINES = {
    "supply": ("Supply", SUPPLY),
    "transfer": ("Transfers", TRANSFER),
    "components": ("Components", COMPONENTS),
}


def dot_key(meaning: str, colour: str, radius: float = 4.5, opacity: float = 0.85) -> Key:
    return Key(meaning, f'<circle cx="13" cy="13" r="{radius}" fill="{colour}" opacity="{opacity}"/>')


def ring_key(meaning: str, colour: str) -> Key:
    return Key(meaning, f'<circle cx="13" cy="13" r="5.5" fill="none" stroke="{colour}" stroke-width="2"/>')


def line_key(meaning: str, colour: str, *, to_dot: bool = False) -> Key:
    dot = f'<circle cx="20" cy="13" r="4.5" fill="{colour}"/>' if to_dot else ""
    return Key(meaning, f'<path d="M2 13h21" stroke="{colour}" stroke-width="{2 if dot else 4}"/>{dot}')


def svg_url(shapes: str, width: int, height: int) -> str:
    """An image that needs no request, at twice the size so that it stays sharp."""
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * width}" height="{2 * height}" '
        f'viewBox="0 0 {width} {height}">{shapes}</svg>'
    )
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def legend_html(keys: Iterable[Key], note: str = "") -> str:
    """A list of symbols with their meanings, and a note at its end."""
    items = (f'<li><img src="{key.url}" alt="">{html.escape(key.meaning)}</li>' for key in keys)
    last = f'<li class="map-note">{html.escape(note)}</li>' if note else ""
    return f'<ul class="map-legend" aria-label="Legend">{"".join(items)}{last}</ul>'
