"""The nearest of many places, for many points at once."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lapcore.modelling.study.distances import Floats, great_circle_km, unit_vectors

_POINTS_AT_ONCE = 256


def nearest(
    latitude: ArrayLike, longitude: ArrayLike, place_latitude: ArrayLike, place_longitude: ArrayLike
) -> tuple[NDArray[np.intp], Floats]:
    """For each point, the position of the nearest place and its distance in km."""
    lat, lon = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
    order = np.argsort(np.asarray(place_latitude), kind="stable")
    north, east = np.asarray(place_latitude)[order], np.asarray(place_longitude)[order]
    points, places = unit_vectors(lat, lon), unit_vectors(north, east)
    found = np.zeros(len(lat), dtype=np.intp)
    cells = np.floor(lat) * 1000 + np.floor(lon)
    by_cell = np.argsort(cells)
    for cell in np.split(by_cell, np.flatnonzero(np.diff(cells[by_cell])) + 1):
        for start in range(0, len(cell), _POINTS_AT_ONCE):
            rows = cell[start : start + _POINTS_AT_ONCE]
            found[rows] = _nearest_to_neighbours(points[rows], lat[rows[0]], places, north)
    return order[found], great_circle_km(lat, lon, north[found], east[found])


def _nearest_to_neighbours(
    points: Floats, latitude: float, places: Floats, north: Floats
) -> NDArray[np.intp]:
    """Look in ever wider circles around points that lie close together. `places` are sorted by `north`."""
    spread = np.degrees(np.arccos(min((points @ points[0]).min(), 1)))
    reach = 0.3
    while True:
        radius = min(reach + spread, 180)
        low, high = north.searchsorted([latitude - radius, latitude + radius])
        near = low + np.flatnonzero(places[low:high] @ points[0] >= np.cos(np.radians(radius)) - 1e-12)
        if len(near):
            closeness = points @ places[near].T
            if radius == 180 or closeness.max(axis=1).min() >= np.cos(np.radians(reach)):
                return near[closeness.argmax(axis=1)]
        reach *= 3
