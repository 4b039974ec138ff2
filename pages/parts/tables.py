"""Tables on a page: with number formats, and a CSV download that no spreadsheet reads as formulas."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from lapcore.problems import Problem
from lapcore.sheets.write import csv_bytes, safe_file_name
from pages.parts.text import plain

_ROWS_SHOWN = 12
_ROW_PIXELS = 35
_PROBLEMS_AS_TEXT = 12


def show_table(
    rows: pd.DataFrame,
    name: str,
    formats: Mapping[str, str] | None = None,
    *,
    download: bool = True,
    height: int | None = None,
) -> None:
    """`formats` gives columns one of: money, quantity, percent (of shares from 0 to 1), count, number."""
    kinds = dict.fromkeys(rows.select_dtypes("float"), "number") | dict(formats or {})
    kinds = {column: kind for column, kind in kinds.items() if column in rows and kind != "text"}
    shares = {column: rows[column] * 100 for column, kind in kinds.items() if kind == "percent"}
    config: dict[Any, Any] = {
        column: st.column_config.NumberColumn(format=_number_format(rows[column], kind))
        for column, kind in kinds.items()
    }
    fitted = "content" if len(rows) <= _ROWS_SHOWN + 4 else (_ROWS_SHOWN + 1) * _ROW_PIXELS + 3
    st.dataframe(
        rows.assign(**shares),
        hide_index=True,
        column_config=config,
        height=height or fitted,  # type: ignore[arg-type]
        placeholder="",
        alt=name,
    )
    if download:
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


def _number_format(values: pd.Series, kind: str) -> str:
    """As many decimals as it takes for a typical value to show three digits."""
    if kind == "percent":
        return "%,.1f%%"
    sizes = values.dropna().astype(float).abs()
    sizes = sizes[sizes > 1e-9]
    if kind == "count" or sizes.mod(1).eq(0).all():
        return "%,.0f"
    typical = sizes.median()
    decimals = next((places for places in range(6) if typical >= 10 ** (2 - places)), 6)
    return f"%,.{2 if kind == 'money' and decimals == 1 else decimals}f"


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
    # A grid cuts long sentences off, so the first few are in a table that wraps them.
    st.table(rows.head(_PROBLEMS_AS_TEXT).map(plain), hide_index=True, border="horizontal", alt="Problems")
    if len(found) > _PROBLEMS_AS_TEXT:
        with st.expander(f"All {len(found):,} problems"):
            show_table(rows, f"Problems {hash(tuple(found)) % 10_000}")
