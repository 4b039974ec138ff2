"""The labels of a map: where each goes so that none covers another, and its image.

A label is an image, not deck.gl's text: that way the browser sets any script in its own fonts, and a name is
never evaluated.
"""

import html
import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lapcore.modelling.study.distances import Floats
from lapcore.modelling.wording import shortened
from lapcore.views.maps.symbols import DARK_INK, DARK_PAPER, INK, svg_url
from lapcore.views.maps.view import View

_FONT_SIZE, _LABEL_HEIGHT = 12, 16
_LONGEST_NAME, _WIDEST_NAME = 34, 240  # letters and pixels
_DISTANCES = (2, 26, 42, 60, 80, 104)  # from the edge of the symbol
_CROWD, _CROWD_REACH = 3, 1.3  # more symbols than this, within that many of their widths
_CLEARANCE = 12  # pixels between a label and a symbol that is not its own
_ANGLES = (0, 180, 90, 270, 35, 325, 145, 215, 62, 298, 118, 242)

Box = tuple[float, float, float, float]  # left, top, right, bottom


@dataclass(frozen=True)
class Label:
    """A label whose centre is `offset` pixels from its place. One that is `apart` needs a line to it."""

    row: int
    offset: tuple[int, int]
    box: Box
    apart: bool


def place_labels(places: pd.DataFrame, view: View, symbol_pixels: int) -> list[Label]:
    """A free spot for each `label`, first come first served. One that finds none is left to the tooltip.

    A label that is not `important` is next to its place or left out.
    """
    xs, ys = view.pixels(places)
    reach = 0.4 * symbol_pixels
    distances = [round(reach) + distance for distance in _DISTANCES]
    taken: list[Box] = [_box(x, y, 2 * reach, 2 * reach) for x, y in zip(xs, ys, strict=True)]
    labels = []
    for row, (text, important, x, y) in enumerate(zip(places.label, places.important, xs, ys, strict=True)):
        # In a crowd, a label beside a symbol could be any neighbour's.
        nearest = int((np.hypot(xs - x, ys - y) < _CROWD_REACH * symbol_pixels).sum() > _CROWD)
        in_view = 0 <= x <= view.width and 0 <= y <= view.height
        width, others = _text_width(text), np.array(taken)
        spots = _spots(width, distances[nearest : None if important else 1], important)
        # A spot with no line to its place comes last if it is also beside another symbol.
        rivals = np.delete(np.column_stack([xs - x, ys - y]), row, axis=0)
        ranked = [(spot[2] == distances[0] and _beside(spot, width, rivals, reach), spot) for spot in spots]
        for _, (dx, dy, distance) in sorted(ranked, key=lambda pair: pair[0]):
            left, top, right, bottom = box = _box(x + dx, y + dy, width, _LABEL_HEIGHT)
            if in_view and (left < 2 or top < 2 or right > view.width - 2 or bottom > view.height - 2):
                continue
            covers = (
                (others[:, 0] < right)
                & (others[:, 2] > left)
                & (others[:, 1] < bottom)
                & (others[:, 3] > top)
            )
            if not covers.any():
                taken.append(box)
                labels.append(Label(row, (dx, dy), box, distance > distances[0]))
                break
    return labels


def _spots(width: float, distances: Sequence[int], aslant: bool) -> Iterator[tuple[int, int, int]]:
    for distance in distances:
        for angle in map(math.radians, _ANGLES if aslant else _ANGLES[:4]):
            east, north = math.cos(angle), math.sin(angle)
            # The label's nearest edge, not its centre, is at the distance.
            dx = east * distance + max(-1, min(1, 2 * east)) * width / 2
            dy = north * distance + max(-1, min(1, 2 * north)) * _LABEL_HEIGHT / 2
            yield round(dx), -round(dy), distance


def _beside(spot: tuple[int, int, int], width: float, symbols: Floats, reach: float) -> bool:
    clear = np.abs(symbols - spot[:2]) - [width / 2, _LABEL_HEIGHT / 2]
    return bool((clear.max(axis=1) < reach + _CLEARANCE).any())


def _box(x: float, y: float, width: float, height: float) -> Box:
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _text_width(text: str) -> float:
    """An estimate, on the wide side: the server does not know the browser's font."""

    def ems(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%":
            return 1.0
        return 0.33 if letter in " .,:;'()!|fijlrtI-" else 0.74 if letter.isupper() else 0.6

    return _FONT_SIZE * sum(map(ems, text)) + 4


def label_text(name: str, remark: str) -> str:
    # A control character would make the whole image invalid.
    legal = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs", "Cn") else letter for letter in name)
    cuts = (shortened(legal, letters) for letters in range(_LONGEST_NAME, 0, -1))
    return next(cut for cut in cuts if _text_width(cut) <= _WIDEST_NAME) + (f" ({remark})" if remark else "")


def label_icon(text: str, label: Label, *, minor: bool, dark: bool) -> dict[str, Any]:
    """The text with a halo, and the line to it: an icon of twice the size, anchored at the place."""
    (dx, dy), half = label.offset, math.ceil((label.box[2] - label.box[0]) / 2)
    left, top = min(dx - half - 8, -2), min(dy - _LABEL_HEIGHT, -2)
    width, height = max(dx + half + 8, 2) - left, max(dy + _LABEL_HEIGHT, 2) - top
    ink, halo = (DARK_INK, DARK_PAPER) if dark else (INK, "#FFFFFF")
    # The width is an estimate, so the text starts from the end that is nearest to its place.
    side = 0 if abs(dx) < half else 1 if dx > 0 else -1
    x, anchor = dx - side * (half - 2), ("middle", "start", "end")[side]
    end = (x - 2 * side, dy) if side else (dx, dy - math.copysign(_LABEL_HEIGHT / 2 - 1, dy))
    leader = f'<path d="M0 0L{end[0]} {end[1]}" stroke="{ink}" opacity=".55"/>' if label.apart else ""
    words = (
        f'<text x="{x}" y="{dy + 4}" text-anchor="{anchor}" font-family="Arial, Helvetica, sans-serif" '
        f'font-size="{_FONT_SIZE}" font-weight="{400 if minor else 700}" fill="{ink}" stroke="{halo}" '
        f'stroke-width="3.5" stroke-linejoin="round" paint-order="stroke">{html.escape(text)}</text>'
    )
    # Too faint to be drawn. Without it the halo would be smoothed into transparent black, and get a dark rim.
    ground = f'<rect width="{width}" height="{height}" fill="{halo}" opacity=".02"/>'
    url = svg_url(f'{ground}<g transform="translate({-left} {-top})">{leader}{words}</g>', width, height)
    return {"url": url, "width": 2 * width, "height": 2 * height, "anchorX": -2 * left, "anchorY": -2 * top}
