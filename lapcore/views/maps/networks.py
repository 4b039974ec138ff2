"""Maps of solved networks: sites, flows, customers and stock, on one view and one scale."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.map_data import customer_nodes, links, site_nodes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.distances import unwrap
from lapcore.modelling.wording import counted, percent
from lapcore.views.maps.deckgl import MapChart, Marks
from lapcore.views.maps.labels import label_text
from lapcore.views.maps.places import AT, MOST_LINES, dot_radius, merged, placed
from lapcore.views.maps.symbols import LINES, SITES, STOCK, dot_key, line_key, ring_key
from lapcore.views.palette import AS_IS, EXTRA, TO_BE

_THINNEST, _WIDEST = 0.5, 6.5
_SMALLEST_STOCK, _LARGEST_STOCK = 9, 19
_MANY_LINES = 150  # beyond this they are drawn fainter, so that the sites stay visible
_BUNDLES_ACROSS = 16
_TO = ["to_latitude", "to_longitude"]
_REMARKS = {"new": "new", "new_cdc": "new", "new_plant": "new", "shut": "shut", "shut_plant": "shut"}


def network_maps(
    sides: Mapping[str, Result], period: int | None = None, family: str | None = None
) -> dict[str, MapChart]:
    """A map for each result. Equal widths are equal flows on all of them."""
    # Every place of the study counts, so that the view stays still from one period to the next.
    studies = [rows for result in sides.values() for rows in (result.study.customers, result.study.sites)]
    extent = placed(pd.concat([rows[AT] for rows in studies])).drop_duplicates()
    square = _bundle_degrees(extent)
    places = {label: site_nodes(result, period, family) for label, result in sides.items()}
    flows = {label: _flows(links(result, period, family), square) for label, result in sides.items()}
    top_flow = max((rows.quantity.max() for rows in flows.values() if len(rows)), default=0.0)
    top_stock = max(rows.stock.max() for rows in places.values())
    two_colours = len({result.scenario.as_is for result in sides.values()}) > 1
    charts = {}
    for label, result in sides.items():
        units, colour = Units.of(result.study), AS_IS if result.scenario.as_is else TO_BE
        served = customer_nodes(result, period, family)
        sites, customers = placed(places[label]), placed(served)
        lines = _lines(flows[label], top_flow, units)
        deliveries = lines[lines.kind == "delivery"]
        stocked = sites[sites.stock > 0]
        stock = stocked[AT].assign(size=_scaled(stocked.stock, top_stock, _SMALLEST_STOCK, _LARGEST_STOCK))
        dots = _customers(customers, units)
        late = dots.merge(customers.loc[customers.late_quantity > 0, AT].drop_duplicates())
        faint = 0.6 * min(1.0, _MANY_LINES / max(len(deliveries), 1)) ** 0.5
        to_customers = line_key(f"Deliveries, {label}" if two_colours else "Deliveries", colour, to_dot=True)
        layers = [
            (Marks(stock, STOCK, 0.4), dot_key("Peak stock" if period is None else "Stock", STOCK, 9, 0.5)),
            (Marks(deliveries, colour, faint), to_customers),
            (Marks(dots, colour, 0.45 if square else 0.8), to_customers),
            *(
                (
                    Marks(lines[lines.kind == kind], tint, 0.65, directed=kind != "supply"),
                    line_key(meaning, tint),
                )
                for kind, (meaning, tint) in LINES.items()
            ),
            (Marks(late.assign(size=late["size"] + 3), EXTRA, ring=True), ring_key("Served late", EXTRA)),
        ]
        scale = f"Wider lines carry more, up to {units.quantity(top_flow)}." if top_flow else ""
        charts[label] = MapChart(
            sites=_sites(sites, result, period, units),
            marks=[marks for marks, _ in layers],
            keys=[key for marks, key in layers if len(marks.rows)],
            extent=extent,
            unplaced=len(places[label]) + len(served) - len(sites) - len(customers),
            scale=scale + (" Neighbouring customers share a line." if square and scale else ""),
        )
    return charts


def _scaled(quantity: pd.Series, top: float, least: float, most: float) -> pd.Series:
    """By the square root, or one trunk line would leave every delivery a hairline."""
    return least + (most - least) * np.sqrt(quantity / (top or 1))


def _bundle_degrees(extent: pd.DataFrame) -> float:
    """The side of the squares whose customers share a line. It is 0 where each place can have its own."""
    if len(extent) <= MOST_LINES:
        return 0.0
    # Of the bulk of the places: a few far ones must not turn a whole continent into one square.
    spans = (np.ptp(np.quantile(axis, [0.05, 0.95])) for axis in (extent.latitude, unwrap(extent.longitude)))
    return float(max(spans)) / _BUNDLES_ACROSS


def _flows(rows: pd.DataFrame, square: float) -> pd.DataFrame:
    """One row for each line to draw. Points of demand in one place, or in one square, share theirs."""
    rows = rows.dropna(subset=[*AT, *_TO]).sort_values("quantity", ascending=False, kind="stable")
    ends = rows[_TO].where(rows.stage != "outbound", rows[_TO] // square) if square else rows[_TO]
    lines = rows.groupby(["stage", "kind", "origin", ends.to_latitude, ends.to_longitude], sort=False)
    # A shared line ends at the largest of its destinations.
    return (
        lines[["stage", "kind", "origin", "destination", *AT, *_TO]]
        .first()
        .assign(quantity=lines.quantity.sum(), cost=lines.cost.sum(), others=lines.size())
        .reset_index(drop=True)
    )


def _lines(rows: pd.DataFrame, top: float, units: Units) -> pd.DataFrame:
    tips = [
        f"{origin} → {destination}{f' and {count - 1} more' * (count > 1)}\n"
        f"{units.quantity(quantity)}, for {units.money(cost)}"
        for origin, destination, count, quantity, cost in zip(
            rows.origin, rows.destination, rows.others, rows.quantity, rows.cost, strict=True
        )
    ]
    # Lines between the same two sites cover each other, so each tells of them all.
    shared: dict[object, list[str]] = {}
    spans = [
        row if kind == "delivery" else frozenset(ends)
        for row, (kind, *ends) in enumerate(zip(rows.kind, rows.origin, rows.destination, strict=True))
    ]
    for span, tip, kind in zip(spans, tips, rows.kind, strict=True):
        shared.setdefault(span, []).append(
            tip.replace("\n", ", components\n") if kind == "components" else tip
        )
    tips = ["\n".join(shared[span]) for span in spans]
    return rows.assign(size=_scaled(rows.quantity, top, _THINNEST, _WIDEST), tip=tips)


def _customers(rows: pd.DataFrame, units: Units) -> pd.DataFrame:
    tips = [
        f"{name}: {units.quantity(quantity)}, from {depot}"
        + (f" and {counted(depots - 1, 'other depot')}" if depots > 1 else "")
        + (f", {units.quantity(late)} late" if late > 0 else "")
        for name, quantity, depot, depots, late in zip(
            rows.name, rows.quantity, rows.depot, rows.depots, rows.late_quantity, strict=True
        )
    ]
    dots = merged(rows.assign(tip=tips))
    return dots.assign(size=dot_radius(dots.quantity, largest=6))


def _sites(sites: pd.DataFrame, result: Result, period: int | None, units: Units) -> pd.DataFrame:
    remarks, tips = [], []
    for site in sites.itertuples():
        seasonal = f"{site.open_periods:.0f} of {counted(result.study.periods, 'period')}"
        state = seasonal if site.kind == "seasonal" else _REMARKS.get(site.kind, "")
        size = [f"size {label_text(site.size, '')}"] if site.size else []
        remarks.append(", ".join(filter(None, [state, *size])))
        facts = [site.name, ", ".join([SITES[site.kind].meaning, *size])]
        if site.quantity > 0:
            facts.append(f"Sends {units.quantity(site.quantity)}")
        if site.stock > 0:
            facts.append(f"{'Peak stock' if period is None else 'Stock'}: {units.quantity(site.stock)}")
        if site.standing > 0:
            facts.append(f"Of it, safety and cycle: {units.quantity(site.standing)}")
            if site.storage_capacity > 0:
                facts.append(f"Storage used: {percent(site.stock / site.storage_capacity)}")
        tips.append("\n".join(facts))
    return sites[[*AT, "kind", "name"]].assign(remark=remarks, tip=tips)
