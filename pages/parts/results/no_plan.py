"""Why a solve has no plan, with the safe remedies as buttons."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from lapcore.analysis.what_if.changes import data_changes
from lapcore.analysis.what_if.scenarios import name_after_change
from lapcore.modelling.plan.result import Finding, Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.wording import listing
from pages.parts.frame import state, text
from pages.parts.frame.text import plain

# AS-IS has today's sites whatever a scenario says of them, so a change to these cannot mend it.
_CHOICE_OF_SITES = {"as_is", "open_rdcs", "force_open", "force_shut", "force_sizes", "open_periods"}


def explain(result: Result, scenario: Scenario | None) -> None:
    """The page's finding and the causes. The remedies change `scenario`; without one, none is offered."""
    changed = listing(data_changes(result.scenario), most=8)
    if result.status == "infeasible":
        sentence = "No network can meet this demand under these rules."
    elif worth_retrying(result):
        sentence = "The solve ended without a plan."
    else:
        sentence = "These options do not fit this study."
    text.finding(sentence, f"This scenario changes the study: {changed}." if changed else "")
    show_findings(result, scenario)


def worth_retrying(result: Result) -> bool:
    """Whether the same inputs could give a plan another time."""
    return result.status == "no_plan" and all(finding.rule != "bad_input" for finding in result.findings)


def show_findings(result: Result, scenario: Scenario | None) -> None:
    side, offered = "as-is" if result.scenario.as_is else "to-be", []
    if scenario is not None:
        _offer_network_model(result, scenario, side)
    for number, finding in enumerate(result.findings):
        with st.container(border=True):
            st.markdown(f":red[:material/error:] {plain(finding.text)}")
            if scenario is not None and _mends(finding, result):
                offered.append(finding)
                if st.button(plain(finding.action), icon=":material/build:", key=f"remedy-{side}-{number}"):
                    _apply(finding.changes, scenario)
    if scenario is None or not offered:
        return
    together = {field: value for finding in offered for field, value in finding.changes.items()}
    independent = len(together) == sum(len(finding.changes) for finding in offered)
    # Where sourcing is to blame, the other findings are alternatives to it: both would change too much.
    all_needed = len(offered) > 1 and all(finding.rule != "sourcing" for finding in offered)
    with st.container(horizontal=True, vertical_alignment="center"):
        if all_needed and independent and st.button("Apply all these remedies", type="primary"):
            _apply(together, scenario)
        st.caption("A remedy changes the scenario and solves it again. Your tables stay as they are.")


def _offer_network_model(result: Result, scenario: Scenario, side: str) -> None:
    """Where a model of the paper's fails on a study that it does not take whole."""
    study = result.study
    if result.scenario.switches.any_lanes or worth_retrying(result):
        return
    if study.network_inputs:
        why = f"This model leaves out {listing(study.network_inputs, 3)}. The network model does not."
    elif not study.sites.role.eq("cdc").any():
        why = "The network model needs no CDC."
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Solve with the network model", type="primary", key=f"network-model-{side}"):
            _apply({"model": "network"}, scenario)
        st.markdown(why, width="stretch")


def save_mended(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Applies a remedy to a named scenario."""
    mended = scenario.replace(**changes)
    mended = mended.replace(name=name_after_change(scenario, mended, state.scenario(), state.scenarios()))
    state.save_scenario(mended, replaces=scenario.name)
    return mended


def _mends(finding: Finding, result: Result) -> bool:
    return bool(finding.action) and not (result.scenario.as_is and finding.changes.keys() & _CHOICE_OF_SITES)


def _apply(changes: Mapping[str, Any], scenario: Scenario) -> None:
    mended = scenario.replace(**changes)
    if scenario == state.scenario():
        state.set_scenario(mended)
        state.show(None)
    elif state.scenarios().get(scenario.name) == scenario:
        mended = save_mended(scenario, changes)
    else:
        state.show(mended)
    state.solve(mended)
    st.rerun()
