"""Operations: production against capacity, stock, late deliveries, and which site is open when."""

from dataclasses import replace

import streamlit as st

from lapcore.analysis.movements import families
from lapcore.views.exhibits import operations
from lapcore.views.exhibits.billing import minimum_billing
from lapcore.views.exhibits.returns import has_returns, returns
from lapcore.views.exhibits.stock import stock, stock_by_site
from pages.parts.frame import frame, text, widgets
from pages.parts.results import filters, results

_TABS = {
    "Production": operations.production,
    "Stock": stock,
    "Shipments": operations.shipments,
    "Minimum billing": minimum_billing,
    "Late deliveries": operations.lateness,
    "Returns": returns,
    "Open sites": operations.open_calendar,
    "Capacity use": operations.capacity_use,
}

with frame.page("Operations"):
    pair = results.require_pair()
    heading = st.container()
    results.caveats(pair)
    with st.container(horizontal=True, vertical_alignment="center"):
        used = {"Returns": has_returns(pair.to_be), "Minimum billing": len(pair.to_be.network.billed)}
        tab = widgets.tabs([name for name in _TABS if used.get(name, True)], "operations-tab")
        family = filters.choose_family(families(pair.to_be)) if tab in ("Stock", "Shipments") else None
        side, result = filters.choose_side(results.comparison(pair))
    exhibit = _TABS[tab](result, **({"family": family} if family else {}))
    with heading:
        text.finding(f"{side}: {exhibit.finding}")
    if tab == "Stock" and exhibit.table and (by_site := stock_by_site(result, family)):
        # Both pictures come before the long table.
        widgets.show_exhibit(replace(exhibit, table=None), heading=False, name=side)
        widgets.show_exhibit(by_site, name=side)
        text.section("Period by period")
        widgets.show_rows(exhibit.table, side)
    else:
        widgets.show_exhibit(exhibit, heading=False, name=side)
    if tab in ("Production", "Stock"):
        results.offer_families(pair)
