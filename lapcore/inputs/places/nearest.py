"""The nearest of many places, for many points at once."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lapcore.modelling.study.distances import Floats, great_circle_km, unit_vectors

if TYPE_CHECKING:
    from scipy.spatial import KDTree

# Up to this many pairs of a point and a place, measuring them all is quicker than loading SciPy.
_FEW_PAIRS = 50_000_000


class PlaceIndex:
    """Places to search more than once. Of several at one spot, the first is the nearest."""

    def __init__(self, latitude: ArrayLike, longitude: ArrayLike) -> None:
        self._north, self._east = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
        self._vectors = unit_vectors(self._north, self._east)

    def nearest(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[NDArray[np.intp], Floats]:
        """For each point, the position of the nearest place and its distance in km."""
        lat, lon = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
        points = unit_vectors(lat, lon)
        if len(points) * max(len(self._vectors), 5_000) <= _FEW_PAIRS:  # a short row costs its call alone
            found = np.array([(self._vectors @ point).argmax() for point in points], dtype=np.intp)
        else:
            positions, tree = self._tree
            found = positions[tree.query(points)[1]]
        return found, great_circle_km(lat, lon, self._north[found], self._east[found])

    @cached_property
    def _tree(self) -> tuple[NDArray[np.intp], "KDTree"]:
        from scipy.spatial import KDTree

        first = np.flatnonzero(~pd.Index(self._north + 1j * self._east).duplicated())
        return first, KDTree(self._vectors[first], leafsize=64, balanced_tree=False, compact_nodes=False)


def nearest(
    latitude: ArrayLike, longitude: ArrayLike, place_latitude: ArrayLike, place_longitude: ArrayLike
) -> tuple[NDArray[np.intp], Floats]:
    """For each point, the position of the nearest place and its distance in km."""
    return PlaceIndex(place_latitude, place_longitude).nearest(latitude, longitude)
