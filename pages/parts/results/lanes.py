"""Any lane's cost, step by step, and the list of all lanes as a download."""

import streamlit as st

from lapcore.analysis.lane_costs import LaneCosts
from lapcore.analysis.lane_explanation import explain
from lapcore.inputs.spreadsheets.write import csv_bytes
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.production import POOLED_PLANT
from pages.parts.frame.tables import draw_table
from pages.parts.frame.text import plain


@st.fragment
def show_lane_costs(result: Result) -> None:
    """It starts at the pair over which the plan delivers most."""
    box = st.expander("How a lane's cost is reached", key="lane-costs", on_change="rerun")
    if not box.open:
        return
    network = result.network
    costs = LaneCosts.of(network.study, network.scenario)
    lanes = network.lanes[network.lanes.origin != POOLED_PLANT]
    busiest = result.movements.deliveries.groupby(["depot", "customer"]).quantity.sum().sort_values().index
    with box:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            origin = _choose("From", sorted(lanes.origin.unique()), [depot for depot, _ in busiest])
            ends = sorted(lanes.destination[lanes.origin == origin].unique())
            destination = _choose("To", ends, [customer for depot, customer in busiest if depot == origin])
            found = explain(costs, origin, destination)
            labels = [each.label for each in found]
            chosen = 0
            if len(found) > 1:
                chosen = st.selectbox("Lane", range(len(found)), format_func=labels.__getitem__)
            st.download_button(
                "Download all lanes",
                lambda: csv_bytes(costs.table()),
                file_name="lanes.csv",
                mime="text/csv",
                on_click="ignore",
                icon=":material/download:",
            )
        st.markdown(plain(found[chosen].text))
        draw_table(found[chosen].table, "Lane cost", download=False)


def _choose(label: str, names: list[str], by_use: list[str]) -> str:
    return st.selectbox(label, names, names.index(by_use[-1]) if by_use else 0)
