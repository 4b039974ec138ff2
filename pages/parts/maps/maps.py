"""Maps on a page, with their legend."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import streamlit as st
from streamlit import runtime

from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted
from lapcore.views.maps.deckgl import TOOLTIP, MapChart, legend
from lapcore.views.maps.places import placed, regions
from lapcore.views.maps.symbols import legend_html
from pages.parts.frame import screen, state
from pages.parts.frame.text import plain
from pages.parts.results import filters

_TALLEST = 1.45
_GAP = 16


def show_map(chart: MapChart, alt: str, height: int = 420, share: float = 1.0) -> None:
    """One map, which takes that share of the page's width. `alt` tells a screen reader what it shows."""
    if _has_places(chart):
        with st.container(gap="xsmall"):
            _draw(chart, alt, height, share)
            _below([chart], alt)


def show_maps(
    charts: Mapping[str, MapChart], height: int = 420, notes: Mapping[str, str] | None = None
) -> None:
    """Maps side by side, each under its label and note, with one legend."""
    if not _has_places(next(iter(charts.values()))):
        return
    with st.container(gap="xsmall"):
        for column, (label, chart) in zip(st.columns(len(charts)), charts.items(), strict=True):
            with column.container(gap="xsmall"):
                note = (notes or {}).get(label, "")
                st.markdown(f"**{plain(label)}** &ensp; {plain(note)}")
                _draw(chart, f"Map of {label}", height, 1 / len(charts))
        _below(list(charts.values()), " and ".join(charts))


def zoomed(charts: Mapping[str, MapChart], study: Study) -> dict[str, MapChart]:
    """Offers the regions in which the study's sites crowd, and takes all the maps to the chosen one."""
    warehouses_first = study.sites.sort_values(["role", "status"], ascending=[True, False], kind="stable")
    closer = regions(warehouses_first, placed(study.customers))
    chosen = filters.choose_region(list(closer))
    if chosen is None:
        return dict(charts)
    return {label: replace(chart, extent=closer[chosen]) for label, chart in charts.items()}


def _has_places(chart: MapChart) -> bool:
    if chart.extent.empty:
        st.info(
            "There is no map, because this study gives no coordinates. Add a latitude and a longitude to its "
            "sites and customers on the Data page.",
            icon=":material/location_off:",
        )
    return not chart.extent.empty


def _draw(chart: MapChart, alt: str, height: int, share: float) -> None:
    """The server fits the view and places the labels, so it must know the screen first."""
    if (window := screen.current()) is None:
        st.skeleton(height)
        return
    width = max(round((window.width + _GAP) * share) - _GAP, 200)
    height = round(height * min(max(window.width / screen.LAPTOP_WIDTH, 1), _TALLEST))
    deck = chart.deck(_serve, width, height, dark=window.dark, fitting=state.visit().get("map-fitting", 0))
    if window.graphics_card:
        st.pydeck_chart(deck, height=height, alt=alt)
        return
    # With no graphics card, as on a remote desktop, deck.gl takes seconds for a map, or draws none at all.
    painter = screen.script("maps/canvas_layers.js", "maps/canvas_map.js")
    st.components.v2.component("lapcore_map", js=painter, isolate_styles=False)(
        data={"deck": deck.to_json(), "tooltip": TOOLTIP, "alt": alt, "height": height},
        key=f"map-{abs(hash(alt))}",
        height=height,
    )


def _below(charts: Sequence[MapChart], name: str) -> None:
    keys = [key.themed((screen.current() or screen.Screen()).dark) for key in legend(charts)]
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="top", wrap=False):
            st.html(legend_html(keys, f"{charts[0].scale} Click a map, then scroll to zoom.".strip()))
            st.button("Fit", icon=":material/fit_screen:", type="tertiary", key=f"fit-{name}", on_click=_fit)
        if unplaced := max(chart.unplaced for chart in charts):
            st.caption(f"Not on the map, for want of coordinates: {counted(unplaced, 'place')}.")


def _fit() -> None:
    state.visit()["map-fitting"] = state.visit().get("map-fitting", 0) + 1


def _serve(data: bytes) -> str:
    """A file, which the browser keeps: inside the map it would travel again with each redraw."""
    return "." + runtime.get_instance().media_file_mgr.add(data, "application/json", f"land-{len(data)}")
