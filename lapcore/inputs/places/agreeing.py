"""Addresses whose postcode, town, region and country all agree, placed a column at a time.

Most of a long export is such, and leaves nothing to weigh. Each gets what `read_clues` and `match` would give
it, several times faster. Every other address is left to them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lapcore.inputs.places import gazetteer, postcodes
from lapcore.inputs.places.clues import Clues, plain_clues
from lapcore.inputs.places.matching import Match, is_zone
from lapcore.modelling.study.distances import great_circle_km

Rows = NDArray[np.intp]
Cells = tuple[str, ...]  # postcode, city, region, country, and any more


def place_agreeing(addresses: Sequence[Cells]) -> dict[Cells, tuple[Clues, Match]]:
    read = [(cells, clues) for cells in addresses if (clues := plain_clues(*cells[:4]))]
    if not read:
        return {}
    said = [clues for _, clues in read]
    codes, listed = postcodes.listed_rows([(clues.postcode, clues.country) for clues in said])
    which, towns = _namesakes(said)
    known = listed[which] >= 0
    which, towns = which[known], towns[known]
    beyond = _km_beyond(towns, listed[which])
    own = gazetteer.column("postcodes", "town")[listed]
    reach = np.array([postcodes.reach_km(code, exact=True) for code in codes])
    covered = np.flatnonzero((towns == own[which]) | (beyond < reach[which]))
    # Of the towns that a postcode covers, the first of the largest.
    population = gazetteer.column("towns", "population")[towns[covered]].astype(np.int64)
    ranked = covered[np.lexsort((-population, which[covered]))]
    best = ranked[np.unique(which[ranked], return_index=True)[1]]
    which, towns, near = which[best], towns[best], beyond[best] < postcodes.OUTSKIRTS_KM
    points = (
        gazetteer.column("postcodes", axis)[listed[which]].tolist() for axis in ("latitude", "longitude")
    )
    placed = {}
    for at, (town, label), is_near, north, east in zip(
        which.tolist(), gazetteer.labelled_towns(towns), near.tolist(), *points, strict=True
    ):
        cells, clues = read[at]
        if (regions := clues.regions(town.country)) and not town.lies_in(regions):
            continue
        if is_near and not is_zone(codes[at]):
            placed[cells] = clues, Match(north, east, "postcode", f"{codes[at]} {label}", town)
        else:
            placed[cells] = clues, Match(town.latitude, town.longitude, "city", label, town)
    return placed


def _namesakes(said: list[Clues]) -> tuple[Rows, Rows]:
    """Each pair of an address and a town of its name in its country, as `towns_named` orders them."""
    keys = [gazetteer.stored_key(clues.city) for clues in said]
    starts, counts = gazetteer.rows_of_each("town_names", keys)
    which = np.repeat(np.arange(len(said)), counts)
    rows = np.arange(len(which)) + (starts + counts - counts.cumsum())[which]
    towns = gazetteer.column("town_names", "town")[rows]
    named, found = (
        np.array([clues.country for clues in said])[which],
        gazetteer.column("towns", "country")[towns],
    )
    inside = found == named
    for country in np.unique(named).tolist():
        inside |= (named == country) & np.isin(found, gazetteer.territories(country)[1:])
    return which[inside], towns[inside]


def _km_beyond(towns: Rows, listed: Rows) -> NDArray[np.float64]:
    """How far each postcode's point is from its town's edge."""
    points = (
        gazetteer.column(table, axis)[rows]
        for table, rows in (("towns", towns), ("postcodes", listed))
        for axis in ("latitude", "longitude")
    )
    return great_circle_km(*points) - postcodes.town_radius_km(gazetteer.column("towns", "population")[towns])
