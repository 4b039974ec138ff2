"""Customers: where they are, and how they merge into points of demand."""

import streamlit as st

from lapcore.analysis.areas import areas
from lapcore.views.charts.charts import Chart, Series
from lapcore.views.maps.customers import areas_map
from lapcore.views.maps.symbols import CUSTOMER
from pages.parts.frame import frame, state, text, widgets
from pages.parts.maps import maps
from pages.parts.results import options

with frame.page("Customers"):
    study = frame.require_study()
    heading = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        grouping = options.choose_areas(study)
        zoom = st.container(width="content")
        frame.link("Solve", "Next: Solve")
    grouped = areas(study, grouping, state.scenario().targets)
    with heading:
        text.finding(grouped.finding, grouped.detail)
    with zoom:
        chart = maps.zoomed({"": areas_map(grouped)}, study)[""]
    maps.show_map(chart, "Map of customers and barycentres", height=480)

    timed = bool(study.customers.max_lead_days.notna().any())
    tab = widgets.tabs(["Delivery times"] * timed + ["Points of demand", "Customers"], "customers-tab")
    if tab == "Delivery times":
        table = grouped.by_delivery_time()
        picture, figures = st.columns(2, gap="large")
        with picture:
            points = Series("Points of demand", table.rows.Points.tolist(), CUSTOMER)
            bars = Chart(table.rows["Delivery time"].tolist(), [points], "Points of demand", "Delivery time")
            widgets.show_chart(bars.figure(), table.title)
        with figures:
            widgets.show_rows(table)
    else:
        widgets.show_rows(grouped.point_table() if tab == "Points of demand" else grouped.customer_table())
