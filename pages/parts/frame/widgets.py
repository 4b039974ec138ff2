"""Widgets that every page draws the same way."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from plotly.graph_objects import Figure

from lapcore.analysis.table import DisplayTable
from lapcore.views.exhibits.exhibit import Exhibit
from pages.parts.frame.tables import draw_table
from pages.parts.frame.text import bullets, plain, section

_CHART_TOOLS = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]], "scrollZoom": False}


def show_chart(figure: Figure, alt: str) -> None:
    """A Plotly figure. `alt` tells a screen reader what it shows."""
    st.plotly_chart(figure, alt=alt, key=f"chart-{alt}", config=_CHART_TOOLS)


def show_exhibit(exhibit: Exhibit, *, heading: bool = True, name: str = "") -> None:
    """The finding, the picture and the table. Two exhibits of one title on a page need a `name` each."""
    if heading:
        section(exhibit.finding)
    title, table = f"{name} {exhibit.title}".strip(), exhibit.table
    if exhibit.chart is None:
        bullets(exhibit.points)
    else:
        show_explained(exhibit.chart.figure(), title, exhibit.points)
    if exhibit.detail:
        st.caption(plain(exhibit.detail))
    if table is not None:
        show_rows(replace(table, note="") if table.note in exhibit.detail else table, name)


def show_explained(figure: Figure, alt: str, points: Sequence[str], share: float = 0.74) -> None:
    """A figure on that share of the width, with a few sentences beside it."""
    if not points:
        show_chart(figure, alt)
        return
    picture, words = st.columns([share, 1 - share], gap="medium", vertical_alignment="center")
    with picture:
        show_chart(figure, alt)
    with words.container(key=f"points-{alt}"):
        bullets(points)


def show_rows(table: DisplayTable, name: str = "") -> None:
    if len(table.rows):
        draw_table(table, f"{name} {table.title}".strip())


def tabs(labels: Sequence[str], key: str) -> str:
    """A tab bar. It returns the label that is chosen, so that the page computes that tab alone.

    The page's address holds the tab under `key`, so a reload keeps it and a link can name it.
    """
    drawn = st.tabs([plain(label) for label in labels], key=key, on_change="rerun", bind="query-params")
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
