"""A map as tables of what to draw, and as pydeck layers that need no network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pydeck
from pydeck.bindings.json_tools import serialize

from lapcore.views.maps_symbols import INK, SITES, SYMBOL_PIXELS, Key, svg_url
from lapcore.views.maps_view import LABEL_SIZE, Label, View, place_labels

_LONGEST_LABEL = 34
# Land is a see-through grey, so that one map suits the light theme and the dark one.
_LAND, _BORDER = [128, 146, 156, 56], [128, 146, 156, 120]
_TOOLTIP = {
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

    Rows have latitude, longitude, size (a radius or a width, in pixels) and, for a tooltip, tip. Lines also have
    to_latitude and to_longitude.
    """

    rows: pd.DataFrame
    colour: str
    opacity: float = 0.8
    ring: bool = False  # dots are hollow


@dataclass(frozen=True, eq=False)
class MapChart:
    sites: pd.DataFrame  # latitude, longitude, kind (a key of SITES), name, remark (for the label), tip
    marks: Sequence[Marks]  # from the bottom up
    keys: Sequence[Key]  # what the marks mean
    extent: pd.DataFrame  # latitude and longitude of all that the view must hold
    unplaced: int = 0  # sites and customers that are missing for want of coordinates
    scale: str = ""  # what the widest line stands for

    @property
    def legend(self) -> list[Key]:
        kinds = set(self.sites.kind)
        return [*(key for kind, key in SITES.items() if kind in kinds), *self.keys]

    def deck(self, borders_url: str, width: int, height: int) -> pydeck.Deck:
        """The map for a window of that size. The browser fetches the borders once, for all maps."""
        view = View.fitting(self.extent, width, height)
        land = pydeck.Layer(
            "GeoJsonLayer",
            borders_url,
            id="land",
            get_fill_color=_LAND,
            get_line_color=_BORDER,
            line_width_min_pixels=0.6,
        )
        marks = [_marks(f"marks-{n}", marks) for n, marks in enumerate(self.marks) if len(marks.rows)]
        controller = {"dragRotate": False, "touchRotate": False}
        return _CompactDeck(
            [land, *marks, *_sites(self.sites, view)],
            views=[pydeck.View("MapView", controller=controller, repeat=True)],
            initial_view_state=pydeck.ViewState(view.longitude, view.latitude, view.zoom, min_zoom=-1),
            map_provider=None,
            tooltip=_TOOLTIP,
        )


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


def _sites(sites: pd.DataFrame, view: View) -> list[pydeck.Layer]:
    if sites.empty:
        return []
    sites = sites.iloc[np.argsort(sites.kind.map(list(SITES).index).to_numpy(), kind="stable")]
    texts = [_label(name, remark) for name, remark in zip(sites.name, sites.remark, strict=True)]
    minor = sites.kind.isin(["candidate", "barycentre", "plant"])
    labels = place_labels(sites.assign(label=texts, important=~minor), view)
    at, tips = _positions(sites), [_inert(tip) for tip in sites.tip]
    layers = [_icons("leaders", [_leader(label, at[label.row]) for label in labels if label.apart], False)]
    for kind, key in reversed(SITES.items()):
        rows = np.flatnonzero(sites.kind == kind)
        icon = {"url": key.url, "width": 2 * SYMBOL_PIXELS, "height": 2 * SYMBOL_PIXELS}
        symbols = [{"p": at[row], "t": tips[row], "i": icon, "s": SYMBOL_PIXELS} for row in rows]
        layers.append(_icons(f"sites-{kind}", symbols, True))
    words = [
        {"p": at[label.row], "o": label.offset, "l": _inert(texts[label.row]), "t": tips[label.row]}
        for label in labels
    ]
    layers.append(
        pydeck.Layer(
            "TextLayer",
            words,
            id="labels",
            get_position="p",
            get_pixel_offset="o",
            get_text="l",
            get_size=LABEL_SIZE,
            get_color=list(bytes.fromhex(INK[1:])),
            character_set="'auto'",
            font_family="'Arial, Helvetica, sans-serif'",
            font_weight=600,
            font_settings={"fontSize": 2 * LABEL_SIZE},
            background=True,
            get_background_color=[255, 255, 255, 232],
            background_padding=[4, 2],
            background_border_radius=4,
            pickable=True,
        )
    )
    return [layer for layer in layers if layer.data]


def _icons(name: str, rows: list[dict[str, Any]], pickable: bool) -> pydeck.Layer:
    return pydeck.Layer(
        "IconLayer", rows, id=name, get_position="p", get_icon="i", get_size="s", pickable=pickable
    )


def _leader(label: Label, position: list[float]) -> dict[str, Any]:
    """A line from a site to its label. It is an image, so that it keeps its length in pixels at any zoom."""
    dx, dy = label.offset
    width, height, x, y = abs(dx) + 4, abs(dy) + 4, 2 - min(dx, 0), 2 - min(dy, 0)
    url = svg_url(f'<path d="M{x} {y}l{dx} {dy}" stroke="#71828B" stroke-width="1.3"/>', width, height)
    icon = {"url": url, "width": 2 * width, "height": 2 * height, "anchorX": 2 * x, "anchorY": 2 * y}
    return {"p": position, "i": icon, "s": height}


def _label(name: str, remark: str) -> str:
    name = " ".join(name.split())
    short = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
    return f"{short} ({remark})" if remark else short


def _positions(rows: pd.DataFrame, prefix: str = "") -> list[Any]:
    return rows[[f"{prefix}longitude", f"{prefix}latitude"]].to_numpy(float).round(4).tolist()


def _inert(text: str) -> str:
    """deck.gl evaluates a string that starts with @@. A character of no width in front prevents that."""
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("@@") else text
