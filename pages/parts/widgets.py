"""Widgets that every page draws the same way."""

from collections.abc import Sequence

import streamlit as st
from plotly.graph_objects import Figure

from lapcore.analysis.table import Table
from lapcore.views.exhibit import Exhibit
from pages.parts.tables import show_table
from pages.parts.text import plain, section

_CHART_TOOLS = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]], "scrollZoom": False}


def show_chart(figure: Figure, alt: str, key: str | None = None) -> None:
    """A Plotly figure. `alt` tells a screen reader what it shows."""
    st.plotly_chart(figure, alt=alt, key=key or f"chart-{alt}", config=_CHART_TOOLS)


def show_exhibit(exhibit: Exhibit, *, heading: bool = True, name: str = "") -> None:
    """The finding, the picture and the table. Two exhibits of one title on a page need a `name` each."""
    if heading:
        section(exhibit.finding, exhibit.detail)
    if exhibit.chart is not None:
        show_chart(exhibit.chart.figure(), f"{name} {exhibit.title}".strip())
    if exhibit.table is not None:
        show_rows(exhibit.table, name)


def show_rows(table: Table, name: str = "") -> None:
    if table.rows.empty:
        return
    show_table(table.rows, f"{name} {table.title}".strip(), table.formats)
    if table.note:
        st.caption(plain(table.note))


def tabs(labels: Sequence[str], key: str) -> str:
    """A tab bar. It returns the label that is chosen, so that the page computes that tab alone."""
    drawn = st.tabs([plain(label) for label in labels], key=key, on_change="rerun")
    return next((label for label, tab in zip(labels, drawn, strict=True) if tab.open), labels[0])


def figures(items: Sequence[tuple[str, str, str]]) -> None:
    """A row of headline numbers, each with its label and a note below."""
    for column, (label, value, note) in zip(st.columns(len(items)), items, strict=True):
        column.metric(
            plain(label),
            plain(value),
            delta_description=plain(note) if note else None,
            border=True,
            height="stretch",
        )
