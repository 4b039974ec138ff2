"""How far the what-ifs are, and what a reader must know before trusting the answer below."""

import streamlit as st

from lapcore.analysis.what_if import TITLES
from lapcore.analysis.what_if.sensitivity import BASE
from lapcore.modelling.wording import percent
from lapcore.storage import what_if_live
from lapcore.storage.runs import RunStatus
from lapcore.storage.what_if_live import Inquiry
from lapcore.storage.what_if_saved import Record
from lapcore.storage.workspace import Workspace
from pages.parts.frame import progress, state
from pages.parts.frame.faults import guarded
from pages.parts.frame.tables import show_problems
from pages.parts.frame.text import plain

_REFRESH_SECONDS = 0.5
_SLOW_SECONDS = 10
_SLOW_RUNS_SHOWN = 3


def show_status(workspace: Workspace, inquiry: Inquiry | None, record: Record | None, running: bool) -> None:
    # One that ends while the page is being drawn is among them, so that the page is drawn again.
    watched = list(
        dict.fromkeys([*what_if_live.under_way(workspace), *([inquiry] if inquiry and running else [])])
    )
    if watched:
        _progress(watched)
    else:
        progress.live_progress()
    if running:
        return
    earlier = " The answer shown is the earlier one." * (record is not None)
    if inquiry and inquiry.problems:
        show_problems(inquiry.problems)
        st.caption(earlier)
    elif inquiry:
        said = "This analysis was stopped before it ended. Run it again to go on: finished runs are kept."
        st.info(said + earlier, icon=":material/pause_circle:")
    if record and (change := record.question.outdated_by(workspace)):
        said = f"This answer is out of date: {change} since it was run. Reports leave it out."
        st.warning(plain(said), icon=":material/history:")


@st.fragment(run_every=_REFRESH_SECONDS)
def _progress(inquiries: list[Inquiry]) -> None:
    with guarded("the what-if's progress"):
        if not all(inquiry.running for inquiry in inquiries):
            st.rerun()
        with st.container(border=True, horizontal=True, vertical_alignment="center", key="what-if-progress"):
            with st.container():
                for inquiry in inquiries:
                    st.progress(inquiry.done / (inquiry.total or 1), _in_words(inquiry))
                slow = [run for run in state.runs() if _is_slow(run)]
                said = [_how_far(run) for run in slow[:_SLOW_RUNS_SHOWN]]
                st.caption(
                    plain(" ".join(said) or "This goes on if you look at another page or close the tab.")
                )
            workspace = state.workspace()
            assert workspace
            hint = "The slow runs count with their best plans so far, and their gaps are shown."
            if slow and st.button("Take the plans so far", icon=":material/skip_next:", help=hint):
                what_if_live.cut_short(workspace, {run.fingerprint for run in slow})
            if st.button("Stop", icon=":material/stop_circle:", key="what-if-stop"):
                what_if_live.stop(workspace)
                st.rerun()


def _is_slow(run: RunStatus) -> bool:
    return run.state == "running" and run.progress is not None and run.progress.seconds > _SLOW_SECONDS


def _how_far(run: RunStatus) -> str:
    assert run.progress
    name, now = run.scenario.name or ("AS-IS" if run.scenario.as_is else BASE), run.progress
    reached = "no plan yet" if now.gap is None else f"gap {percent(now.gap)}"
    return f"{name}, after {now.seconds:.0f} s: {reached}."


def _in_words(inquiry: Inquiry) -> str:
    title = TITLES[inquiry.question.analysis]
    if not inquiry.total:
        return f"{title}: preparing the runs"
    more = ", following up on what the first ones found" * (inquiry.stage > 1)
    return f"{title}: {inquiry.done} of {inquiry.total} runs solved{more}"
