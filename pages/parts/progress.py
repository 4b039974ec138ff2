"""A running solve's progress, with Stop."""

import streamlit as st

from pages.parts import state


def sidebar_progress() -> None:
    if state.busy():
        _in_sidebar()


@st.fragment(run_every=0.5)
def _in_sidebar() -> None:
    if not state.busy():
        st.rerun()
    runs = state.runs()
    done = sum(run.state == "done" for run in runs)
    st.progress(done / len(runs), f"Solving: {done} of {len(runs)} done")
    if st.button("Stop", icon=":material/stop_circle:", key="stop-in-sidebar"):
        state.stop()
        st.rerun()
