"""Compare: what TO-BE saves against AS-IS, and why."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from lapcore.analysis.comparison import Comparison
from lapcore.views import exhibits_comparison as exhibits
from lapcore.views.exhibit import Exhibit
from pages.parts import filters, frame, results, text, widgets

_TABS: dict[str, list[Callable[[Comparison], Exhibit | None]]] = {
    "The saving": [],
    "Sites": [exhibits.site_changes, exhibits.site_bridge],
    "Who changes depot": [exhibits.depot_moves],
    "Cost to serve": [],
    "Service": [exhibits.service_by_distance, exhibits.service_by_days],
    "CO₂": [exhibits.emissions],
}
_NOTHING = {
    "Who changes depot": "No customer changes depot, or there is no AS-IS plan to compare with.",
    "CO₂": "Emissions are shown only where factors are given: fill in co2_per_unit_km in the rates table.",
}


def show_saving(compared: Comparison) -> None:
    bridge = exhibits.cost_bridge(compared)
    if bridge and bridge.chart:
        picture, words = st.columns([5, 3], gap="medium")
        with picture:
            widgets.show_chart(bridge.chart.figure(), bridge.title)
        with words:
            text.bullets(compared.sentences)
    else:
        text.bullets(compared.sentences)
    text.section("Costs, line by line")
    widgets.show_rows(compared.table)
    text.section("Beside the cost")
    widgets.show_rows(compared.beside_cost)


with frame.page("Compare"):
    pair = results.require_pair()
    compared = results.comparison(pair)
    with st.container(key="saving"):
        text.finding(compared.headline)
    results.caveats(pair)
    widgets.figures(compared.key_figures)

    tab = widgets.tabs(list(_TABS), "compare-tab")
    makers = _TABS[tab]
    if tab == "Cost to serve":
        by = filters.switch("Cost to serve by", ["By area", "By customer", "By family"])
        makers = [partial(exhibits.cost_to_serve, by=by.removeprefix("By "))]
    found = [exhibit for make in makers if (exhibit := make(compared))]
    for exhibit in found:
        widgets.show_exhibit(exhibit)
    if tab == "The saving":
        show_saving(compared)
    elif not found:
        st.info(_NOTHING.get(tab, "This study gives nothing to show here."), icon=":material/info:")
