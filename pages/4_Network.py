"""Network: the AS-IS and TO-BE maps side by side, for a period and a family."""

import streamlit as st

from lapcore.analysis import narrative
from lapcore.analysis.formats import period_label
from lapcore.analysis.movements import families
from lapcore.views import exhibits_operations
from lapcore.views.maps import network_maps
from pages.parts import filters, frame, maps, results, text, widgets

with frame.page("Network"):
    pair = results.require_pair()
    compared, horizon = results.comparison(pair), pair.to_be.network.horizon
    text.finding(narrative.network(compared))
    results.caveats(pair)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        view = filters.switch("Maps", ["Side by side", *compared.sides]) if compared.comparable else ""
        period = filters.choose_period(horizon)
        family = filters.choose_family(families(pair.to_be))
        charts = maps.zoomed(network_maps(compared.sides, period, family), pair.to_be.study)
    costs = {
        side: f"Logistics cost {compared.units.money(result.logistics_cost or 0, short=True)} over the horizon"
        for side, result in compared.sides.items()
    }
    maps.show_maps({view: charts[view]} if view in charts else charts, notes=costs)

    with st.container(horizontal=True, vertical_alignment="center"):
        text.section("Flows" if period is None else f"Flows in {period_label(horizon, period)}")
        side, result = filters.choose_side(compared)
    for exhibit in (exhibits_operations.sankey, exhibits_operations.shipments):
        widgets.show_exhibit(exhibit(result, period, family), name=side)
