"""Where a map looks, and how large its symbols can be there."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from lapcore.modelling.study.distances import Floats, unwrap
from lapcore.views.maps.symbols import SYMBOL_PIXELS

_WORLD_PIXELS = 512  # the width of the world at zoom 0
_MARGIN = 26
_CLOSEST_ZOOM = 8.0
_SMALLEST_SYMBOL = 16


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

    @property
    def world_pixels(self) -> float:
        return _WORLD_PIXELS * 2**self.zoom

    def pixels(self, places: pd.DataFrame) -> tuple[Floats, Floats]:
        """From the window's top left corner."""
        scale = self.world_pixels
        east = ((places.longitude.to_numpy(float) - self.longitude + 180) % 360 - 180) / 360
        north = _northing(places.latitude) - _northing(self.latitude)
        return self.width / 2 + east * scale, self.height / 2 - north * scale


def symbol_size(places: pd.DataFrame, view: View) -> int:
    """In pixels: smaller where symbols of full size would cover one another."""
    spots = np.unique(np.column_stack(view.pixels(places)), axis=0)
    if len(spots) < 2:
        return SYMBOL_PIXELS
    nearest = KDTree(spots).query(spots, k=2)[0][:, 1]
    return int(np.clip(1.4 * np.median(nearest), _SMALLEST_SYMBOL, SYMBOL_PIXELS))


def _northing(latitude: ArrayLike) -> Floats:
    """As a share of the world's width."""
    return np.arcsinh(np.tan(np.radians(np.clip(np.asarray(latitude, dtype=float), -85, 85)))) / (2 * np.pi)
