"""Where a map looks, and where its labels go so that none covers another."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lapcore.geo.sphere import Floats, unwrap

LABEL_SIZE = 13
_WORLD_PIXELS = 512  # the width of the world at zoom 0
_MARGIN = 34
_CLOSEST_ZOOM = 8.0
_LABEL_HEIGHT = 20
_SYMBOL_REACH = 10
_DISTANCES = (13, 30, 48, 68, 92, 120)
_ANGLES = (0, 180, 90, 270, 35, 325, 145, 215, 62, 298, 118, 242)

Box = tuple[float, float, float, float]  # left, top, right, bottom


@dataclass(frozen=True)
class View:
    """A window of `width` by `height` pixels on the Web Mercator map."""

    latitude: float
    longitude: float
    zoom: float
    width: int
    height: int

    @classmethod
    def fitting(cls, places: pd.DataFrame, width: int, height: int) -> Self:
        """The closest view that holds all the places, across the 180th meridian if that is closer."""
        x, y = unwrap(places.longitude) / 360, _northing(places.latitude)
        scale = min(
            (width - 2 * _MARGIN) / max(np.ptp(x), 1e-9), (height - 2 * _MARGIN) / max(np.ptp(y), 1e-9)
        )
        zoom = min(math.log2(scale / _WORLD_PIXELS), _CLOSEST_ZOOM)
        latitude = math.degrees(math.atan(math.sinh(math.pi * (y.min() + y.max()))))
        longitude = (180 * (x.min() + x.max()) + 180) % 360 - 180
        return cls(round(latitude, 5), round(float(longitude), 5), round(zoom, 3), width, height)

    def pixels(self, places: pd.DataFrame) -> tuple[Floats, Floats]:
        """From the window's top left corner."""
        scale = _WORLD_PIXELS * 2**self.zoom
        east = ((places.longitude.to_numpy(float) - self.longitude + 180) % 360 - 180) / 360
        north = _northing(places.latitude) - _northing(self.latitude)
        return self.width / 2 + east * scale, self.height / 2 - north * scale


@dataclass(frozen=True)
class Label:
    """A label whose centre is `offset` pixels from its place. One that is `apart` needs a line to it."""

    row: int
    offset: tuple[int, int]
    box: Box
    apart: bool


def place_labels(places: pd.DataFrame, view: View) -> list[Label]:
    """A free spot for each `label`, first come first served. One that finds none is left to the tooltip.

    A label that is not `important` stays next to its place. Zooming in only moves labels further apart.
    """
    xs, ys = view.pixels(places)
    taken: list[Box] = [_box(x, y, 2 * _SYMBOL_REACH, 2 * _SYMBOL_REACH) for x, y in zip(xs, ys, strict=True)]
    labels = []
    for row, (text, important, x, y) in enumerate(zip(places.label, places.important, xs, ys, strict=True)):
        if not text:
            continue
        in_view = 0 <= x <= view.width and 0 <= y <= view.height
        width, others = _text_width(text), np.array(taken)
        for dx, dy, distance in _spots(width, _DISTANCES if important else _DISTANCES[:1]):
            left, top, right, bottom = box = _box(x + dx, y + dy, width, _LABEL_HEIGHT)
            if in_view and (left < 2 or top < 2 or right > view.width - 2 or bottom > view.height - 2):
                continue
            covers = (
                (others[:, 0] < right)
                & (others[:, 2] > left)
                & (others[:, 1] < bottom)
                & (others[:, 3] > top)
            )
            if not covers.any():
                taken.append(box)
                labels.append(Label(row, (dx, dy), box, distance > _DISTANCES[0]))
                break
    return labels


def _spots(width: float, distances: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    for distance in distances:
        for angle in map(math.radians, _ANGLES):
            east, north = math.cos(angle), math.sin(angle)
            # The label's nearest edge, not its centre, is at the distance.
            dx = east * distance + max(-1, min(1, 2 * east)) * width / 2
            dy = north * distance + max(-1, min(1, 2 * north)) * _LABEL_HEIGHT / 2
            yield round(dx), -round(dy), distance


def _box(x: float, y: float, width: float, height: float) -> Box:
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _text_width(text: str) -> float:
    """An estimate, on the wide side: the server does not know the browser's font."""

    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%":
            return 1.0
        return 0.33 if letter in " .,:;'()!|fijlrtI-" else 0.74 if letter.isupper() else 0.6

    return LABEL_SIZE * sum(map(ems, text)) + 10


def _northing(latitude: ArrayLike) -> Floats:
    """As a share of the world's width."""
    return np.arcsinh(np.tan(np.radians(np.clip(np.asarray(latitude, dtype=float), -85, 85)))) / (2 * np.pi)
