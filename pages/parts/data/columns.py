"""Which column plays which role, and what each sheet is used for."""

from typing import Any

import pandas as pd
import streamlit as st

from lapcore.inputs.importer.families import PLUS, like_columns
from lapcore.inputs.importer.layout import Layout
from lapcore.inputs.importer.roles import ROLES
from lapcore.modelling.wording import counted, listing, shortened
from lapcore.problems import InputError
from pages.parts.data import upload
from pages.parts.data.upload import Pending
from pages.parts.frame.text import plain

_ALWAYS_SHOWN = 12
_ACROSS = 4
_EXAMPLE_LETTERS = 36
_PREVIEW_ROWS = 50
_SPARE_NAMED = 20
_USES = {"orders": "Order lines", "details": "Details to join", "sites": "Sites", "ignore": "Not used"}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp850": "DOS, Western European",
    "mac_roman": "Mac, Western European",
}
_READINGS: dict[str, tuple[str, dict[Any, str]]] = {
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "day_first": ("Order of dates", {True: "Day first", False: "Month first"}),
    "encoding": ("Encoding of text files", _ENCODINGS),
}


def show_columns(pending: Pending, layout: Layout) -> None:
    roles = list(ROLES)
    _choose_roles(pending, layout, roles[:_ALWAYS_SHOWN])
    _choose_families(pending, layout)
    used = [ROLES[role][0].lower() for role in roles[_ALWAYS_SHOWN:] if role in layout.roles]
    with st.expander("More columns" + (f" (in use: {', '.join(used)})" if used else ""), key="more-columns"):
        _choose_roles(pending, layout, roles[_ALWAYS_SHOWN:])
    taken = {*layout.roles.values(), *layout.quantity_columns, layout.families.total}
    taken |= {key for join in layout.joins for key in join.keys}
    if spare := [label for label, field in layout.fields.items() if not taken & {label, field.header}]:
        st.caption(plain(f"Columns with no role: {listing(spare, _SPARE_NAMED)}."))
    with st.expander("The first rows of the file"):
        st.dataframe(layout.orders.sheets[0].cells.head(_PREVIEW_ROWS), alt="The first rows")


def _choose_roles(pending: Pending, layout: Layout, roles: list[str]) -> None:
    labels = ["", *layout.fields]
    for start in range(0, len(roles), _ACROSS):
        for column, role in zip(st.columns(_ACROSS), roles[start : start + _ACROSS], strict=False):
            now = layout.roles.get(role)
            kind, given = ("period", "date") if layout.across else ("family", "product")
            across = bool(layout.quantity_columns) and role in ("quantity", given)
            none = counted(len(layout.quantity_columns), f"{kind} column") if across else "—"
            with column.container(gap="xxsmall"):
                chosen = st.selectbox(
                    ROLES[role][0],
                    labels,
                    labels.index(now or ""),
                    format_func=(dict(zip(labels, labels, strict=True)) | {"": none}).__getitem__,
                    help=ROLES[role][1],
                    key=f"role-{role}-{pending.key}",
                    disabled=across and role == given,
                )
                if now:
                    st.caption(plain(_examples(layout.fields[now].sample)))
            if chosen != (now or ""):
                upload.choose(pending, columns=pending.mapping.columns | {role: chosen})


def _choose_families(pending: Pending, layout: Layout) -> None:
    now = list(layout.families.names)
    if layout.across or not (now or like_columns(layout.fields, layout.roles, layout.families)):
        return
    chosen = st.multiselect(
        "Families side by side",
        list(layout.orders.fields),
        now,
        help="Where each product family has its own column of quantities, choose at least two of them.",
        key=f"families-{pending.key}",
    )
    # One column is a choice that is still being made, unless it is what is left of several.
    if chosen != now and (now or len(chosen) > 1):
        upload.choose(pending, columns=pending.mapping.columns | {"quantity": PLUS.join(chosen)})


def _examples(cells: pd.Series) -> str:
    texts = [shortened(text, _EXAMPLE_LETTERS) for text in cells[cells != ""].unique()[:4]]
    while len(" · ".join(texts)) > _EXAMPLE_LETTERS and texts[1:]:
        texts.pop()
    return " · ".join(texts)


def show_files(pending: Pending, layout: Layout | None) -> None:
    mapping = pending.mapping
    try:
        sheets = pending.upload.sheets(mapping)
    except InputError:  # it is on the page already
        sheets = []
    found = {sheet: (use, words) for sheet, use, words in layout.uses()} if layout else {}
    names = [sheet.name for sheet in sheets]
    for number, sheet in enumerate(sheets):
        name = sheet.name if names.count(sheet.name) == 1 else sheet.place
        use, words = found.get(sheet, (mapping.sheets.get(name), ""))
        with st.container(horizontal=True, vertical_alignment="center"):
            chosen = st.selectbox(
                plain(f"Use of {sheet.place}"),
                list(_USES),
                list(_USES).index(use) if use else None,
                format_func=_USES.__getitem__,
                key=f"use-{number}-{pending.key}",
                label_visibility="collapsed",
                width=190,
            )
            about = counted(len(sheet.cells), "row") + (f". {words}" if use == "details" and words else "")
            st.markdown(f"**{plain(sheet.place)}** &ensp; {plain(about)}")
        if chosen and chosen != use:
            upload.choose(pending, sheets=mapping.sheets | {name: chosen})
    for column, (option, (label, choices)) in zip(st.columns(_ACROSS), _READINGS.items(), strict=False):
        now = getattr(mapping, option)
        named = {"": "As the file shows", **({} if now is None else {now: now}), **choices}
        index = list(named).index("" if now is None else now)
        picked = column.selectbox(label, list(named), index, named.__getitem__, f"{option}-{pending.key}")
        upload.choose(pending, **{option: None if picked == "" else picked})
    if (mapping.columns or mapping.sheets) and st.button(
        "Guess all columns and sheets again", icon=":material/undo:"
    ):
        upload.choose(pending, columns={}, sheets={})
