"""An editable table that keeps its scroll position while it is edited, and its edits when it is left."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from lapcore.inputs.study_files.reference import accepted
from lapcore.modelling.study.columns import Column
from pages.parts.frame import state

_ROW_PIXELS = 35


@dataclass
class _Grid:
    origin: object
    start: pd.DataFrame
    latest: pd.DataFrame
    touched: bool = False
    key: str = field(default_factory=lambda: uuid.uuid4().hex[:8])

    def touch(self) -> None:
        self.touched = True


def edited_rows(
    name: str, origin: object, rows: pd.DataFrame, most: int = 10, **options: Any
) -> pd.DataFrame | None:
    """The rows, if the user has just changed them. A new `origin` starts again from `rows`."""
    grids = state.visit().setdefault("data-grids", {})
    if name not in grids or grids[name].origin != origin:
        grids[name] = _Grid(origin, rows, rows)
    grid = grids[name]
    # The grid does not grow, so without spare room a new row scrolls the first out of sight.
    spare = min(max(most - len(grid.start), 1), 3) if options.get("num_rows") == "dynamic" else 0
    with st.container(key=f"grid-{name}"):
        now = st.data_editor(
            grid.start,
            key=f"editor-{grid.key}",
            on_change=grid.touch,
            height=_ROW_PIXELS
            + (min(len(grid.start), most) + spare) * options.get("row_height", _ROW_PIXELS)
            + 3,
            placeholder="",
            alt=name,
            **{"hide_index": True, **options},
        )
    if grid.touched:
        grid.touched, grid.latest = False, now
        return now
    if grid.latest is not grid.start and not now.equals(grid.latest):
        # Streamlit forgets the edits of a widget that was not drawn for a while.
        latest = grid.latest.reset_index(drop=True) if options.get("hide_index", True) else grid.latest
        grids[name] = _Grid(origin, latest, latest)
        st.rerun()
    return None


def schema_columns(columns: Sequence[Column]) -> dict[str, Any]:
    config = {}
    for column in columns:
        about = f"{column.help} Takes: {accepted(column)}."
        if column.kind == "choice":
            config[column.name] = st.column_config.SelectboxColumn(help=about, options=column.choices)
        elif column.kind in ("number", "integer"):
            config[column.name] = st.column_config.NumberColumn(
                help=about, format="localized" if column.kind == "integer" else "%,.10g"
            )
        else:
            config[column.name] = st.column_config.TextColumn(help=about)
    return config
