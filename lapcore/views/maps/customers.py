"""Maps of a study that is not solved yet: its customers, their areas, and its sites."""

import pandas as pd

from lapcore.analysis.areas import Areas
from lapcore.analysis.formats import Units
from lapcore.modelling.wording import counted, number
from lapcore.views.maps.deckgl import MapChart, Marks
from lapcore.views.maps.places import AT, MOST_LINES, dot_radius, merged, placed
from lapcore.views.maps.symbols import CUSTOMER, DOUBTFUL, SITES, Key, dot_key, ring_key
from lapcore.views.palette import colours

_NO_SITES = pd.DataFrame(columns=["site", "role", "status", *AT]).astype(dict.fromkeys(AT, float))
_AREA_COLOURS = 6


def places_map(customers: pd.DataFrame, sites: pd.DataFrame | None = None) -> MapChart:
    """`customers` has customer, latitude, longitude, quantity and perhaps doubtful; `sites` is a study's."""
    sites = _NO_SITES if sites is None else sites
    rows = placed(customers)
    doubtful = rows.doubtful.astype(bool) if "doubtful" in rows else pd.Series(False, index=rows.index)
    tips = [
        f"{name}: {number(quantity)}{' (place in doubt)' * doubt}"
        for name, quantity, doubt in zip(rows.customer, rows.quantity, doubtful, strict=True)
    ]
    dots = _dots(rows.assign(tip=tips, group=doubtful))
    doubts = dots[dots.group]
    marks = [
        Marks(dots[~dots.group], CUSTOMER, 0.6),
        Marks(doubts.assign(size=doubts["size"] + 2), DOUBTFUL, ring=True),
    ]
    keys = [dot_key("Customers, sized by demand", CUSTOMER)]
    if len(doubts):
        keys.append(ring_key("Place in doubt", DOUBTFUL))
    return _chart(_study_sites(sites), marks, keys, customers, sites)


def areas_map(areas: Areas) -> MapChart:
    """Customers in the colours of their areas, each joined to its barycentre unless they are too many."""
    units, sites = Units.of(areas.study), areas.study.sites
    rows, centres = placed(areas.customers), areas.centres
    if centres.empty:
        return places_map(areas.customers, sites)
    tips = [
        f"{name}: {units.quantity(quantity)}{f', in {area}' if area else ''}"
        for name, quantity, area in zip(rows.customer, rows.quantity, rows.area, strict=True)
    ]
    dots = _dots(rows.assign(tip=tips, group=rows.area))
    # From west to east, so that neighbours seldom share a colour.
    inks = list(colours([str(n) for n in range(_AREA_COLOURS)]).values())
    ink = {area: inks[n % len(inks)] for n, area in enumerate(centres.sort_values("longitude").area)}
    ends = centres.set_index("area")[AT].add_prefix("to_")
    lines, points = [], []
    for colour, group in dots.groupby(dots.group.map(ink).fillna(CUSTOMER)):
        if len(dots) <= MOST_LINES:
            spokes = group.join(ends, on="group", how="inner").drop(columns="tip")
            lines.append(Marks(spokes.assign(size=0.7), colour, 0.3))
        points.append(Marks(group, colour, 0.75))
    centre_tips = [
        f"{area}\nBarycentre of {counted(count, 'customer')}\n{units.quantity(quantity)}"
        for area, count, quantity in zip(centres.area, centres.customers, centres.quantity, strict=True)
    ]
    symbols = centres[AT].assign(kind="barycentre", name=centres.area, remark="", tip=centre_tips)
    keys = [dot_key("Customers, sized by demand and coloured by area", inks[0])]
    return _chart(pd.concat([_study_sites(sites), symbols]), [*lines, *points], keys, areas.customers, sites)


def _dots(rows: pd.DataFrame) -> pd.DataFrame:
    dots = merged(rows, "group")
    return dots.assign(size=dot_radius(dots.quantity, largest=8))


def _study_sites(sites: pd.DataFrame) -> pd.DataFrame:
    sites = placed(sites)
    kinds = sites.role.replace("rdc", "open").where(sites.status != "candidate", "candidate")
    tips = [f"{name}\n{SITES[kind].meaning}" for name, kind in zip(sites.site, kinds, strict=True)]
    return sites[AT].assign(kind=kinds, name=sites.site, remark="", tip=tips)


def _chart(
    symbols: pd.DataFrame, marks: list[Marks], keys: list[Key], customers: pd.DataFrame, sites: pd.DataFrame
) -> MapChart:
    everything = pd.concat([customers[AT], sites[AT]])
    extent = placed(everything)
    return MapChart(symbols, marks, keys, extent, unplaced=len(everything) - len(extent))
