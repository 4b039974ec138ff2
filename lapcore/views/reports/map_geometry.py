"""The dashboard's maps as plain shapes on a flat window, for the deck and the web page to draw."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from lapcore.inputs.places.borders import rings
from lapcore.modelling.study.distances import Floats
from lapcore.views.maps.arrows import arrowheads
from lapcore.views.maps.deckgl import MapChart, Marks, by_importance, is_important
from lapcore.views.maps.labels import Label, label_text, place_labels
from lapcore.views.maps.symbols import SYMBOL_PIXELS
from lapcore.views.maps.view import View, symbol_size

WIDTH, HEIGHT = 600, 450
LAND, BORDER, SEA = "#FFFFFF", "#C5D0D6", "#E8F0F4"
_FINEST = 0.7  # pixels between two points of a coast


@dataclass(frozen=True, eq=False)
class Drawing:
    """Positions are pixels from the top left corner of a window of WIDTH by HEIGHT."""

    land: list[Floats]  # closed outlines
    marks: list[Marks]  # rows have x, y, size and maybe tip; lines to_x and to_y; arrowheads corners
    sites: pd.DataFrame  # x, y, kind, label, tip; the most important first
    labels: list[Label]
    symbol_scale: float  # below 1 where the sites crowd

    @classmethod
    def of(cls, chart: MapChart, view: View, land: list[Floats]) -> Self:
        sites = by_importance(_within(chart.sites, view))
        labels = list(map(label_text, sites.name, sites.remark))
        sites = sites.assign(label=labels, important=is_important(sites))
        symbol = symbol_size(sites, view)
        marks = [
            replace(
                marks,
                rows=_lines(marks.rows, view) if "to_latitude" in marks.rows else _within(marks.rows, view),
            )
            for marks in chart.marks
        ]
        marks += [
            replace(lines, rows=_within(arrowheads(lines.rows, view), view), opacity=1)
            for lines in chart.marks
            if lines.directed
        ]
        shown = [each for each in marks if len(each.rows)]
        return cls(land, shown, sites, place_labels(sites, view, symbol), symbol / SYMBOL_PIXELS)


def _within(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    x, y = view.pixels(rows)
    edge = rows.get("size", 10)
    return rows.assign(x=x, y=y)[(x >= edge) & (x <= WIDTH - edge) & (y >= edge) & (y <= HEIGHT - edge)]


def _lines(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    """The part of each line that is in the window. A line takes the short way round the world."""
    world = view.world_pixels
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


def land_in(view: View) -> list[Floats]:
    world, outlines = view.world_pixels, rings()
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
