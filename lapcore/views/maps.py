"""Maps of solved networks: sites, flows, customers and stock, on one view and one scale."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lapcore.analysis.formats import Units, counted
from lapcore.analysis.mapping import customer_nodes, links, site_nodes
from lapcore.plan.result import Result
from lapcore.views.maps_deck import MapChart, Marks
from lapcore.views.maps_places import AT, dot_radius, merged, placed
from lapcore.views.maps_symbols import SITES, STOCK, SUPPLY, dot_key, line_key, ring_key
from lapcore.views.palette import AS_IS, EXTRA, TO_BE

_THINNEST, _WIDEST = 0.5, 6.5
_SMALLEST_STOCK, _LARGEST_STOCK = 9, 19
_MANY_LINES = 150  # beyond this they are drawn fainter, so that the sites stay visible
_LINES_WITH_TIPS = 1500  # beyond this a customer's own tooltip has to do
_TO = ["to_latitude", "to_longitude"]
_REMARKS = {"new": "new", "new_cdc": "new", "shut": "shut"}


def network_maps(
    sides: Mapping[str, Result], period: int | None = None, family: str | None = None
) -> dict[str, MapChart]:
    """A map for each result. Equal widths are equal flows on all of them."""
    places = {label: site_nodes(result, period, family) for label, result in sides.items()}
    flows = {label: _flows(links(result, period, family)) for label, result in sides.items()}
    # Every place of the study counts, so that the view stays still from one period to the next.
    studies = [rows for result in sides.values() for rows in (result.study.customers, result.study.sites)]
    extent = placed(pd.concat([rows[AT] for rows in studies])).drop_duplicates()
    top_flow = max((rows.quantity.max() for rows in flows.values() if len(rows)), default=0.0)
    top_stock = max(rows.stock.max() for rows in places.values())
    charts = {}
    for label, result in sides.items():
        units, colour = Units.of(result.study), AS_IS if result.scenario.as_is else TO_BE
        served = customer_nodes(result, period, family)
        sites, customers = placed(places[label]), placed(served)
        lines = _lines(flows[label], top_flow, units)
        supply, deliveries = lines[lines.stage != "outbound"], lines[lines.stage == "outbound"]
        stocked = sites[sites.stock > 0]
        stock = stocked[AT].assign(size=_scaled(stocked.stock, top_stock, _SMALLEST_STOCK, _LARGEST_STOCK))
        dots = _customers(customers, units)
        late = dots.merge(customers.loc[customers.late_quantity > 0, AT].drop_duplicates())
        faint = max(0.12, 0.6 * min(1.0, _MANY_LINES / max(len(deliveries), 1)) ** 0.5)
        if len(deliveries) > _LINES_WITH_TIPS:
            deliveries = deliveries.drop(columns="tip")
        to_customers = line_key(f"Deliveries, {label}", colour, to_dot=True)
        layers = [
            (Marks(stock, STOCK, 0.4), dot_key("Peak stock" if period is None else "Stock", STOCK, 9, 0.5)),
            (Marks(supply, SUPPLY, 0.6), line_key("Supply", SUPPLY)),
            (Marks(deliveries, colour, faint), to_customers),
            (Marks(dots, colour), to_customers),
            (Marks(late.assign(size=late["size"] + 3), EXTRA, ring=True), ring_key("Served late", EXTRA)),
        ]
        charts[label] = MapChart(
            sites=_sites(sites, result, period, units),
            marks=[marks for marks, _ in layers],
            keys=[key for marks, key in layers if len(marks.rows)],
            extent=extent,
            unplaced=len(places[label]) + len(served) - len(sites) - len(customers),
            scale=f"Wider lines carry more, up to {units.quantity(top_flow)}." if top_flow else "",
        )
    return charts


def _scaled(quantity: pd.Series, top: float, least: float, most: float) -> pd.Series:
    """By the square root, or one trunk line would leave every delivery a hairline."""
    return least + (most - least) * np.sqrt(quantity / (top or 1))


def _flows(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for each line to draw: the points of demand of one barycentre share theirs."""
    rows = rows.dropna(subset=[*AT, *_TO])
    return rows.groupby(["stage", "origin", *AT, *_TO], as_index=False, sort=False).agg(
        quantity=("quantity", "sum"),
        cost=("cost", "sum"),
        destination=("destination", "first"),
        others=("destination", "size"),
    )


def _lines(rows: pd.DataFrame, top: float, units: Units) -> pd.DataFrame:
    tips = [
        f"{origin} → {destination}{f' and {count - 1} more' * (count > 1)}\n"
        f"{units.quantity(quantity)}, for {units.money(cost)}"
        for origin, destination, count, quantity, cost in zip(
            rows.origin, rows.destination, rows.others, rows.quantity, rows.cost, strict=True
        )
    ]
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
        remarks.append(seasonal if site.kind == "seasonal" else _REMARKS.get(site.kind, ""))
        facts = [site.name, SITES[site.kind].meaning]
        if site.quantity > 0:
            facts.append(f"Sends {units.quantity(site.quantity)}")
        if site.stock > 0:
            facts.append(f"{'Peak stock' if period is None else 'Stock'}: {units.quantity(site.stock)}")
        tips.append("\n".join(facts))
    return sites[[*AT, "kind", "name"]].assign(remark=remarks, tip=tips)
