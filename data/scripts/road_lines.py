"""Natural Earth's shapefiles as a grid of land, and as lines that meet only at their ends."""

from pathlib import Path

import numpy as np
import shapefile
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from lapcore.modelling.study.distances import Floats, great_circle_km
from lapcore.modelling.study.road_map import CELLS_PER_DEGREE, Kind

SNAP_DEGREES = 0.02  # an end this near to another line touches it
LONGEST_EDGE_KM = 25
SHORTEST_SPUR_KM = 1

Lines = NDArray[np.object_]
# The two ends, as latitude and longitude, then the length in km and the kind.
Piece = tuple[float, float, float, float, float, int]


def land_grid(folder: Path) -> NDArray[np.bool_]:
    """True for each cell that holds any land. A shore counts as land, so narrow water vanishes."""
    image = Image.new("1", (360 * CELLS_PER_DEGREE, 180 * CELLS_PER_DEGREE))
    draw = ImageDraw.Draw(image)
    rings = []
    for name, is_land in (("land", True), ("lakes", False)):
        for shape in shapefile.Reader(folder / "physical" / f"ne_10m_{name}").iterShapes():
            for ring in np.split(np.array(shape.points), shape.parts[1:]) if shape.points else []:
                is_hole = shapefile.signed_area(ring.tolist()) > 0
                rings.append((ring, is_land != is_hole))
    cells = [
        (np.floor((ring + np.array([180, 90])) * CELLS_PER_DEGREE).ravel().tolist(), is_land)
        for ring, is_land in sorted(rings, key=lambda each: -abs(shapefile.signed_area(each[0].tolist())))
    ]
    for ring, is_land in cells:  # the largest first, so that what lies inside is painted over it
        draw.polygon(ring, fill=is_land)
    for ring, _ in cells:
        draw.line(ring, fill=1)
    return np.array(image)


def pieces(folder: Path) -> Floats:
    """A `Piece` for each stretch of road or ferry route."""
    lines, kinds = _read(folder / "cultural" / "ne_10m_roads")
    roads, ferries = lines[kinds != Kind.FERRY], lines[kinds == Kind.FERRY]
    found: list[Piece] = []
    # Roads that cross meet. Ferry routes that cross do not.
    noded = shapely.union_all(np.concatenate([roads, _connectors(roads)]), grid_size=0.001)
    stretches = shapely.get_parts(shapely.line_merge(_without_spurs(shapely.line_merge(noded))))
    cuts = [cut for stretch in stretches for cut in _cut(stretch)]
    middles = shapely.points([middle for *_, middle in cuts])
    nearest = shapely.STRtree(roads).query_nearest(middles, all_matches=False)[1]
    for (start, end, km, _), kind in zip(cuts, kinds[kinds != Kind.FERRY][nearest], strict=True):
        found.append((*start[::-1], *end[::-1], km, kind))
    return np.array([*found, *_ferry_pieces(ferries)])


def _read(path: Path) -> tuple[Lines, NDArray[np.int64]]:
    lines, kinds = [], []
    for each in shapefile.Reader(path, encodingErrors="replace").iterShapeRecords():
        record, shape = each.record, each.shape
        is_ferry = "Ferry" in record["featurecla"] + record["type"]
        for part in np.split(np.array(shape.points), shape.parts[1:]):
            if len(part) > 1:
                lines.append(shapely.LineString(part))
                kinds.append(Kind.FERRY if is_ferry else Kind.MOTORWAY if record["expressway"] else Kind.ROAD)
    return np.array(lines), np.array(kinds)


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


def _cut(line: shapely.Geometry) -> list[tuple[Floats, Floats, float, Floats]]:
    """Equal stretches of a road, each with its start, end, length and middle."""
    points = shapely.get_coordinates(line)
    along = _along(points)
    count = int(np.ceil(along[-1] / LONGEST_EDGE_KM))
    marks = np.linspace(0, along[-1], 2 * count + 1)
    at = np.column_stack([np.interp(marks, along, points[:, axis]) for axis in (0, 1)])
    return [(at[2 * n], at[2 * n + 2], along[-1] / count, at[2 * n + 1]) for n in range(count)]


def _ferry_pieces(ferries: Lines) -> list[Piece]:
    """Ferry routes, cut and joined where one branches from another."""
    found: list[Piece] = []
    ends, line = _near_ends(ferries)
    for number, ferry in enumerate(ferries):
        points = shapely.get_coordinates(ferry)
        degrees = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        branches = ends[line == number]
        along = _along(points)
        marks = np.interp(shapely.line_locate_point(ferry, branches), degrees, along)
        stops = np.vstack([points[0], shapely.get_coordinates(branches), points[-1]])[:, ::-1]
        marks = np.concatenate([[0], marks, along[-1:]])
        order = np.argsort(marks, kind="stable")
        for a, b in zip(order[:-1], order[1:], strict=True):
            found.append((*stops[a], *stops[b], marks[b] - marks[a], Kind.FERRY))
    return found
