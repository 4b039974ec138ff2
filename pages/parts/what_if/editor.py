"""The form in which a named scenario is made, changed or renamed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from lapcore.analysis.what_if.changes import FACTORS
from lapcore.analysis.what_if.footprint import at_size, capitalised, sizes_on_offer
from lapcore.analysis.what_if.scenarios import described, free_name, name_after_change
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.presets import MODELS, SOURCING
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem
from lapcore.storage.workspace import Workspace
from pages.parts.frame import state, text
from pages.parts.frame.tables import show_problems
from pages.parts.frame.text import plain
from pages.parts.results import goals

_ACROSS = 4


def edit(workspace: Workspace, saved: Scenario | None, key: str) -> bool:
    """A new scenario starts as the main one. True once the user has saved or cancelled."""
    study, start = workspace.study, saved or workspace.scenario
    text.finding(f"What does '{saved.name}' change?" if saved else "What should the new scenario change?")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input(
            "Name", start.name, placeholder="Blank: named after its changes", key=f"{key}-name"
        )
        save = st.button("Save the scenario", type="primary", icon=":material/check:")
        if st.button("Cancel"):
            return True
    problems = st.container()
    with st.container(border=True):
        fields = _data(study, start, key)
    with st.container(border=True):
        sites = st.container()  # above the model, on which its choices depend
        fields |= _model(start, key)
        with sites:
            chosen = start.replace(model=fields["model"])
            fields |= _sites(study, chosen, key)
            sizes = _sizes(study, chosen, key)
    try:
        fields |= _goals(study, start, f"{key}-goals")
        if not save:
            return False
        scenario = start.replace(**fields, force_sizes=_one_each(sizes))
        apply_scenario(study, scenario.replace(cluster=None))  # refuses a name that the study no longer has
        name, main, named = name.strip(), workspace.scenario, workspace.scenarios
        if saved and name == saved.name:
            name = name_after_change(saved, scenario, main, named)
        name = name or free_name(described(scenario, main) or "Scenario", named)
        state.save_scenario(scenario.replace(name=name), replaces=saved.name if saved else None)
    except InputError as error:
        with problems:
            show_problems(error.problems)
        return False
    return True


def _data(study: Study, start: Scenario, key: str) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    *columns, last = st.columns(len(FACTORS) + 1, vertical_alignment="bottom")
    for column, (field, words) in zip(columns, FACTORS.items(), strict=True):
        with column:
            fields[field] = _factor(capitalised(words), getattr(start, field), f"{key}-{field}")
    fields["extra_lead_days"] = last.number_input(
        "Delivery times, days",
        value=start.extra_lead_days,
        step=1.0,
        format="%g",
        help="Added to each customer's longest delivery time: -1 is a day faster.",
        key=f"{key}-days",
    )
    areas = sorted(set(study.customers.area) - {""})
    left, right = st.columns(2)
    with left:
        fields["area_factors"] = _factors("Demand in single areas", areas, start.area_factors, f"{key}-areas")
    with right:
        parts = set(study.components.component).difference(study.demand["product"].unique())
        label, families = "Demand for single families", [n for n in study.product_names if n not in parts]
        fields["family_factors"] = _factors(label, families, start.family_factors, f"{key}-families")
    return fields


def _goals(study: Study, start: Scenario, key: str) -> dict[str, Any]:
    """They are kept in a draft, since adding or removing a target draws their widgets anew."""
    edition, draft = state.visit().get(key, (0, start))

    def change(**fields: Any) -> None:
        state.visit()[key] = (edition + 1, draft.replace(**fields))
        st.rerun()

    draft = draft.replace(**goals.choose_goals(study, draft, f"{key}-{edition}", change))
    state.visit()[key] = (edition, draft)
    return {name: getattr(draft, name) for name in goals.FIELDS}


def _factor(label: str, factor: float, key: str) -> float:
    shown = round((factor - 1) * 100, 6)
    percent = st.number_input(plain(f"{label}, ±%"), -100.0, value=shown, step=5.0, format="%g", key=key)
    return factor if percent == shown else round(1 + percent / 100, 8)


def _factors(label: str, names: Sequence[str], factors: Mapping[str, float], key: str) -> dict[str, float]:
    """They multiply with the factor on all demand."""
    offered = list(dict.fromkeys([*names, *factors]))
    placeholder = "Choose, then set each one's change" if offered else "The study names none"
    chosen = st.multiselect(label, offered, list(factors), placeholder=placeholder, key=key)
    found = {}
    for position, name in enumerate(chosen):
        if position % _ACROSS == 0:
            columns = st.columns(min(len(chosen), _ACROSS), vertical_alignment="bottom")
        with columns[position % _ACROSS]:
            found[name] = _factor(name, factors.get(name, 1.0), f"{key}-{offered.index(name)}")
    return {name: factor for name, factor in found.items() if factor != 1}


def _sites(study: Study, start: Scenario, key: str) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    new = [site.name for site in start.new_sites]
    if new:
        new = st.multiselect("New sites on offer", new, new, key=f"{key}-new")
        fields["new_sites"] = [site for site in start.new_sites if site.name in new]
    can_open = (study.sites.role != "plant") | start.switches.any_lanes
    opened, shut, number = st.columns([2, 2, 1])
    for column, field, label, names in (
        (opened, "force_open", "Must be open", study.sites.site[can_open]),
        (shut, "force_shut", "Must be shut", study.sites.site),
    ):
        forced = getattr(start, field)
        offered = list(dict.fromkeys([*names, *new, *forced]))
        fields[field] = column.multiselect(
            label, offered, forced, placeholder="The model decides", key=f"{key}-{field}"
        )
    count = None if start.open_rdcs is None else int(start.open_rdcs)
    fields["open_rdcs"] = number.number_input(
        "Number of RDCs", 0, value=count, placeholder="Any", key=f"{key}-count"
    )
    if start.open_periods and not st.checkbox(
        plain(f"Keep the fixed seasons of {', '.join(start.open_periods)}"), True, key=f"{key}-seasons"
    ):
        fields["open_periods"] = {}
    return fields


def _sizes(study: Study, start: Scenario, key: str) -> list[tuple[str, str]]:
    offered = [(site, size) for site, sizes in sizes_on_offer(study, start).items() for size in sizes]
    pairs = {at_size(*pair): pair for pair in [*offered, *start.force_sizes.items()]}
    if not pairs:
        return []
    chosen = st.multiselect(
        "Must have this size, if open",
        list(pairs),
        [at_size(*pair) for pair in start.force_sizes.items()],
        placeholder="The model decides",
        key=f"{key}-sizes",
    )
    return [pairs[label] for label in chosen]


def _one_each(sizes: list[tuple[str, str]]) -> dict[str, str]:
    counts = Counter(site for site, _ in sizes)
    if twice := [site for site, count in counts.items() if count > 1]:
        raise InputError(Problem(f"'{site}' is given more than one size.", "Choose one.") for site in twice)
    return dict(sizes)


def _model(start: Scenario, key: str) -> dict[str, Any]:
    model, sourcing, switches = st.columns([2, 2, 1], vertical_alignment="bottom")
    switches = switches.container(gap=None)
    return {
        "model": model.selectbox(
            "What should be decided?",
            list(MODELS),
            list(MODELS).index(start.model),
            format_func=lambda name: MODELS[name].decides,
            key=f"{key}-model",
        ),
        "sourcing": sourcing.selectbox(
            "Who serves a customer",
            list(SOURCING),
            list(SOURCING).index(start.sourcing),
            format_func=SOURCING.__getitem__,
            key=f"{key}-sourcing",
        ),
        "by_family": switches.toggle("Also by family", start.by_family, key=f"{key}-by-family"),
        "open_closed": switches.toggle("Also by period", start.open_closed, key=f"{key}-by-period"),
    }
