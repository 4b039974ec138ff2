"""What-if: scenarios, and the analyses that test the best network."""

import streamlit as st

from lapcore.analysis.what_if import ANALYSES, TITLES
from lapcore.storage import what_if_live
from lapcore.storage.what_if_saved import saved_record
from pages.parts.frame import frame, state, text
from pages.parts.what_if import answer, options, scenarios
from pages.parts.what_if import running as whatif_running


def choose_analysis() -> str:
    """The page opens on the analysis that was run last."""
    last = next((name for name in TITLES if name == state.document(options.LAST_RUN)), "scenarios")
    tabs = st.tabs(list(TITLES.values()), default=TITLES[last], key="what-if-tab", on_change="rerun")
    return next((name for name, tab in zip(TITLES, tabs, strict=True) if tab.open), last)


with frame.page("What-if"):
    frame.require_study()
    workspace = state.workspace()
    assert workspace
    analysis = choose_analysis()
    if analysis == "scenarios" and scenarios.editing(workspace):
        st.stop()

    inquiry = what_if_live.unanswered(workspace, analysis)
    record = saved_record(workspace, analysis)
    # One that has found its answer only just now is not saved yet, and must not pass for stopped.
    running = inquiry is not None and (inquiry.running or inquiry.record is not None)
    # Each part has a container whether it shows anything or not, so that no widget moves and loses its value.
    with st.container(key="what-if-finding"):
        if record and not running:
            text.finding(record.answer.finding)
        else:
            text.finding(ANALYSES[analysis], options.PURPOSES[analysis])
    with st.container(key="what-if-options"):
        asked = inquiry.question if inquiry else record.question if record else None
        options.offer(workspace, analysis, asked, running=running, answered=record is not None)
    with st.container(key="what-if-status"):
        whatif_running.show_status(workspace, inquiry, record, running)
    with st.container(key="what-if-answer"):
        if record and not running:
            answer.show_answer(workspace, record)
    if analysis == "scenarios":
        scenarios.show_scenarios(workspace)
    if record and not running:
        answer.show_small_print(workspace, record)
