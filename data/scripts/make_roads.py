"""Make data/roads/ from Natural Earth's 1:10m roads, land and lakes, as conda-forge has them.

micromamba create -y -p natural-earth -c conda-forge --no-deps cartopy_offlinedata=0.25.0
pip install pillow pyshp shapely
python -m data.scripts.make_roads natural-earth/share/cartopy/shapefiles/natural_earth

Gaps are mended by rule alone: nothing here names a place.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import ConvexHull, KDTree

from data.scripts.road_lines import land_grid, pieces
from lapcore.modelling.study.distances import EARTH_RADIUS_KM, Floats, great_circle_km, unit_vectors
from lapcore.modelling.study.road_map import CELLS_PER_DEGREE, FOLDER, STRAIT_KM, Graph, Kind, Water
from lapcore.modelling.study.roads import weights

FILL_KM = 40  # land this far from any node gets one
LONGEST_LINK_KM = 120
PORT_KM = 10  # a ferry route that ends this near to land calls there

Pairs = NDArray[np.intp]


def mapped(found: Floats, water: Water) -> Graph:
    """The roads and ferries as they are drawn."""
    places, ends = np.unique(found[:, :4].reshape(-1, 2).round(3), axis=0, return_inverse=True)
    ends, kind = ends.reshape(-1, 2), found[:, 5].astype(int)
    ashore = water.at(*places.T) == 0
    ashore[ends[kind != Kind.FERRY]] = True
    km = np.maximum(found[:, 4], _km(places, ends))
    return Graph(places, ashore, ends, km, kind)


def filled(graph: Graph, land: NDArray[np.bool_]) -> Graph:
    """Add a node on each island without one, and wherever land is far from any."""
    landmass, _ = ndimage.label(land, np.ones((3, 3)))
    # The candidates: a coarse grid, and one cell of each landmass in each block along the shore.
    block = CELLS_PER_DEGREE // 5
    rows, columns = np.nonzero(land & ~ndimage.binary_erosion(land))
    keys = np.column_stack([landmass[rows, columns], rows // block, columns // block])
    shore = np.column_stack([rows, columns])[np.unique(keys, axis=0, return_index=True)[1]]
    cells = np.vstack([shore, np.argwhere(land[::block, ::block]) * block])
    candidates = ((cells + 0.5) / CELLS_PER_DEGREE - [90, 180]).round(3)
    nodes = graph.places[graph.ashore]
    node_cells = ((nodes + np.array([90, 180])) * CELLS_PER_DEGREE).astype(int) % land.shape

    def apart(places: Floats, at: Pairs) -> Floats:
        """Points in km, with a fourth axis that keeps landmasses far from one another."""
        return np.column_stack([unit_vectors(*places.T) * EARTH_RADIUS_KM, 1000.0 * landmass[*at.T]])

    points = apart(candidates, cells)
    wanted = KDTree(apart(nodes, node_cells)).query(points, distance_upper_bound=FILL_KM)[0] > FILL_KM
    tree, chosen = KDTree(points), []
    for number in np.flatnonzero(wanted):
        if wanted[number]:
            chosen.append(number)
            wanted[tree.query_ball_point(points[number], FILL_KM)] = False
    return replace(
        graph,
        places=np.vstack([graph.places, candidates[chosen]]),
        ashore=np.append(graph.ashore, np.ones(len(chosen), dtype=bool)),
    )


def linked(graph: Graph, water: Water) -> Graph:
    """Link neighbouring nodes over land, and the ends of ferry routes to the shore."""
    ashore = np.flatnonzero(graph.ashore)
    points = unit_vectors(*graph.places.T)
    # The hull of points on a sphere is their Delaunay triangulation.
    triangles = ashore[ConvexHull(points[ashore], qhull_options="QJ").simplices]
    pairs = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    pairs = pairs[_km(graph.places, pairs) <= LONGEST_LINK_KM]
    graph = _with(graph, pairs[_wet(graph, pairs, water) == 0], Kind.OVERLAND)

    afloat = np.flatnonzero(~graph.ashore)
    nearest = ashore[KDTree(points[ashore]).query(points[afloat], 4)[1]]
    pairs = np.column_stack([np.repeat(afloat, 4), nearest.ravel()])
    pairs = pairs[_km(graph.places, pairs) <= LONGEST_LINK_KM]
    return _with(graph, pairs[_wet(graph, pairs, water) <= PORT_KM], Kind.OVERLAND)


def with_straits(graph: Graph, water: Water) -> Graph:
    """Give each part that is still cut off one ferry, over a strait, to a larger part.

    Since it gets only one, no islet becomes a stepping stone between two larger parts.
    """
    _, part = connected_components(_matrix(graph), directed=False)
    rank = np.argsort(np.argsort(np.bincount(part), kind="stable"))[part]
    tree = KDTree(unit_vectors(*graph.places.T) * EARTH_RADIUS_KM)
    pairs = tree.query_pairs(LONGEST_LINK_KM, output_type="ndarray")
    pairs = pairs[(part[pairs[:, 0]] != part[pairs[:, 1]]) & graph.ashore[pairs].all(axis=1)]
    pairs = np.take_along_axis(pairs, np.argsort(rank[pairs]), axis=1)
    wet = _wet(graph, pairs, water)
    pairs, wet = pairs[wet <= STRAIT_KM], wet[wet <= STRAIT_KM]
    # To the largest part in reach, by the shortest way, with water counted double.
    pairs = pairs[np.lexsort([*pairs.T, _km(graph.places, pairs) + wet, -rank[pairs[:, 1]]])]
    return _with(graph, pairs[np.unique(part[pairs[:, 0]], return_index=True)[1]], Kind.FERRY)


def pruned(graph: Graph) -> Graph:
    """Drop loops, and edges that no best route takes."""
    weight, ends = weights(graph.kind, graph.km), np.sort(graph.ends)
    order = np.argsort(weight, kind="stable")
    keep = order[np.unique(ends[order], axis=0, return_index=True)[1]]
    keep = keep[ends[keep, 0] != ends[keep, 1]]
    graph = replace(graph, ends=ends[keep], km=graph.km[keep], kind=graph.kind[keep])
    matrix, weight = _matrix(graph), weight[keep]
    links = np.flatnonzero(graph.kind == Kind.OVERLAND)
    needed = np.ones(len(weight), dtype=bool)
    # Search one tile at a time. A better way outside its margin is missed, which only keeps a link.
    tiles = np.floor(graph.places / 2)
    for tile in np.unique(tiles[graph.ends[links, 0]], axis=0):
        around = np.flatnonzero((np.abs(tiles - tile) <= 1).all(axis=1))
        inside = links[(tiles[graph.ends[links, 0]] == tile).all(axis=1)]
        inside = inside[np.isin(graph.ends[inside, 1], around)]
        first, second = np.searchsorted(around, graph.ends[inside]).T
        sources, source = np.unique(first, return_inverse=True)
        best = dijkstra(matrix[around][:, around], directed=False, indices=sources)
        needed[inside] = best[source, second] >= weight[inside]
    return replace(graph, ends=graph.ends[needed], km=graph.km[needed], kind=graph.kind[needed])


def save(graph: Graph, water: Water) -> None:
    """Write both files. Nodes are sorted by place, and numbers stored as differences, which pack well."""
    latitude, longitude = graph.places.T
    order = np.lexsort([latitude, longitude, np.floor(latitude)])
    ends = np.sort(np.argsort(order)[graph.ends])
    edges = np.lexsort(ends.T[::-1])
    first, second = ends[edges].T
    FOLDER.mkdir(exist_ok=True)
    np.savez_compressed(
        FOLDER / "graph.npz",
        millidegree_steps=np.diff(np.rint(graph.places[order].T * 1000), prepend=0).astype(
            np.int32, order="C"
        ),
        ashore=graph.ashore[order],
        first_steps=np.diff(first, prepend=0).astype(np.int32),
        second_less_first=(second - first).astype(np.int32),
        decametres=np.ceil(graph.km[edges] * 100).astype(np.int32),
        kind=graph.kind[edges].astype(np.uint8),
    )
    np.savez_compressed(FOLDER / "water.npz", bits=water.bits)


def _km(places: Floats, pairs: Pairs) -> Floats:
    return great_circle_km(*places[pairs[:, 0]].T, *places[pairs[:, 1]].T)


def _wet(graph: Graph, pairs: Pairs, water: Water) -> Floats:
    return water.km_between(graph.places[pairs[:, 0]], graph.places[pairs[:, 1]])


def _with(graph: Graph, pairs: Pairs, kind: Kind) -> Graph:
    return replace(
        graph,
        ends=np.vstack([graph.ends, pairs]),
        km=np.append(graph.km, _km(graph.places, pairs)),
        kind=np.append(graph.kind, np.full(len(pairs), kind)),
    )


def _matrix(graph: Graph) -> csr_array:
    return csr_array((weights(graph.kind, graph.km), tuple(graph.ends.T)), shape=(len(graph.places),) * 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds Natural Earth's `cultural` and `physical` folders")
    folder = parser.parse_args().folder
    land = land_grid(folder)
    water = Water(np.packbits(~land, axis=1, bitorder="little"))
    graph = pruned(with_straits(linked(filled(mapped(pieces(folder), water), land), water), water))
    save(graph, water)
    counts = ", ".join(f"{(graph.kind == kind).sum():,} {kind.name.lower()}" for kind in Kind)
    print(f"{len(graph.places):,} nodes; edges: {counts}")


if __name__ == "__main__":
    main()
