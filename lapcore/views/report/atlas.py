"""The dashboard's maps as plain shapes on a flat window, for the deck and the web page to draw."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from lapcore.analysis import narrative
from lapcore.analysis.comparison import Comparison
from lapcore.analysis.formats import counted, shortened
from lapcore.analysis.site_changes import CLOSES, OPENS, SEASONAL
from lapcore.geo.borders import rings
from lapcore.geo.sphere import Floats
from lapcore.views.maps import network_maps
from lapcore.views.maps_deck import MapChart, Marks, by_importance
from lapcore.views.maps_labels import Label, label_text, place_labels
from lapcore.views.maps_places import AT, placed
from lapcore.views.maps_symbols import SYMBOL_PIXELS
from lapcore.views.maps_view import View, symbol_size

WIDTH, HEIGHT = 600, 450
LAND, BORDER, SEA = "#FFFFFF", "#C5D0D6", "#E8F0F4"
_LONGEST_LABEL = 28
_MINOR = ["candidate", "plant"]
_MOST_CANDIDATES = 8  # more would bury the sites that matter
_CROWDED = 0.09  # sites within this share of the window's width of each other get a closer look
_FINEST = 0.7  # pixels between two points of a coast


@dataclass(frozen=True, eq=False)
class Drawing:
    """Positions are pixels from the top left corner of a window of WIDTH by HEIGHT."""

    land: list[Floats]  # closed outlines
    marks: list[Marks]  # their rows have x, y, size and maybe tip; those of lines also to_x and to_y
    sites: pd.DataFrame  # x, y, kind, label, tip; the most important first
    labels: list[Label]
    symbol_scale: float  # below 1 where the sites crowd

    @classmethod
    def of(cls, chart: MapChart, view: View, land: list[Floats]) -> Self:
        sites = by_importance(_within(chart.sites, view))
        labels = list(map(label_text, sites.name, sites.remark))
        sites = sites.assign(label=labels, important=~sites.kind.isin(_MINOR))
        symbol = symbol_size(sites, view)
        marks = [
            replace(
                marks,
                rows=_lines(marks.rows, view) if "to_latitude" in marks.rows else _within(marks.rows, view),
            )
            for marks in chart.marks
        ]
        shown = [each for each in marks if len(each.rows)]
        return cls(land, shown, sites, place_labels(sites, view, symbol), symbol / SYMBOL_PIXELS)


@dataclass(frozen=True, eq=False)
class MapPlate:
    """A map of each plan, on one view."""

    finding: str
    note: str
    charts: dict[str, MapChart]
    drawings: dict[str, Drawing]
    captions: dict[str, str]


def map_plates(comparison: Comparison) -> list[MapPlate]:
    """The whole network, and a close-up where changing sites crowd. There is no map without coordinates."""
    charts = network_maps(comparison.sides)
    last = charts[comparison.names[1]]
    if last.extent.empty:
        return []
    unplaced = (
        f"Left out for want of coordinates: {counted(last.unplaced, 'place')}." if last.unplaced else ""
    )
    note = f"{last.scale} {unplaced}".strip()
    if (last.sites.kind == "candidate").sum() > _MOST_CANDIDATES:
        note += " Candidates that are not opened are not drawn."
        charts = {
            name: replace(chart, sites=chart.sites.query("kind != 'candidate'"))
            for name, chart in charts.items()
        }

    def plate(view: View, around: str = "") -> MapPlate:
        land = _land(view)
        drawings = {name: Drawing.of(chart, view, land) for name, chart in charts.items()}
        opened = {name: set(result.open_sites) for name, result in comparison.sides.items()}
        if around:
            opened = {name: names & set(drawings[name].sites.name) for name, names in opened.items()}
        counts = {name: len(names) for name, names in opened.items()}
        captions = {name: f"{name}: {counted(count, 'warehouse')}" for name, count in counts.items()}
        return MapPlate(narrative.footprint(counts, around), note, charts, drawings, captions)

    whole = View.fitting(last.extent, WIDTH, HEIGHT)
    changes = comparison.site_changes
    sites = placed(pd.concat([chart.sites for chart in charts.values()])).drop_duplicates("name")
    sites = sites[~sites.kind.isin(_MINOR) | sites.name.isin(comparison.to_be.open_sites)]
    changing = sites.name.isin(changes.index[changes.change.isin([CLOSES, OPENS, SEASONAL])]).to_numpy()
    close_up = _close_up(sites, changing, whole)
    return [plate(whole), *([plate(*close_up)] if close_up else [])]


def _close_up(sites: pd.DataFrame, changing: np.ndarray, whole: View) -> tuple[View, str] | None:
    """A view of the crowd in which most sites change, named after a CDC in it, or else its middle."""
    x, y = whole.pixels(sites)
    near = np.hypot(x[:, None] - x, y[:, None] - y) < _CROWDED * WIDTH
    changes = (near & changing).sum(axis=1) * (changing & (near.sum(axis=1) > 2))
    if not changes.any():
        return None
    view = View.fitting(sites[near[changes.argmax()]][AT], WIDTH, HEIGHT)
    x, y = view.pixels(sites)
    hubs = near[changes.argmax()] & (sites.kind == "cdc").to_numpy()
    named = hubs if hubs.any() else changing
    middle = sites.name[named].iloc[np.hypot(x - WIDTH / 2, y - HEIGHT / 2)[named].argmin()]
    # Stepping back leaves room for the sites' customers.
    return replace(view, zoom=min(view.zoom - 0.5, whole.zoom + 3)), shortened(middle, _LONGEST_LABEL)


def _within(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    x, y = view.pixels(rows)
    edge = rows.get("size", 10)
    return rows.assign(x=x, y=y)[(x >= edge) & (x <= WIDTH - edge) & (y >= edge) & (y <= HEIGHT - edge)]


def _world_width(view: View) -> float:
    x, _ = view.pixels(pd.DataFrame({"latitude": 0.0, "longitude": [view.longitude, view.longitude + 90]}))
    return 4 * float(x[1] - x[0])


def _lines(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """The part of each line that is in the window. A line takes the short way round the world."""
    world = _world_width(view)
    start = np.column_stack(view.pixels(rows))
    step = (
        np.column_stack(view.pixels(rows.assign(latitude=rows.to_latitude, longitude=rows.to_longitude)))
        - start
    )
    step[:, 0] = (step[:, 0] + world / 2) % world - world / 2
    step[step == 0] = 1e-9
    arrives_beyond = np.round((start[:, 0] + step[:, 0] - WIDTH / 2) / world)
    parts = []
    for laps, chosen in ((0 * arrives_beyond, True), (arrives_beyond, arrives_beyond != 0)):
        origin = start - np.outer(laps, [world, 0])
        edges = np.stack([-origin / step, ([WIDTH, HEIGHT] - origin) / step])
        enters, leaves = edges.min(axis=0).max(axis=1).clip(min=0), edges.max(axis=0).min(axis=1).clip(max=1)
        (x, y), (to_x, to_y) = ((origin + share[:, None] * step).T for share in (enters, leaves))
        parts.append(rows.assign(x=x, y=y, to_x=to_x, to_y=to_y)[(enters < leaves) & chosen])
    return pd.concat(parts)


def _land(view: View) -> list[Floats]:
    world, outlines = _world_width(view), rings()
    points = np.concatenate(outlines)
    _, y = view.pixels(pd.DataFrame(points, columns=["longitude", "latitude"]))
    x = WIDTH / 2 + (points[:, 0] - view.longitude) / 360 * world
    found = []
    for ring in np.split(np.column_stack([x, y]), np.cumsum([len(outline) for outline in outlines])[:-1]):
        for shift in (-world, 0, world):
            moved = ring + np.array([shift, 0])
            if (moved.max(axis=0) > 0).all() and (moved.min(axis=0) < [WIDTH, HEIGHT]).all():
                cells = np.round(moved / _FINEST)
                cut = _cut(moved[(cells != np.roll(cells, 1, axis=0)).any(axis=1)])
                found += [cut] * (len(cut) > 2)
    return found


def _cut(ring: Floats) -> Floats:
    """An outline cut to the window, one edge after another (Sutherland and Hodgman)."""
    for axis, edge, inward in ((0, 0, 1), (0, WIDTH, -1), (1, 0, 1), (1, HEIGHT, -1)):
        depth = inward * (ring[:, axis] - edge)
        following, inside = np.roll(ring, -1, axis=0), depth >= 0
        crosses = inside != np.roll(inside, -1)
        share = depth / np.where(crosses, depth - np.roll(depth, -1), 1)
        crossing = ring + share[:, None] * (following - ring)
        ring = np.stack([ring, crossing], axis=1)[np.column_stack([inside, crosses])]
    return ring
