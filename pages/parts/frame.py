"""The frame around every page: access, the steps, the open study, and faults as plain messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import streamlit as st

from lapcore.study.study import Study
from pages.parts import access, state
from pages.parts.faults import guarded
from pages.parts.progress import sidebar_progress
from pages.parts.text import finding, plain

_HERE = Path(__file__).parent
_SIDEBAR_PIXELS = 216
STEPS = {
    "Start": "app.py",
    "Data": "pages/1_Data.py",
    "Customers": "pages/2_Customers.py",
    "Solve": "pages/3_Solve.py",
    "Network": "pages/4_Network.py",
    "Operations": "pages/5_Operations.py",
    "Compare": "pages/6_Compare.py",
    "What-if": "pages/7_What-if.py",
    "Report": "pages/8_Report.py",
}
_GROUPS = {"Data": "Prepare", "Network": "Read the answer", "What-if": "Go further"}


@contextmanager
def page(step: str) -> Iterator[None]:
    """Goes around the whole body of a page."""
    st.set_page_config(
        page_title=f"{step} · lapcore",
        page_icon=str(_HERE / "icon.svg"),
        layout="wide",
        initial_sidebar_state=_SIDEBAR_PIXELS,
    )
    st.html(_HERE / "frame.css")
    with guarded(step):
        access.admit()
        _sidebar(step)
        yield


def _sidebar(current: str) -> None:
    st.logo(str(_HERE / "logo.svg"), size="large", icon_image=str(_HERE / "icon.svg"))
    with st.sidebar:
        with st.container(key="steps", gap="xxsmall"):
            for number, (step, script) in enumerate(STEPS.items()):
                if not (_HERE.parents[1] / script).exists():
                    continue
                if step in _GROUPS:
                    st.caption(_GROUPS[step])
                icon = f":material/counter_{number}:" if number else ":material/home:"
                st.page_link(
                    script, label=step, icon=icon, width="stretch", query_params=state.link_parameters()
                )
        if (study := state.study()) is not None:
            with st.container(key="open-study", gap=None):
                st.caption("Open study")
                st.markdown(f"**{plain(study.settings.name or 'Untitled study')}**")
            if current != "Solve":
                sidebar_progress()
        access.badge()


def link(step: str, label: str | None = None) -> None:
    st.page_link(
        STEPS[step],
        label=plain(label or f"Go to {step}"),
        icon=":material/arrow_forward:",
        icon_position="right",
        query_params=state.link_parameters(),
    )


def go(step: str) -> NoReturn:
    st.switch_page(STEPS[step], query_params=state.link_parameters())


def empty(message: str, step: str, label: str | None = None) -> NoReturn:
    """Says what the page lacks, links to the step that gives it, and ends the page."""
    finding(message)
    link(step, label)
    st.stop()


def require_study() -> Study:
    study = state.study()
    if study is None:
        finding("No study is open yet.", "This step needs one. Bring your own data, or look at the example.")
        with st.container(horizontal=True):
            link("Data", "Upload your data")
            link("Start", "Open the example or a saved study")
        st.stop()
    return study
