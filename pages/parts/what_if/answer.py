"""A what-if's answer on the page, and the ways on from it."""

from collections.abc import Mapping

import streamlit as st

from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if import TITLES
from lapcore.analysis.what_if.changes import changes
from lapcore.analysis.what_if.new_sites import TOGETHER
from lapcore.analysis.what_if.rate_fit import fit_rates
from lapcore.analysis.what_if.scenarios import free_name
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.storage.what_if_saved import Record, forget_record
from lapcore.storage.workspace import Workspace
from lapcore.views.exhibits.what_if import exhibits
from lapcore.views.maps.networks import network_maps
from pages.parts.frame import frame, state, text, widgets
from pages.parts.frame.text import plain
from pages.parts.maps import maps
from pages.parts.results import no_plan
from pages.parts.what_if import options


def show_answer(workspace: Workspace, record: Record) -> None:
    answer, current = record.answer, not record.question.outdated_by(workspace)
    main, *others = exhibits(record.with_plans(workspace) if current else answer)
    for exhibit in others:
        if exhibit.plans:
            _maps(workspace, record, exhibit.plans)
    picture, words = st.columns([3, 2], gap="medium") if main.chart else (st.container(), st.container())
    if main.chart:
        with picture:
            widgets.show_chart(main.chart.figure(), main.title)
    with words:
        text.bullets(answer.details)
        for caveat in answer.caveats:
            st.caption(plain(caveat))
        if current and answer.analysis == "scenarios":
            _offer_remedies(workspace)
    if main.table:
        widgets.show_rows(main.table)
    for exhibit in others:
        widgets.show_exhibit(exhibit)
    if current and "fit" in answer.series:
        _offer_fitted_rates(workspace)
    shown = {exhibit.table.title for exhibit in (main, *others) if exhibit.table}
    _more_tables([table.shown for table in answer.tables if table.title not in shown])


def show_small_print(workspace: Workspace, record: Record) -> None:
    question = record.question
    if record.runs and question.analysis != "scenarios" and not question.outdated_by(workspace):
        _offer_runs(workspace, record)
    st.divider()
    with st.container(horizontal=True, vertical_alignment="center"):
        how = "; ".join(changes(question.base, Scenario().on(workspace.study))) or "the study as it stands"
        st.caption(plain(f"The base is {question.base.name or 'the main scenario'}: {how}."), width="stretch")
        if st.button(
            "Remove this answer", type="tertiary", icon=":material/delete:", help="Also from reports."
        ):
            forget_record(workspace, question.analysis)
            st.rerun()


def _maps(workspace: Workspace, record: Record, sides: Mapping[str, Result]) -> None:
    units = record.answer.units
    notes = {
        name: f"Logistics cost {units.money(result.logistics_cost or 0, short=True)}"
        for name, result in sides.items()
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        charts = maps.zoomed(network_maps(sides), list(sides.values())[-1].study)
        if TOGETHER in sides:
            _keep_button(workspace, record.runs[TOGETHER], "Add these sites as a scenario")
    maps.show_maps(charts, height=340, notes=notes)


def _offer_remedies(workspace: Workspace) -> None:
    for name, scenario in workspace.scenarios.items():
        result = workspace.result(scenario)
        for number, finding in enumerate(result.findings if result else ()):
            if finding.action and st.button(
                plain(f"{name}: {finding.action}"),
                icon=":material/build:",
                help="Changes this scenario, and compares again. Your tables stay as they are.",
                key=f"remedy-{name.encode().hex()}-{number}",
            ):
                no_plan.save_mended(scenario, finding.changes)
                options.ask(workspace, "scenarios", {})


def _more_tables(tables: list[DisplayTable]) -> None:
    for table in tables:
        with st.expander(plain(table.title)):
            widgets.show_rows(table)


def _offer_fitted_rates(workspace: Workspace) -> None:
    with st.popover("Use the fitted rates in the study", icon=":material/price_check:"):
        st.markdown(
            "This replaces the delivery rates in the rates table. Every result then needs solving again."
        )
        if st.button("Replace the rates", type="primary") and (fit := fit_rates(workspace.study)):
            state.save_study(fit.applied())
            st.rerun()


def _offer_runs(workspace: Workspace, record: Record) -> None:
    text.section("Look closer at one run")
    names = list(record.runs)
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            f"A run of {TITLES[record.question.analysis]}",
            names,
            min(1, len(names) - 1),
            label_visibility="collapsed",
            width=340,
        )
        if st.button("Show on the result pages", icon=":material/map:"):
            state.show(record.runs[name])
            state.solve(record.runs[name])
            frame.go("Network")
        _keep_button(workspace, record.runs[name], "Keep as a scenario")


def _keep_button(workspace: Workspace, scenario: Scenario, label: str) -> None:
    named = workspace.scenarios
    if kept := [name for name, other in named.items() if other == scenario.replace(name=name)]:
        st.caption(plain(f"Kept as the scenario '{kept[0]}'."))
    elif st.button(label, icon=":material/bookmark_add:"):
        state.save_scenario(scenario.replace(name=free_name(scenario.name, named)))
        st.rerun()
