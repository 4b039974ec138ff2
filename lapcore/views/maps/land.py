"""The ground of every map: land, and the borders between countries.

Without a graphics card, as on a remote desktop, a browser pays for each stretch of line that it draws. So
coasts get no line, and a border is drawn once, not once for each neighbour.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np
import pydeck

from lapcore.inputs.places.borders import COUNTRIES_GEOJSON, rings

# See-through greys, so that one map suits the light theme and the dark one.
_LAND, _BORDER = [128, 146, 156, 62], [128, 146, 156, 150]
_STRAIGHT_DEGREES = 0.07

Point = tuple[float, float]


def land_layers(serve: Callable[[bytes], str]) -> list[pydeck.Layer]:
    """`serve` gives the address of a JSON file, which the browser then fetches once for all maps."""
    return [
        pydeck.Layer("GeoJsonLayer", serve(_countries()), id="land", stroked=False, get_fill_color=_LAND),
        pydeck.Layer(
            "LineLayer",
            serve(_borders()),
            id="borders",
            get_source_position="p",
            get_target_position="q",
            get_color=_BORDER,
            get_width=0.8,
        ),
    ]


@cache
def _countries() -> bytes:
    return COUNTRIES_GEOJSON.read_bytes()


@cache
def _borders() -> bytes:
    stretches = [{"p": start, "q": end} for line in _shared_lines() for start, end in _straightened(line)]
    return json.dumps(stretches, separators=(",", ":")).encode()


def _shared_lines() -> list[list[Point]]:
    outlines = [[(x, y) for x, y in ring.tolist()] for ring in rings()]
    edges = [[frozenset(pair) for pair in pairwise(points)] for points in outlines]
    sharers = Counter(edge for outline in edges for edge in outline)
    lines: list[list[Point]] = []
    for points, outline in zip(outlines, edges, strict=True):
        for at, edge in enumerate(outline):
            if sharers.pop(edge, 0) > 1:
                if not lines or lines[-1][-1] != points[at]:
                    lines.append([points[at]])
                lines[-1].append(points[at + 1])
    return lines


def _straightened(line: list[Point]) -> Iterator[tuple[Point, Point]]:
    """Stretches that stray from the line by little, split where it strays most."""
    points = np.array(line) @ [1, 1j]
    chord = points[-1] - points[0]
    away = (
        abs(((points - points[0]) * chord.conjugate()).imag) / abs(chord)
        if chord
        else abs(points - points[0])
    )
    if away.max() <= _STRAIGHT_DEGREES:
        yield line[0], line[-1]
    else:
        furthest = int(away.argmax())
        yield from _straightened(line[: furthest + 1])
        yield from _straightened(line[furthest:])
