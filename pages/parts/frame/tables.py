"""Tables on a page: with number formats, and a CSV download that no spreadsheet reads as formulas."""

import html
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from lapcore.analysis.table import DisplayTable
from lapcore.inputs.spreadsheets.write import csv_bytes, safe_file_name
from lapcore.problems import Problem
from pages.parts.frame.text import plain

_ROWS_AS_TEXT = 16
_GRID_PIXELS = 12 * 35 + 3
_NARROW_PIXELS = 760
_PROBLEMS_AS_TEXT = 12


def show_table(
    rows: pd.DataFrame, name: str, formats: Mapping[str, str] | None = None, *, download: bool = True
) -> None:
    """`formats` gives columns one of: money, quantity, percent (of shares from 0 to 1), count, number."""
    draw_table(DisplayTable(name, rows, formats or {}), name, download=download)


def draw_table(table: DisplayTable, name: str, *, download: bool = True) -> None:
    """A short table is set as text, to be read. A long one is a grid, to be sorted and searched."""
    # Across a whole page, the eye would lose the row between a name and its one or two figures.
    narrow = bool(table.numeric) and len(table.rows.columns) <= 3
    with st.container(gap="xxsmall", width=_NARROW_PIXELS if narrow else "stretch"):
        if table.row_formats or len(table.rows) <= _ROWS_AS_TEXT:
            st.html(_as_html(table, name))
        else:
            _grid(table, name)
        if download or table.note:
            with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
                if table.note:
                    st.caption(plain(table.note), width="stretch")
                if download:
                    _download(table.rows, name)


def _as_html(table: DisplayTable, name: str) -> str:
    numeric = table.numeric
    kinds = [' class="figure"' if column in numeric else "" for column in table.rows]

    def line(tag: str, texts: Iterable[object], total: bool = False) -> str:
        cells = (f"<{tag}{kind}>{_escaped(text)}</{tag}>" for kind, text in zip(kinds, texts, strict=True))
        return ('<tr class="total">' if total else "<tr>") + "".join(cells) + "</tr>"

    # A narrow column would break TO-BE at its hyphen.
    head = re.sub(r"\b[A-Z]+-[A-Z]+\b", r"<span>\g<0></span>", line("th", table.rows))
    body = "".join(line("td", row, at in table.strong) for at, row in enumerate(table.texts().to_numpy()))
    return (
        f'<div class="ledger"><table aria-label="{_escaped(name)}"><thead>{head}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _escaped(text: object) -> str:
    return html.escape(" ".join(str(text).split()))


def _grid(table: DisplayTable, name: str) -> None:
    rows = table.rows.copy(deep=False)
    config: dict[Any, Any] = {}
    for column in table.numeric if len(rows) else ():
        kind, places = table.styles(column)[0]
        if kind == "percent":
            rows[column] = 100 * rows[column]
        pattern = f"%,.{places}f{'%%' * (kind == 'percent')}"
        config[column] = st.column_config.NumberColumn(format=pattern, alignment="right")
    st.dataframe(rows, hide_index=True, column_config=config, height=_GRID_PIXELS, placeholder="", alt=name)


def _download(rows: pd.DataFrame, name: str) -> None:
    st.download_button(
        "Download as CSV",
        lambda: csv_bytes(rows),
        file_name=f"{safe_file_name(name)}.csv",
        mime="text/csv",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def show_problems(problems: Iterable[Problem], lead: str = "") -> None:
    """Each problem with its place, cause and remedy."""
    found = list(problems)
    if not found:
        return
    if len(found) == 1:
        st.error(plain(f"{lead} {found[0]}"), icon=":material/error:")
        return
    st.error(plain(lead or f"{len(found):,} things need to be put right."), icon=":material/error:")
    rows = pd.DataFrame(
        [(problem.place, problem.cause, problem.remedy) for problem in found],
        columns=["Where", "What is wrong", "What to do"],
    )
    # A grid cuts long sentences off, so the first few are set as text.
    show_table(rows.head(_PROBLEMS_AS_TEXT), "Problems", download=False)
    if len(found) > _PROBLEMS_AS_TEXT:
        with st.expander(f"All {len(found):,} problems"):
            show_table(rows, f"Problems {hash(tuple(found)) % 10_000}")
