"""The named scenarios: their list, what can be done with each, and any two side by side."""

import streamlit as st

from lapcore.analysis.what_if.pairs import side_by_side
from lapcore.analysis.what_if.scenarios import described, free_name
from lapcore.modelling.study.scenario import Scenario
from lapcore.storage.workspace import Workspace
from pages.parts.frame import frame, state, text, widgets
from pages.parts.frame.text import plain
from pages.parts.what_if import editor

_MAIN = "Main scenario"


def editing(workspace: Workspace) -> bool:
    """Draws the editor if a scenario is being edited, and says whether one is."""
    study_id, name, turn = state.visit().get("what-if-editing", (None, "", 0))
    if study_id != workspace.id:
        return False
    if editor.edit(workspace, workspace.scenarios.get(name), state.key(f"scenario-{turn}")):
        state.visit()["what-if-editing"] = (None, "", turn)
        st.rerun()
    return True


def show_scenarios(workspace: Workspace) -> None:
    named = workspace.scenarios
    if named:
        text.section("Your scenarios")
    _offer_undo(workspace)
    with st.container(gap="xsmall"):
        for number, scenario in enumerate(named.values()):
            _row(workspace, scenario, number)
    if named:
        _two(workspace)


def start_editing(workspace: Workspace, name: str) -> None:
    """The scenario of that name, or with "" a new one."""
    *_, turn = state.visit().get("what-if-editing", (0,))
    state.visit()["what-if-editing"] = (workspace.id, name, turn + 1)
    st.rerun()


def _row(workspace: Workspace, scenario: Scenario, number: int) -> None:
    said = described(scenario, workspace.scenario) or "The same as the main scenario"

    def pressed(label: str, icon: str) -> bool:
        # By name, so that a second click on Delete cannot reach the scenario that has moved up.
        key = f"scenario-{label.lower()}-{scenario.name.encode().hex()}"
        return st.button(label, type="tertiary", icon=f":material/{icon}:", key=key)

    with st.container(
        border=True, horizontal=True, vertical_alignment="center", key=f"scenario-row-{number}"
    ):
        beside = "" if said == scenario.name else f" &ensp; {plain(said)}"
        st.markdown(f"**{plain(scenario.name)}**{beside}", width="stretch")
        if pressed("Show", "map"):
            state.show(scenario.name)
            state.solve(scenario)
            frame.go("Compare")
        if pressed("Edit or rename", "edit"):
            start_editing(workspace, scenario.name)
        if pressed("Copy", "content_copy"):
            state.save_scenario(scenario.replace(name=free_name(scenario.name, workspace.scenarios)))
            st.rerun()
        if pressed("Delete", "delete"):
            state.delete_scenario(scenario.name)
            state.visit()["what-if-deleted"] = (workspace.id, scenario)
            st.rerun()


def _offer_undo(workspace: Workspace) -> None:
    study_id, scenario = state.visit().get("what-if-deleted", (None, None))
    if study_id != workspace.id or scenario.name in workspace.scenarios:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(f"'{scenario.name}' is deleted."), width="content")
        if st.button("Undo", type="tertiary", icon=":material/undo:"):
            state.save_scenario(scenario)
            del state.visit()["what-if-deleted"]
            st.rerun()


def _two(workspace: Workspace) -> None:
    text.section("Compare any two")
    named = workspace.scenarios
    choices = {free_name(_MAIN, named): workspace.scenario, **named}
    names = list(choices)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = st.selectbox("From", names, width=300)
        second = st.selectbox("To", [name for name in names if name != first], width=300)
        results = [workspace.result(choices[name]) for name in (first, second)]
        unsolved = any(result is None or result.status == "no_plan" for result in results)
        if unsolved and st.button("Solve these two", icon=":material/play_arrow:", disabled=state.busy()):
            state.start([choices[first], choices[second]])
            st.rerun()
    before, after = results
    if before is None or after is None:
        return
    sentences, tables = side_by_side(workspace.study, {first: before, second: after})
    text.bullets(sentences)
    for table in tables:
        widgets.show_rows(table, "Two scenarios")
