"""Arrowheads on a map's lines. The projection keeps angles, so one shape serves at every zoom."""

from typing import Any

import numpy as np
import pandas as pd

from lapcore.modelling.study.distances import Floats
from lapcore.views.maps.symbols import svg_url
from lapcore.views.maps.view import View

_ALONG = 0.6  # past the middle, so that a line that runs both ways shows two
_SHORTEST = 30  # pixels: on a shorter line the sites would cover it
_SHAPE = np.array([1.2, -0.8 + 0.9j, -0.8 - 0.9j])
_ICON_PIXELS = 28


def arrowheads(lines: pd.DataFrame, view: View) -> pd.DataFrame:
    """The lines that have room for one, with its latitude, its longitude, and its `corners` in pixels."""
    east = (lines.to_longitude - lines.longitude + 180) % 360 - 180
    start, end = (
        np.arcsinh(np.tan(np.radians(lines[at].clip(-85, 85)))) for at in ("latitude", "to_latitude")
    )
    step = (east / 360 - 1j * (end - start) / (2 * np.pi)).to_numpy(complex) * view.world_pixels
    turned = np.outer(np.exp(1j * np.angle(step)) * (4 + 0.6 * lines["size"].to_numpy(float)), _SHAPE)
    return lines.assign(
        latitude=np.degrees(np.arctan(np.sinh(start + _ALONG * (end - start)))),
        longitude=(lines.longitude + _ALONG * east + 180) % 360 - 180,
        corners=[np.column_stack([head.real, head.imag]) for head in turned],
    )[abs(step) >= _SHORTEST]


def arrow_path(corners: Floats) -> str:
    return "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in corners) + "Z"


def arrow_icon(corners: Floats, colour: str) -> dict[str, Any]:
    path = arrow_path(corners + _ICON_PIXELS / 2)
    shape = f'<path d="{path}" fill="{colour}" stroke="#fff" stroke-width=".8"/>'
    url = svg_url(shape, _ICON_PIXELS, _ICON_PIXELS)
    return {"url": url, "width": 2 * _ICON_PIXELS, "height": 2 * _ICON_PIXELS}
