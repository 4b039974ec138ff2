"""Which maps a report has: where each looks, and what it finds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lapcore.analysis import narrative
from lapcore.analysis.comparison import Comparison
from lapcore.analysis.formats import Units
from lapcore.analysis.map_data import links
from lapcore.analysis.site_changes import STAYS, UNUSED, counts_in_words, open_counts
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.wording import counted, listing, percent, shortened
from lapcore.views.maps.deckgl import MapChart, is_important
from lapcore.views.maps.networks import network_maps
from lapcore.views.maps.places import AT, placed
from lapcore.views.maps.view import View
from lapcore.views.reports.map_geometry import HEIGHT, WIDTH, Drawing, land_in

_LONGEST_LABEL = 28
_MOST_CANDIDATES = 8  # more would bury the sites that matter
_CROWDED = 0.09  # sites within this share of the window's width of each other get a closer look
_IN_VIEW = 0.75  # of what new sites deliver: one far customer must not shrink the rest to a spot


@dataclass(frozen=True, eq=False)
class MapSet:
    """A map of each plan, on one view."""

    finding: str
    note: str
    charts: dict[str, MapChart]
    drawings: dict[str, Drawing]
    captions: dict[str, str]


def network_map_sets(comparison: Comparison) -> list[MapSet]:
    """The whole network, and a close-up where changing sites crowd. There is no map without coordinates."""
    charts = network_maps(comparison.sides)
    extent = charts[comparison.names[1]].extent
    if extent.empty:
        return []

    def map_set(view: View, around: str = "") -> MapSet:
        drawn = _map_set(charts, view)
        counts = {
            name: open_counts(result, set(drawn.drawings[name].sites.name) if around else None)
            for name, result in comparison.sides.items()
        }
        captions = {name: f"{name}: {counts_in_words(count)}" for name, count in counts.items()}
        return replace(drawn, finding=narrative.footprint(counts, around), captions=captions)

    whole = View.fitting(extent, WIDTH, HEIGHT)
    changes = comparison.site_changes
    sites = placed(pd.concat([chart.sites for chart in charts.values()])).drop_duplicates("name")
    sites = sites[is_important(sites) | sites.name.isin(comparison.to_be.open_sites)]
    changing = sites.name.isin(changes.index[~changes.change.isin([STAYS, UNUSED])]).to_numpy()
    close_up = _close_up(sites, changing, whole)
    return [map_set(whole), *([map_set(*close_up)] if close_up else [])]


def new_site_map_sets(plans: Mapping[str, Result]) -> list[MapSet]:
    """The new sites that open, with their suppliers and nearer customers. If none opens, there is no map."""
    if len(plans) < 2:
        return []
    before, after = plans.values()
    had = set(before.study.sites.site)
    if not (opened := [name for name in after.open_sites if name not in had]):
        return []
    rows = links(after)
    delivered = rows[(rows.stage == "outbound") & rows.origin.isin(opened)]
    supplied = rows[(rows.stage != "outbound") & rows.destination.isin(opened)]
    away = great_circle_km(*(delivered[column] for column in (*AT, "to_latitude", "to_longitude")))
    nearest = delivered.iloc[np.argsort(np.asarray(away), kind="stable")]
    bulk = nearest[nearest.quantity.cumsum() - nearest.quantity < _IN_VIEW * delivered.quantity.sum()]
    ends = bulk[["to_latitude", "to_longitude"]].set_axis(AT, axis=1)
    sites = after.study.sites
    places = placed(pd.concat([sites.loc[sites.site.isin(opened), AT], supplied[AT], ends]))
    view = View.fitting(places, WIDTH, HEIGHT)
    amount, demand = delivered.quantity.sum(), rows.quantity[rows.stage == "outbound"].sum()
    finding = (
        f"{listing(opened)} would deliver {Units.of(after.study).quantity(amount)}, "
        f"{percent(amount / (demand or 1))} of all demand."
    )
    # Stepping back leaves room for the labels.
    return [replace(_map_set(network_maps(plans), replace(view, zoom=view.zoom - 0.3)), finding=finding)]


def _map_set(charts: dict[str, MapChart], view: View) -> MapSet:
    """With no finding yet, and each map's name for its caption."""
    *_, last = charts.values()
    note = last.scale
    if last.unplaced:
        note += f" Left out for want of coordinates: {counted(last.unplaced, 'place')}."
    if (last.sites.kind == "candidate").sum() > _MOST_CANDIDATES:
        note += " Candidates that are not opened are not drawn."
        charts = {
            name: replace(chart, sites=chart.sites.query("kind != 'candidate'"))
            for name, chart in charts.items()
        }
    land = land_in(view)
    drawings = {name: Drawing.of(chart, view, land) for name, chart in charts.items()}
    return MapSet("", note.strip(), charts, drawings, {name: name for name in charts})


def _close_up(sites: pd.DataFrame, changing: np.ndarray, whole: View) -> tuple[View, str] | None:
    """A view of the crowd in which most sites change, named after a CDC in it, or else its middle."""
    x, y = whole.pixels(sites)
    near = np.hypot(x[:, None] - x, y[:, None] - y) < _CROWDED * WIDTH
    changes = (near & changing).sum(axis=1) * (changing & (near.sum(axis=1) > 2))
    if not changes.any():
        return None
    view = View.fitting(sites[near[changes.argmax()]][AT], WIDTH, HEIGHT)
    x, y = view.pixels(sites)
    hubs = near[changes.argmax()] & (sites.kind == "cdc").to_numpy()
    named = hubs if hubs.any() else changing
    middle = sites.name[named].iloc[np.hypot(x - WIDTH / 2, y - HEIGHT / 2)[named].argmin()]
    # Stepping back leaves room for the sites' customers.
    return replace(view, zoom=min(view.zoom - 0.5, whole.zoom + 3)), shortened(middle, _LONGEST_LABEL)
