"""A map as tables of what to draw, and as pydeck layers that need no network."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pydeck
from pydeck.bindings.json_tools import serialize

from lapcore.views.maps.arrows import arrow_icon, arrowheads
from lapcore.views.maps.labels import label_icon, label_text, place_labels
from lapcore.views.maps.land import land_layers
from lapcore.views.maps.symbols import INK, SITES, SYMBOL_PIXELS, Key
from lapcore.views.maps.view import View, symbol_size

_MINOR = ("candidate", "barycentre", "plant")
# By default an image's opacity is applied twice, which darkens every edge, and shrinking it blurs its text.
_CRISP = {
    "load_options": {"imagebitmap": {"premultiplyAlpha": "none"}},
    "texture_parameters": {"lodMaxClamp": 0},
}
TOOLTIP = {
    "text": "{t}",
    "style": {
        "backgroundColor": INK,
        "color": "#fff",
        "fontSize": "14px",
        "borderRadius": "6px",
        "maxWidth": "260px",
        "zIndex": 10,
    },
}


@dataclass(frozen=True, eq=False)
class Marks:
    """Dots or lines of one colour.

    Rows have latitude, longitude, size (a radius or a width, in pixels) and, for a tooltip, tip. Lines
    also have to_latitude and to_longitude.
    """

    rows: pd.DataFrame
    colour: str
    opacity: float = 0.8
    ring: bool = False  # dots are hollow
    directed: bool = False  # lines have an arrowhead


@dataclass(frozen=True, eq=False)
class MapChart:
    sites: pd.DataFrame  # latitude, longitude, kind (a key of SITES), name, remark (for the label), tip
    marks: Sequence[Marks]  # from the bottom up
    keys: Sequence[Key]  # what the marks mean
    extent: pd.DataFrame  # latitude and longitude of all that the view must hold
    unplaced: int = 0  # sites and customers that are missing for want of coordinates
    scale: str = ""  # what the widest line stands for

    def deck(
        self, serve: Callable[[bytes], str], width: int, height: int, *, dark: bool = False, fitting: int = 0
    ) -> pydeck.Deck:
        """The map for a window of that size. `serve` gives the address of a file of land.

        The browser keeps the view that the user has moved to, until it is sent another `fitting`.
        """
        view = View.fitting(self.extent, width, height)
        marks = [_marks(f"marks-{n}", marks) for n, marks in enumerate(self.marks) if len(marks.rows)]
        arrows = [icon for each in self.marks if each.directed for icon in _arrows(each, view)]
        if arrows:
            edition = zlib.crc32("".join(arrow["i"]["url"] for arrow in arrows).encode())
            marks.append(_icons(f"arrows-{edition}", arrows, get_size="s"))
        controller = {"dragRotate": False, "touchRotate": False}
        return _CompactDeck(
            [*land_layers(serve), *marks, *_sites(self.sites, view, dark)],
            views=[pydeck.View("MapView", id=f"view-{fitting}", controller=controller, repeat=True)],
            initial_view_state=pydeck.ViewState(view.longitude, view.latitude, view.zoom, min_zoom=-1),
            map_provider=None,
            tooltip=TOOLTIP,
        )


def legend(charts: Sequence[MapChart]) -> list[Key]:
    """What the symbols of these maps mean, each once, sites first."""
    kinds = {kind for chart in charts for kind in chart.sites.kind}
    marks = dict.fromkeys(key for chart in charts for key in chart.keys)
    return [
        *(key for kind, key in SITES.items() if kind in kinds),
        *sorted(marks, key=lambda key: key.meaning),
    ]


def by_importance(sites: pd.DataFrame) -> pd.DataFrame:
    """In the order of SITES, in which they get their labels."""
    return sites.iloc[np.argsort(sites.kind.map(list(SITES).index).to_numpy(), kind="stable")]


def is_important(sites: pd.DataFrame) -> pd.Series:
    """Which get a label even in a crowd."""
    return ~sites.kind.isin(_MINOR) | (sites.remark != "")


class _CompactDeck(pydeck.Deck):
    def to_json(self) -> str:
        # Indenting would triple the size of 10,000 customers, and needs Python's slow encoder.
        return serialize(self, compact=True)


def _marks(name: str, marks: Marks) -> pydeck.Layer:
    rows = marks.rows
    fields = {"p": _positions(rows), "s": rows["size"].round(1).tolist()}
    if "tip" in rows:
        fields["t"] = [_inert(tip) for tip in rows.tip.tolist()]
    colour = [*bytes.fromhex(marks.colour[1:]), round(255 * marks.opacity)]
    style: dict[str, Any]
    if "to_latitude" in rows:
        fields["q"] = _positions(rows, "to_")
        kind = "LineLayer"
        style = {"get_source_position": "p", "get_target_position": "q", "get_width": "s"}
        style |= {"get_color": colour, "wrap_longitude": True}
    else:
        kind = "ScatterplotLayer"
        style = {"get_position": "p", "get_radius": "s", "radius_units": "'pixels'", "get_fill_color": colour}
        if marks.ring:
            style |= {"stroked": True, "get_line_color": colour, "line_width_min_pixels": 2}
            style |= {"line_width_max_pixels": 2, "get_fill_color": [*colour[:3], 20]}
    records = [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]
    # The kind is in the id, because deck.gl hands a layer's state on to the next layer with that id.
    return pydeck.Layer(kind, records, id=f"{name}-{kind}", pickable="t" in fields, **style)


def _arrows(lines: Marks, view: View) -> list[dict[str, Any]]:
    heads = arrowheads(lines.rows, view)
    icons = [arrow_icon(corners, lines.colour) for corners in heads.corners]
    return [
        {"p": at, "t": _inert(tip), "i": icon, "s": icon["height"] / 2}
        for at, tip, icon in zip(_positions(heads), heads.tip, icons, strict=True)
    ]


def _sites(sites: pd.DataFrame, view: View, dark: bool) -> list[pydeck.Layer]:
    if sites.empty:
        return []
    sites = by_importance(sites)
    texts = [label_text(name, remark) for name, remark in zip(sites.name, sites.remark, strict=True)]
    size, important = symbol_size(sites, view), is_important(sites)
    labels = place_labels(sites.assign(label=texts, important=important), view, size)
    at, tips = _positions(sites), [_inert(tip) for tip in sites.tip]
    words = []
    for label in labels:
        icon = label_icon(texts[label.row], label, minor=not important.iloc[label.row], dark=dark)
        words.append({"p": at[label.row], "t": tips[label.row], "i": icon, "s": icon["height"] / 2})
    # A layer keeps every image that it has ever shown, so other labels get another layer.
    edition = zlib.crc32("".join(word["i"]["url"] for word in words).encode())
    layers = [_icons(f"labels-{edition}", words, get_size="s")]
    # Symbols that were shrunk to fit grow back as the map is zoomed in.
    growing = {"size_units": "'common'", "size_min_pixels": size, "size_max_pixels": SYMBOL_PIXELS}
    for kind, key in reversed(SITES.items()):
        icon = {"url": key.themed(dark).url, "width": 2 * SYMBOL_PIXELS, "height": 2 * SYMBOL_PIXELS}
        symbols = [{"p": at[row], "t": tips[row], "i": icon} for row in np.flatnonzero(sites.kind == kind)]
        layers.append(_icons(f"sites-{kind}", symbols, get_size=size / 2**view.zoom, **growing))
    return [layer for layer in layers if layer.data]


def _icons(name: str, rows: list[dict[str, Any]], **sizes: Any) -> pydeck.Layer:
    return pydeck.Layer(
        "IconLayer", rows, id=name, get_position="p", get_icon="i", pickable=True, **_CRISP, **sizes
    )


def _positions(rows: pd.DataFrame, prefix: str = "") -> list[Any]:
    return rows[[f"{prefix}longitude", f"{prefix}latitude"]].to_numpy(float).round(4).tolist()


def _inert(text: str) -> str:
    """deck.gl evaluates a string that starts with @@. A character of no width in front prevents that."""
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("@@") else text
