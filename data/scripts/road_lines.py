"""Natural Earth's shapefiles as grids of land and of towns, and as lines that meet only at their ends."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import shapefile
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from lapcore.modelling.study.distances import Floats, great_circle_km
from lapcore.modelling.study.road_map import BUILT_UP_CELLS_PER_DEGREE, CELLS_PER_DEGREE, Kind

SNAP_DEGREES = 0.02  # an end this near to another line touches it
LONGEST_EDGE_KM = 25
SHORTEST_SPUR_KM = 1
BUILT_UP_SPREAD_DEGREES = 0.5

Lines = NDArray[np.object_]
# The two ends, as latitude and longitude, the length in km, the kind, and whether the start is only
# a point along the way, and no junction or end.
Piece = tuple[float, float, float, float, float, int, bool]


def land_grid(folder: Path) -> NDArray[np.bool_]:
    """True for each cell that holds any land. A shore counts as land, so narrow water vanishes."""
    lakes = [(ring, not inside) for ring, inside in _rings(folder / "physical" / "ne_10m_lakes")]
    return _painted([*_rings(folder / "physical" / "ne_10m_land"), *lakes], outlined=True)


def built_up_percent(folder: Path, land: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """On a coarser grid, how much of the land around each cell is urban."""
    urban = _painted(_rings(folder / "cultural" / "ne_10m_urban_areas"), outlined=False) & land
    block = CELLS_PER_DEGREE // BUILT_UP_CELLS_PER_DEGREE

    def around(grid: NDArray[np.bool_]) -> Floats:
        coarse = grid.reshape(len(grid) // block, block, -1, block).mean(axis=(1, 3))
        spread = BUILT_UP_SPREAD_DEGREES * BUILT_UP_CELLS_PER_DEGREE
        return ndimage.gaussian_filter(coarse, spread, mode=("nearest", "wrap"))

    return np.rint(100 * around(urban) / np.maximum(around(land), 0.01)).astype(np.uint8)


def pieces(folder: Path) -> Floats:
    """A `Piece` for each stretch of road or ferry route."""
    roads, ferries = [], []
    for each in _reader(folder / "cultural" / "ne_10m_roads").iterShapeRecords():
        is_ferry = "Ferry" in each.record["featurecla"] + each.record["type"]
        (ferries if is_ferry else roads).extend(map(shapely.LineString, _parts(each.shape)))
    return np.array([*_road_pieces(np.array(roads)), *_ferry_pieces(np.array(ferries))])


def _reader(path: Path) -> shapefile.Reader:
    return shapefile.Reader(path, encodingErrors="replace")


def _parts(shape: shapefile.Shape) -> list[Floats]:
    return [part for part in np.split(np.array(shape.points), shape.parts[1:]) if len(part) > 1]


def _rings(path: Path) -> list[tuple[Floats, bool]]:
    """Each ring of the polygons, and whether what it encloses is inside them: false for a hole."""
    rings = [ring for shape in _reader(path).iterShapes() for ring in _parts(shape)]
    return [(ring, shapefile.signed_area(ring.tolist()) < 0) for ring in rings]


def _painted(rings: list[tuple[Floats, bool]], *, outlined: bool) -> NDArray[np.bool_]:
    image = Image.new("1", (360 * CELLS_PER_DEGREE, 180 * CELLS_PER_DEGREE))
    draw = ImageDraw.Draw(image)
    cells = [
        (np.floor((ring + np.array([180, 90])) * CELLS_PER_DEGREE).ravel().tolist(), value)
        for ring, value in sorted(rings, key=lambda each: -abs(shapefile.signed_area(each[0].tolist())))
    ]
    for ring, value in cells:  # the largest first, so that what lies inside is painted over it
        draw.polygon(ring, fill=value)
    for ring, _ in cells if outlined else []:
        draw.line(ring, fill=1)
    return np.array(image)


def _road_pieces(roads: Lines) -> list[Piece]:
    """Roads, joined where they cross or nearly touch, and cut into equal stretches between junctions."""
    noded = shapely.union_all(np.concatenate([roads, _connectors(roads)]), grid_size=0.001)
    found: list[Piece] = []
    for road in shapely.get_parts(shapely.line_merge(_without_spurs(shapely.line_merge(noded)))):
        points = shapely.get_coordinates(road)
        found += _cut(points, 0, _along(points)[-1], points[[0, -1]], Kind.ROAD)
    return found


def _cut(points: Floats, from_km: float, to_km: float, ends: Floats, kind: Kind) -> list[Piece]:
    """Equal pieces of a line between two marks along it, at which it has these ends."""
    count = max(int(np.ceil((to_km - from_km) / LONGEST_EDGE_KM)), 1)
    marks, along = np.linspace(from_km, to_km, count + 1), _along(points)
    stops = np.column_stack([np.interp(marks, along, points[:, axis]) for axis in (0, 1)])
    stops[[0, -1]] = ends
    km = (to_km - from_km) / count
    return [(*start, *end, km, kind, n > 0) for n, (start, end) in enumerate(pairwise(stops[:, ::-1]))]


def _near_ends(lines: Lines) -> tuple[Lines, NDArray[np.intp]]:
    """Each end that nearly touches another line, and that line's number."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    end, line = shapely.STRtree(lines).query(ends, "dwithin", SNAP_DEGREES)
    other = end % len(lines) != line
    return ends[end[other]], line[other]


def _connectors(roads: Lines) -> Lines:
    """A stub from each loose end across the roads that it nearly touches."""
    ends, line = _near_ends(roads)
    start, foot = (
        shapely.get_coordinates(shapely.shortest_line(ends, roads[line])).reshape(-1, 2, 2).swapaxes(0, 1)
    )
    gap = np.linalg.norm(foot - start, axis=1)
    touching = set(map(tuple, start[gap == 0]))
    loose = np.array([tuple(point) not in touching for point in start])
    beyond = foot[loose] + (foot - start)[loose] / gap[loose, None] * 0.002
    return shapely.linestrings(np.stack([start[loose], beyond], axis=1))


def _without_spurs(network: shapely.Geometry) -> shapely.Geometry:
    lines = shapely.get_parts(network)
    ends = shapely.get_coordinates(
        np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    )
    _, node, degree = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    dead_end = (degree[node] == 1).reshape(2, -1).any(axis=0)
    short = np.array([_along(shapely.get_coordinates(line))[-1] < SHORTEST_SPUR_KM for line in lines])
    return shapely.multilinestrings(lines[~(dead_end & short)])


def _along(points: Floats) -> Floats:
    """The km from a line's start to each of its points, which are rows of longitude and latitude."""
    return np.append(0, np.cumsum(great_circle_km(*points[:-1, ::-1].T, *points[1:, ::-1].T)))


def _ferry_pieces(ferries: Lines) -> list[Piece]:
    """Ferry routes, cut and joined where one branches from another, but not where they cross."""
    found: list[Piece] = []
    ends, line = _near_ends(ferries)
    for number, ferry in enumerate(ferries):
        points = shapely.get_coordinates(ferry)
        degrees = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        branches = ends[line == number]
        along = _along(points)
        marks = np.interp(shapely.line_locate_point(ferry, branches), degrees, along)
        stops = np.vstack([points[0], shapely.get_coordinates(branches), points[-1]])
        marks = np.concatenate([[0], marks, along[-1:]])
        order = np.argsort(marks, kind="stable")
        for a, b in pairwise(order):
            found += _cut(points, marks[a], marks[b], stops[[a, b]], Kind.FERRY)
    return found
