"""Make data/map/countries.geojson from Natural Earth's 1:50m countries, as npm's `world-atlas` has them.

npm pack world-atlas@2.0.2
python data/scripts/make_map.py world-atlas-2.0.2.tgz
"""

import argparse
import json
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

TARGET = Path(__file__).resolve().parents[1] / "map" / "countries.geojson"
TOLERANCE_DEGREES = 0.022
SMALLEST_ISLAND_SQUARE_DEGREES = 0.02
# Nobody delivers to the far north, and its fjords hold a fifth of all the points.
ARCTIC_LATITUDE, ARCTIC_COARSENESS = 66, 4

Line = NDArray[np.float64]


def unwrapped(line: Line) -> Line:
    """A jump from 180 to -180 would be drawn as a band around the world, so go on past 180."""
    longitude = np.unwrap(line[:, 0], period=360)
    return np.column_stack([longitude - 360 * np.round(longitude.mean() / 360), line[:, 1]])


def simplified(line: Line) -> Line:
    """Douglas-Peucker. It is applied to shared arcs, so that neighbours keep one common border."""
    tolerance = TOLERANCE_DEGREES * (ARCTIC_COARSENESS if line[:, 1].mean() > ARCTIC_LATITUDE else 1)
    tolerance = min(tolerance, np.ptp(line, axis=0).max() / 12)
    keep = np.zeros(len(line), dtype=bool)
    keep[[0, -1]] = True
    spans = [(0, len(line) - 1)]
    while spans:
        start, end = spans.pop()
        if end - start < 2:
            continue
        chord, points = line[end] - line[start], line[start + 1 : end] - line[start]
        along = np.clip(points @ chord / max(chord @ chord, 1e-12), 0, 1)
        offset = np.hypot(*(points - np.outer(along, chord)).T)
        if offset.max() > tolerance:
            farthest = start + 1 + int(offset.argmax())
            keep[farthest] = True
            spans += [(start, farthest), (farthest, end)]
    return line[keep]


def signed_area(ring: Line) -> float:
    return float(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]) / 2


def joined(arcs: list[Line], indices: list[int], *, hole: bool) -> Line:
    """One closed ring. Outlines run anticlockwise and holes clockwise, as GeoJSON asks."""
    pieces = [arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices]
    ring = unwrapped(np.vstack(pieces)).round(2)
    ring = ring[np.append(True, np.diff(ring, axis=0).any(axis=1))]
    return ring if (signed_area(ring) < 0) == hole else ring[::-1]


def feature(country: dict[str, Any], arcs: list[Line]) -> dict[str, Any] | None:
    shapes = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
    polygons = [[joined(arcs, ring, hole=n > 0) for n, ring in enumerate(shape)] for shape in shapes]
    smallest = min(SMALLEST_ISLAND_SQUARE_DEGREES, max(signed_area(rings[0]) for rings in polygons))
    kept = [
        [ring.tolist() for ring in rings if len(ring) >= 4]
        for rings in polygons
        if signed_area(rings[0]) >= smallest and len(rings[0]) >= 4
    ]
    name = country["properties"]["name"]
    if not kept or name == "Antarctica":
        return None
    geometry = {"type": "MultiPolygon", "coordinates": kept}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("package", type=Path, help="the archive that `npm pack world-atlas` leaves")
    with tarfile.open(parser.parse_args().package) as package:
        source = package.extractfile("package/countries-50m.json")
        assert source is not None
        topology = json.load(source)
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [simplified(unwrapped(np.cumsum(arc, axis=0) * scale + shift)) for arc in topology["arcs"]]
    features = [feature(country, arcs) for country in topology["objects"]["countries"]["geometries"]]
    collection = {"type": "FeatureCollection", "features": [found for found in features if found]}
    TARGET.write_text(json.dumps(collection, separators=(",", ":")), encoding="utf-8")
    print(f"{TARGET.name}: {TARGET.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
