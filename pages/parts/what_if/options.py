"""The options of each analysis, with the button that runs it. All start from what was asked last."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from lapcore.analysis.formats import Units, span
from lapcore.analysis.what_if import drivers
from lapcore.analysis.what_if.candidates import DEFAULT_COUNT
from lapcore.analysis.what_if.changes import change
from lapcore.analysis.what_if.footprint import decided_sites
from lapcore.analysis.what_if.starters import typical_scenarios
from lapcore.modelling.study.horizon import Horizon
from lapcore.problems import InputError
from lapcore.storage import what_if_live
from lapcore.storage.what_if_saved import WhatIfQuestion
from lapcore.storage.workspace import Workspace
from pages.parts.frame import state
from pages.parts.frame.tables import show_problems
from pages.parts.frame.text import plain
from pages.parts.what_if.scenarios import start_editing

LAST_RUN = "what-if/last"
PURPOSES = {
    "scenarios": "A scenario is a named set of changes to this study. Each is solved with its own AS-IS.",
    "sensitivity": "One input moves at a time, and the network is chosen anew in each run.",
    "regret": "Each network that is best somewhere is costed under every scenario and every change below.",
    "new-sites": "Candidates go to the cities nearest the heaviest barycentres, and to any that you name.",
    "site-count": "The best network is found for each number of RDCs, with the service that it gives.",
    "overrule": "Each site in turn is forced the other way, and the rest is planned around it.",
    "baseline": "What was shipped is costed, and set against the same sites at their best, and TO-BE.",
    "clustering-error": "The chosen sites are costed without barycentres, and each delivery time is checked.",
}
_BUTTONS = {
    "sensitivity": "Run the sensitivity",
    "regret": "Find the safest",
    "new-sites": "Try new sites",
    "site-count": "Try each number",
    "overrule": "Overrule each site",
    "baseline": "Check the baseline",
    "clustering-error": "Measure the error",
}
_INPUTS = {
    "demand": ("Demand", drivers.DEMAND),
    "freight": ("Freight", drivers.FREIGHT),
    "fixed_cost": ("Fixed costs", drivers.FIXED_COST),
}
_MOST_CANDIDATES = 20

Options = Mapping[str, Any]
# Typed text is read only when the button is pressed, so that a mistake is reported then.
Reader = Callable[[], Options]


def offer(
    workspace: Workspace, analysis: str, asked: WhatIfQuestion | None, *, running: bool, answered: bool
) -> None:
    fresh = answered and asked is not None and not asked.outdated_by(workspace)
    look: dict[str, Any] = {"type": "secondary" if fresh else "primary", "icon": ":material/play_arrow:"}
    if analysis == "scenarios":
        _offer_scenarios(workspace, look | {"disabled": running})
        return
    with (
        st.form(state.key(f"what-if-{analysis}"), border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        read = _FIELDS[analysis](workspace, asked.options if asked else {}) if analysis in _FIELDS else dict
        around = _around(workspace, analysis, asked)
        pressed = st.form_submit_button(_BUTTONS[analysis], disabled=running, **look)
    if pressed:
        try:
            ask(workspace, analysis, read(), around)
        except InputError as error:
            show_problems(error.problems)


def ask(workspace: Workspace, analysis: str, options: Options, around: str = "") -> None:
    what_if_live.ask(workspace, WhatIfQuestion.of(workspace, analysis, options, around), state.limits())
    state.set_document(LAST_RUN, analysis)
    st.rerun()


def _offer_scenarios(workspace: Workspace, look: Mapping[str, Any]) -> None:
    with st.container(horizontal=True):
        if st.button("Solve and compare all" if workspace.scenarios else "Compare typical scenarios", **look):
            for scenario in (
                () if workspace.scenarios else typical_scenarios(workspace.study, workspace.scenario)
            ):
                state.save_scenario(scenario)
            ask(workspace, "scenarios", {})
        if st.button("New scenario", icon=":material/add:"):
            start_editing(workspace, "")


def _around(workspace: Workspace, analysis: str, asked: WhatIfQuestion | None) -> str:
    names = ["", *workspace.scenarios]
    if len(names) == 1:
        return ""
    last = asked.base.name if asked else ""
    return names[
        st.selectbox(
            "Base",
            range(len(names)),
            names.index(last) if last in names else 0,
            format_func=lambda index: names[index] or "Main scenario",
            key=state.key(f"what-if-{analysis}-around-{hash(tuple(names))}"),
            width=170,
        )
    ]


def _factors(analysis: str, workspace: Workspace, last: Options) -> Reader:
    typed = {
        name: st.text_input(
            f"{label}, %",
            ", ".join(change(factor).removesuffix("%") for factor in last.get(name, default)),
            placeholder="Not varied",
            help="Changes such as -5, 5 or a range such as -30 to 30 by 10. Blank holds this input still.",
            key=state.key(f"what-if-{analysis}-{name}"),
        )
        for name, (label, default) in _INPUTS.items()
    }
    return lambda: {name: drivers.typed_factors(typed[name], _INPUTS[name][0].lower()) for name in typed}


def _candidates(workspace: Workspace, last: Options) -> Reader:
    count = st.number_input(
        "At barycentres",
        0,
        _MOST_CANDIDATES,
        last.get("count", DEFAULT_COUNT),
        help="How many candidates to put at the heaviest barycentres that have no depot beside them.",
        key=state.key("what-if-count"),
        width=130,
    )
    cities = st.text_input(
        "And in these cities",
        "; ".join(last.get("cities", ())),
        placeholder="Madrid; Lyon, France",
        help="Put a semicolon between cities, and a comma before a city's region or country.",
        key=state.key("what-if-cities"),
    )
    sites = workspace.study.sites
    names = [None, *sites.site[sites.role == "rdc"], *sites.site[sites.role == "cdc"]]
    like = st.selectbox(
        "With the costs of",
        range(len(names)),
        names.index(last.get("like")) if last.get("like") in names else 0,
        format_func=lambda index: names[index] or "The nearest RDC",
        key=state.key(f"what-if-like-{hash(tuple(names))}"),
        width=190,
    )
    typed = [city.strip() for city in cities.split(";") if city.strip()]
    return lambda: {"count": count, "cities": typed, "like": names[like]}


def _sites(workspace: Workspace, last: Options) -> Reader:
    scenarios = (workspace.scenario, *workspace.scenarios.values())
    names = list(dict.fromkeys(site for each in scenarios for site in decided_sites(workspace.study, each)))
    chosen = st.multiselect(
        "Sites",
        names,
        [site for site in last.get("sites", ()) if site in names],
        placeholder="All that the model decides on",
        key=state.key("what-if-sites"),
        width=420,
    )
    return lambda: {"sites": chosen}


def _history(workspace: Workspace, last: Options) -> Reader:
    study = workspace.study
    given = study.settings.actual_spend
    spend = st.number_input(
        plain(Units.of(study).money_title(f"Logistics spend {span(Horizon.of(study))}")),
        0.0,
        value=last.get("spend") or given,
        step=1000.0,
        format="%.0f",
        placeholder="From the accounts",
        help="Freight, warehouses and stock holding, without production."
        + " Count the plants' fixed costs in." * workspace.scenario.switches.any_lanes,
        key=state.key(f"what-if-spend-{given}"),
        width=260,
    )
    linear = (
        study.rates.leg.str.endswith("customer") & study.rates.tariff.eq("")
    ).any() or study.tariffs.empty
    offered = {
        "fitted_rates": (
            "At the rates fitted to freight paid",
            linear and study.shipments.freight_paid.notna().any(),
        ),
        "unclustered": ("On the original customers (slower)", workspace.scenario.cluster is not None),
    }
    with st.container(gap=None, width="content"):
        ticked = {
            name: st.checkbox(label, last.get(name, False), key=state.key(f"what-if-{name}"))
            for name, (label, applies) in offered.items()
            if applies
        }
    return lambda: {"spend": None if spend == given else spend, **ticked}


_FIELDS: dict[str, Callable[[Workspace, Options], Reader]] = {
    "sensitivity": partial(_factors, "sensitivity"),
    "regret": partial(_factors, "regret"),
    "new-sites": _candidates,
    "overrule": _sites,
    "baseline": _history,
}
