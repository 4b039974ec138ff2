"""Land and borders, from Natural Earth, for maps that need no network."""

import json
from functools import cache

import numpy as np

from lapcore.modelling.study.distances import Floats
from lapcore.resources import DATA

COUNTRIES_GEOJSON = DATA / "map" / "countries.geojson"


@cache
def rings() -> tuple[Floats, ...]:
    """The closed outline of each piece of each country, as rows of (longitude, latitude), largest first.

    Filling them in this order draws an enclave over its neighbour. No outline jumps at the 180th meridian:
    Russia's and Fiji's go on past it.
    """
    countries = json.loads(COUNTRIES_GEOJSON.read_text(encoding="utf-8"))["features"]
    outlines = [np.array(polygon[0]) for land in countries for polygon in land["geometry"]["coordinates"]]
    return tuple(sorted(outlines, key=lambda ring: -np.ptp(ring, axis=0).prod()))
