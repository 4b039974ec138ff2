"""The progress of running solves, with Stop. The page is drawn again when they end."""

import pandas as pd
import streamlit as st

from lapcore.analysis.formats import Units
from lapcore.modelling.plan.result import fingerprint
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.wording import percent
from lapcore.storage.runs import RunStatus
from pages.parts.frame import state
from pages.parts.frame.faults import guarded
from pages.parts.frame.tables import show_table

_REFRESH_SECONDS = 0.5
_RUNS_SHOWN = 4


def is_solving(scenario: Scenario) -> bool:
    """Whether the scenario or its AS-IS is under way."""
    study, going = state.study(), {run.fingerprint for run in state.runs() if run.state != "done"}
    if study is None or not going:
        return False
    return any(fingerprint(study, side) in going for side in (scenario, scenario.baseline()))


def sidebar_progress() -> None:
    if state.busy():
        _in_sidebar()


def live_progress() -> None:
    """Each solve's phase, best cost and gap. Shows nothing while none is running."""
    if state.busy():
        _in_page()


@st.fragment(run_every=_REFRESH_SECONDS)
def _in_sidebar() -> None:
    with guarded("the progress bar"):
        _bar(_runs())
        _stop("Stop", "stop-in-sidebar")


@st.fragment(run_every=_REFRESH_SECONDS)
def _in_page() -> None:
    with guarded("the progress panel"), st.container(border=True, key="progress"):
        runs = _runs()
        _bar(runs)
        few = len(runs) <= _RUNS_SHOWN
        shown = runs if few else [run for run in runs if run.state == "running"][:_RUNS_SHOWN]
        if shown and (study := state.study()):
            units = Units.of(study)
            show_table(pd.DataFrame([_cells(run, units) for run in shown]), "Running solves", download=False)
        _stop("Stop and keep the best plan", "stop-in-page")


def _runs() -> list[RunStatus]:
    runs = state.runs()
    if all(run.state == "done" for run in runs):
        st.rerun()
    return runs


def _bar(runs: list[RunStatus]) -> None:
    done = sum(run.state == "done" for run in runs)
    st.progress(done / len(runs), f"Solving: {done} of {len(runs)} done")


def _stop(label: str, key: str) -> None:
    if st.button(label, icon=":material/stop_circle:", key=key):
        state.stop()
        st.rerun()


def _cells(run: RunStatus, units: Units) -> dict[str, str]:
    side, name, now = "AS-IS" if run.scenario.as_is else "TO-BE", run.scenario.name, run.progress
    phase = {"queued": "Waiting for its turn", "done": "Done"}.get(
        run.state, now.phase if now else "Starting"
    )
    return {
        "Network": f"{name} ({side})" if name else side,
        "Phase": phase[:1].upper() + phase[1:],
        "Best total cost": units.money(now.total_cost) if now and now.total_cost is not None else "–",
        "Gap": "–" if now is None or now.gap is None else "over 100%" if now.gap > 1 else percent(now.gap),
        "Time": f"{now.seconds:.0f} s" if now else "–",
    }
