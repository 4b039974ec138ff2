"""Solve: the model and its rules, and one action for AS-IS and TO-BE."""

import streamlit as st

from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted
from lapcore.storage.workspace import Pair
from pages.parts.frame import frame, progress, state, text
from pages.parts.results import no_plan, options, results


def solve_button(label: str, *, ready: bool, primary: bool = True) -> None:
    kind = "primary" if primary else "secondary"
    if st.button(label, type=kind, icon=":material/play_arrow:", disabled=not ready, key="solve"):  # type: ignore[arg-type]
        state.show(None)
        state.solve()
        st.rerun()


def invite(study: Study, pair: Pair | None, ready: bool) -> None:
    grouping = state.scenario().cluster
    how = "each on its own" if grouping is None else "by area" if grouping == "area" else "in automatic areas"
    text.finding(
        "The results are out of date. Solve again." if pair else "Choose what to decide, and solve.",
        "AS-IS runs today's sites at their best. TO-BE may close them, and open candidates.",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        solve_button("Solve AS-IS and TO-BE", ready=ready)
        frame.link("Customers", f"{counted(len(study.customers), 'customer')}, {how}")


def report(pair: Pair, ready: bool) -> None:
    if pair.to_be.plan is None:
        no_plan.explain(pair.to_be, state.scenario())
        with st.container(horizontal=True, vertical_alignment="center"):
            if no_plan.worth_retrying(pair.to_be):
                solve_button("Solve AS-IS and TO-BE", ready=ready)
            frame.link("Data", "Correct the data")
        return
    text.finding(results.comparison(pair).headline)
    results.caveats(pair, state.scenario())
    with st.container(horizontal=True, vertical_alignment="center"):
        for step, label in (("Compare", "See the comparison"), ("Network", "See the maps")):
            if st.button(label, type="primary" if step == "Compare" else "secondary"):
                state.show(None)
                frame.go(step)
        if any(result and result.status == "feasible" for result in (pair.as_is, pair.to_be)):
            solve_button("Solve again", ready=ready, primary=False)
        st.caption(f"Solved in {pair.to_be.seconds:.1f} s. Change an option below to ask another question.")


with frame.page("Solve"):
    study = frame.require_study()
    outcome = st.container()
    with st.container(border=True, key="options"):
        ready = options.choose_options(study)
    with outcome:
        pair = state.pair(state.scenario())
        if progress.is_solving(state.scenario()):
            text.finding("Solving AS-IS and TO-BE.", "You can look at other pages meanwhile.")
        elif pair is None or pair.stale or not ready:
            invite(study, pair, ready)
        else:
            report(pair, ready)
        progress.live_progress()
