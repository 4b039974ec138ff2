"""Network: the AS-IS and TO-BE maps side by side, for a period and a family."""

import streamlit as st

from lapcore.analysis.map_data import site_table
from lapcore.analysis.movements import families
from lapcore.analysis.narrative import network
from lapcore.analysis.site_changes import counts_in_words, open_counts
from lapcore.views.exhibits import operations
from lapcore.views.maps.networks import network_maps
from pages.parts.frame import frame, text, widgets
from pages.parts.maps import maps
from pages.parts.results import filters, lanes, results

with frame.page("Network"):
    pair = results.require_pair()
    compared = results.comparison(pair)
    text.finding(network(compared))
    results.caveats(pair)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        view = filters.switch("Maps", ["Both", *compared.sides]) if compared.comparable else ""
        period = filters.choose_period(pair.to_be.network.horizon)
        family = filters.choose_family(families(pair.to_be))
        charts = maps.zoomed(network_maps(compared.sides, period, family), pair.to_be.study)
    whole = "Logistics" if period is None and family is None else "In all, logistics"
    notes = {
        side: f"{whole} {compared.units.money(result.logistics_cost or 0, short=True)} {compared.span}, "
        f"{counts_in_words(open_counts(result))}"
        for side, result in compared.sides.items()
    }
    maps.show_maps({view: charts[view]} if view in charts else charts, height=440, notes=notes)

    with st.container(horizontal=True, vertical_alignment="center"):
        tab = widgets.tabs(["Flows and stock by site", "Flow diagram"], "network-tab")
        side, result = filters.choose_side(compared)
    if tab == "Flow diagram":
        widgets.show_exhibit(operations.sankey(result, period, family), name=side)
    else:
        widgets.show_rows(site_table(result, period, family), side)
    lanes.show_lane_costs(pair.to_be)
    results.offer_families(pair)
