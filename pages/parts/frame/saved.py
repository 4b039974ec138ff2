"""What the Start page can open: an example, a saved study, or a downloaded one."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone
from functools import cache
from pathlib import Path

import streamlit as st

from lapcore.inputs.spreadsheets.write import safe_file_name
from lapcore.inputs.study_files.files import load
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted
from lapcore.problems import InputError
from lapcore.storage.archive import SUFFIX
from lapcore.storage.store import Listing
from lapcore.storage.workspace import Workspace
from pages.parts.frame import frame, state, text
from pages.parts.frame.faults import guarded
from pages.parts.frame.tables import show_problems
from pages.parts.frame.text import plain

_PAGE_LENGTH = 6


def open_example(path: Path) -> None:
    """Solves an example, if it is not solved yet, and goes to its comparison."""
    _open_unchanged(_example(path), Scenario(cluster="area"))
    state.show(None)
    state.solve()
    frame.go("Compare")


@cache
def _example(path: Path) -> Study:
    return load(path)


def _open_unchanged(study: Study, scenario: Scenario) -> None:
    """Reopens a saved copy of exactly this study and scenario, so that asking twice does not make two."""
    for listing in state.saved_studies():
        if listing.name == study.settings.name:
            try:
                state.reopen(listing.id)
            except InputError:  # a damaged copy is no reason not to make a new one
                continue
            if state.study() == study and state.scenario() == scenario.on(study):
                return
    state.create(study, scenario)


def show_studies(listings: Sequence[Listing]) -> None:
    if listings:
        text.section("Your studies")
        rows = st.container(gap="xsmall")
        pages = -(-len(listings) // _PAGE_LENGTH)
        first = (st.pagination(pages) - 1) * _PAGE_LENGTH if pages > 1 else 0
        with rows:
            for listing in listings[first : first + _PAGE_LENGTH]:
                _row(listing)
    with st.expander(f"Open a downloaded study ({SUFFIX})", icon=":material/folder_open:"):
        file = st.file_uploader("A study that was downloaded with its scenarios and results", type=SUFFIX)
    if file:
        state.import_file(file.getvalue())
        _continue()


def _row(listing: Listing) -> None:
    name = listing.name or "Unnamed study"
    store = state.current_visit().store
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"study-{listing.id}"):
        with st.container(gap=None):
            st.markdown(f"**{plain(name)}**{' :gray-badge[open]' * (listing.id == state.study_id())}")
            st.caption(_facts(listing))
        reopen = st.button("Open", key=f"open-{listing.id}")
        copy = st.button("Copy", key=f"copy-{listing.id}", icon=":material/content_copy:", type="tertiary")
        st.download_button(
            "Download",
            lambda: Workspace.open(store, listing.id).export(),
            file_name=f"{safe_file_name(name)}{SUFFIX}",
            key=f"download-{listing.id}",
            on_click="ignore",
            icon=":material/download:",
            type="tertiary",
        )
        delete = st.button("Delete", key=f"delete-{listing.id}", icon=":material/delete:", type="tertiary")
    # A damaged study says so in its own row, and the others stay in reach.
    try:
        if reopen:
            state.reopen(listing.id)
            _continue()
        if copy:
            state.copy(listing.id)
            st.rerun()
    except InputError as error:
        show_problems(error.problems)
    if delete:
        _confirm_deletion(listing.id, name)


@st.dialog("Delete this study?")
def _confirm_deletion(study_id: str, name: str) -> None:
    with guarded("Start"):
        st.markdown(f"**{plain(name)}** is deleted with its scenarios and results. This cannot be undone.")
        with st.container(horizontal=True):
            if st.button("Keep it"):
                st.rerun()
            if st.button("Delete for good", type="primary"):
                state.delete(study_id)
                st.rerun()


def _continue() -> None:
    frame.go("Compare" if state.pair() or state.busy() else "Solve")


def _facts(listing: Listing) -> str:
    sizes = {"site": listing.sites, "customer": listing.customers, "period": listing.periods}
    solved = counted(listing.results, "plan") if listing.results else "not solved"
    sized = ", ".join(counted(count, what) for what, count in sizes.items())
    return f"{sized} · {solved} · saved {_local(listing.updated):%d %b %Y, %H:%M}"


def _local(moment: datetime) -> datetime:
    behind = st.context.timezone_offset
    return moment.astimezone(timezone(-timedelta(minutes=behind)) if isinstance(behind, int) else UTC)
