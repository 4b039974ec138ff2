"""Great-circle distances, and barycentres in the ellipsoidal Mercator projection (EPSG:3395)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0088
_ECCENTRICITY = 0.0818191908426215  # WGS 84
_POLAR_LIMIT = 89.9  # the projection is infinite at the poles

Floats = NDArray[np.float64]


def great_circle_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Distances between points in degrees. The arguments broadcast."""
    a, b, c, d = (np.radians(np.asarray(angle, dtype=float)) for angle in (lat1, lon1, lat2, lon2))
    haversine = np.sin((c - a) / 2) ** 2 + np.cos(a) * np.cos(c) * np.sin((d - b) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Points on the unit sphere, one row each: nearness there is nearness on the Earth."""
    lat, lon = np.radians(np.asarray(latitude, dtype=float)), np.radians(np.asarray(longitude, dtype=float))
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def unwrap(longitude: ArrayLike) -> Floats:
    """Longitudes on their shortest common arc: those beyond the 180th meridian go on past 180."""
    lon = np.asarray(longitude, dtype=float)
    ordered = np.sort(lon)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return np.where(lon < ordered[np.argmax(gaps)], lon + 360, lon)


def barycentre(latitude: ArrayLike, longitude: ArrayLike, weight: ArrayLike) -> tuple[float, float]:
    """The weighted mean of the projected points, projected back. With no weight at all, weights are equal."""
    weights = np.asarray(weight, dtype=float)
    if weights.sum() <= 0:
        weights = np.ones_like(weights)
    counted = weights > 0
    lat = np.clip(np.asarray(latitude, dtype=float)[counted], -_POLAR_LIMIT, _POLAR_LIMIT)
    east = np.average(unwrap(np.asarray(longitude, dtype=float)[counted]), weights=weights[counted])
    north = np.average(_northing(np.radians(lat)), weights=weights[counted])
    return _latitude(float(north)), float(east - 360 if east > 180 else east)


def _northing(lat: Floats) -> Floats:
    return np.arctanh(np.sin(lat)) - _ECCENTRICITY * np.arctanh(_ECCENTRICITY * np.sin(lat))


def _latitude(northing: float) -> float:
    sine = np.tanh(northing)
    for _ in range(8):  # each pass gains more than two digits
        sine = np.tanh(northing + _ECCENTRICITY * np.arctanh(_ECCENTRICITY * sine))
    return float(np.degrees(np.arcsin(sine)))
