"""Offline estimates of the distance by road and ferry. docs/roads.md has the method and its error."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from lapcore.modelling.study import road_map
from lapcore.modelling.study.distances import EARTH_RADIUS_KM, Floats, great_circle_km, unit_vectors
from lapcore.modelling.study.road_map import STRAIT_KM, Kind

CIRCUITY = 1.3  # km by road for each km of straight line
# For each km on the map: the km driven, and the impedance, which a route minimises.
PER_KM = {
    Kind.MOTORWAY: (1.04, 1.0),
    Kind.ROAD: (1.04, 1.1),
    Kind.OVERLAND: (CIRCUITY, 2.0),
    Kind.FERRY: (1.0, 2.5),
}
_ACCESS_NODES, _ACCESS_KM = 6, 100
_BLEND_KM = 200  # the straight line's weight falls from all, at no distance, to none at this
_EXTREME_RATIO, _EXTREME_EXCESS_KM = 2.5, 100
# A weight is a whole number with the impedance in its high bits and the length in its low bits, both in
# decametres. One search thus finds the best route and its length, and sums are exact in any order.
_SHIFT = 2.0**24


class _Access(NamedTuple):
    """For each place, the nodes at which it may join the graph, and the weight of getting to each."""

    nodes: NDArray[np.intp]
    weights: Floats


def road_km(
    from_latitude: ArrayLike, from_longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    """Estimated km by road and ferry, with a row for each origin and a column for each destination.

    It is `inf` where no road or ferry joins the two, and NaN where a coordinate is missing. A pair's figure
    is the same both ways, is at least the great circle, and does not depend on the other places.
    """
    origins, rows = _distinct(from_latitude, from_longitude)
    destinations, columns = _distinct(to_latitude, to_longitude)
    km = np.full((len(rows), len(columns)), np.nan)
    if len(origins) and len(destinations):
        if len(origins) <= len(destinations):
            table = _table(origins, destinations)
        else:
            table = _table(destinations, origins).T
        km[np.ix_(rows >= 0, columns >= 0)] = table[np.ix_(rows[rows >= 0], columns[columns >= 0])]
    return km


def extreme_detour(road_km: ArrayLike, great_circle_km: ArrayLike) -> NDArray[np.bool_]:
    """The pairs to check: their route is so long that the map may lack a ferry or a bridge.

    A pair with no route, or no distance, is not one of them.
    """
    road, straight = np.asarray(road_km, dtype=float), np.asarray(great_circle_km, dtype=float)
    return np.isfinite(road) & (road > _EXTREME_RATIO * straight) & (road > straight + _EXTREME_EXCESS_KM)


def weights(kind: ArrayLike, km: Floats) -> Floats:
    """What the search adds up, for edges of these kinds and lengths on the map."""
    driven, impedance = np.array([PER_KM[each] for each in Kind]).T[:, np.asarray(kind)]
    return np.ceil(100 * km * impedance) * _SHIFT + np.ceil(100 * km * driven)


def _distinct(latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct places, and which of them each given one is: -1 where it has no coordinates."""
    places = np.column_stack([np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)])
    known = np.isfinite(places).all(axis=1)
    which = np.full(len(places), -1)
    distinct, which[known] = np.unique(places[known], axis=0, return_inverse=True)
    return distinct, which


def _table(few: Floats, many: Floats) -> Floats:
    targets = _access(many)
    routed = np.array([_routed(*source, targets) for source in zip(*_access(few), strict=True)])
    straight = great_circle_km(few[:, :1], few[:, 1:], many[:, 0], many[:, 1])
    km = np.maximum(routed, straight)
    near = np.nonzero(straight < _BLEND_KM)
    wet = road_map.water().km_between(few[near[0]], many[near[1]])
    km[near] = _blended(km[near], straight[near], wet)
    return km


def _blended(routed: Floats, straight: Floats, wet: Floats) -> Floats:
    guess = CIRCUITY * straight
    joined = np.isfinite(routed)
    share = np.where(wet > 0, 0, 1 - straight / _BLEND_KM)
    mixed = share * guess + (1 - share) * np.where(joined, routed, 0)
    return np.where(joined, mixed, np.where(wet <= STRAIT_KM, guess, np.inf))


def _access(places: Floats) -> _Access:
    graph, (tree, ashore) = road_map.graph(), _nodes_ashore()
    chord, nearest = tree.query(unit_vectors(*places.T), _ACCESS_NODES)
    nodes, km = ashore[nearest], chord * EARTH_RADIUS_KM
    wet = np.full(km.shape, np.inf)
    near = np.nonzero(km <= _ACCESS_KM)
    wet[near] = road_map.water().km_between(places[near[0]], graph.places[nodes[near]])
    usable = wet <= np.minimum(wet.min(axis=1, keepdims=True), STRAIT_KM)
    return _Access(nodes, np.where(usable, weights(Kind.OVERLAND, km), np.inf))


def _routed(nodes: NDArray[np.intp], to_nodes: Floats, targets: _Access) -> Floats:
    """The length of the best route from one place to each target."""
    matrix = _matrix()
    usable = np.isfinite(to_nodes)
    size = matrix.shape[0] + 1
    with_place = csr_array(
        (
            np.append(matrix.data, to_nodes[usable]),
            np.append(matrix.indices, nodes[usable].astype(np.int32)),
            np.append(matrix.indptr, np.int32(matrix.nnz + usable.sum())),
        ),
        shape=(size, size),
    )
    best = (dijkstra(with_place, indices=size - 1)[targets.nodes] + targets.weights).min(axis=1)
    return np.mod(best, _SHIFT, out=best, where=np.isfinite(best)) / 100


@cache
def _matrix() -> csr_array:
    graph = road_map.graph()
    first, second = np.concatenate([graph.ends, graph.ends[:, ::-1]]).astype(np.int32).T
    size = len(graph.places)
    return csr_array((np.tile(weights(graph.kind, graph.km), 2), (first, second)), shape=(size, size))


@cache
def _nodes_ashore() -> tuple[KDTree, NDArray[np.intp]]:
    graph = road_map.graph()
    ashore = np.flatnonzero(graph.ashore)
    return KDTree(unit_vectors(*graph.places[ashore].T), balanced_tree=False), ashore
