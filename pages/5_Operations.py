"""Operations: production against capacity, stock, late deliveries, and which site is open when."""

import streamlit as st

from lapcore.analysis.movements import families
from lapcore.views.exhibits import operations
from lapcore.views.exhibits.returns import has_returns, returns
from pages.parts.frame import frame, text, widgets
from pages.parts.results import filters, results

_TABS = {
    "Production": operations.production,
    "Stock": operations.stock,
    "Shipments": operations.shipments,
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
        tab = widgets.tabs(
            [name for name in _TABS if name != "Returns" or has_returns(pair.to_be)], "operations-tab"
        )
        family = filters.choose_family(families(pair.to_be)) if tab in ("Stock", "Shipments") else None
        side, result = filters.choose_side(results.comparison(pair))
    exhibit = _TABS[tab](result, **({"family": family} if family else {}))
    with heading:
        text.finding(f"{side}: {exhibit.finding}")
    widgets.show_exhibit(exhibit, heading=False, name=side)
    if tab in ("Production", "Stock"):
        results.offer_families(pair)
