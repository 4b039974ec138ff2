"""The widgets for service targets, safety stock and carbon. They start from the study's own."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from lapcore.modelling.study.scenario import OFF, Scenario, Target
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem
from pages.parts.frame import state
from pages.parts.frame.text import plain

FIELDS = ("targets", "service_level", "co2_cap", "co2_price")
_FIRST_TARGET = Target(0.95, within_km=400)
_WIDTH = 190

Change = Callable[..., None]


def choose_goals(study: Study, scenario: Scenario, key: str, change: Change | None = None) -> dict[str, Any]:
    """The scenario's `FIELDS` as they are chosen: None for each that is as in the study.

    A button hands fields to `change`, which must keep them and rerun with a new key. By default they go to
    the main scenario.
    """
    change = change or _change
    own = _of_study(study)
    now = own | {name: value for name in FIELDS if (value := getattr(scenario, name)) is not None}
    now = {name: None if value == OFF else value for name, value in now.items()}
    carbon = study.rates.co2_per_unit_km.gt(0).any() or now["co2_cap"] is not None or now["co2_price"]
    title = "Service targets, safety stock and carbon" if carbon else "Service targets and safety stock"
    with st.expander(title, expanded=now != own or any(now.values())):
        chosen = now | {"targets": _targets(study, now["targets"], key, change)}
        if st.button("Add a target", icon=":material/add:"):
            change(targets=[*now["targets"], _FIRST_TARGET])
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen["service_level"] = _percent(
                "Service level, %",
                now["service_level"],
                f"{key}-service-level",
                min_value=50.0,
                max_value=99.9999,
                placeholder="No safety stock",
                help="The chance of no stock-out between two replenishments. It turns on safety, cycle and "
                "pipeline stock.",
            )
            if carbon:
                chosen |= _carbon(study, now, key)
            if chosen != own and st.button("As in the study", icon=":material/undo:", type="tertiary"):
                change(**dict.fromkeys(FIELDS))
        if chosen["service_level"] and study.variability.empty and not study.settings.demand_cv:
            st.caption(
                "The study does not say how uncertain demand is, so safety stock is 0. Add that under Safety "
                "stock on the Data page."
            )
    for place, target in enumerate(chosen["targets"], 1):
        if pd.isna(target.share) or (target.within_km is None and target.within_days is None):
            lack = "no share" if pd.isna(target.share) else "neither a distance nor a time"
            raise InputError(Problem(f"Target {place} has {lack}.", "Give it one, or remove it."))
    return {
        name: None if value == own[name] else OFF if value is None else value
        for name, value in chosen.items()
        if value != now[name]
    }


def _of_study(study: Study) -> dict[str, Any]:
    rows = study.targets.to_dict("records")
    targets = [Target(**{name: cell for name, cell in row.items() if pd.notna(cell)}) for row in rows]
    return {"targets": tuple(targets), **{name: getattr(study.settings, name) for name in FIELDS[1:]}}


def _targets(study: Study, targets: tuple[Target, ...], key: str, change: Change) -> tuple[Target, ...]:
    # An area that has since left the study stays on offer, so that it can be changed here.
    areas = sorted({"", *study.customers.area.unique(), *(target.area for target in targets)})
    chosen = []
    for place, target in enumerate(targets):
        row = f"{key}-target-{place}"
        labels: Any = {"label_visibility": "collapsed" if place else "visible"}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            least = min(1.0, 100 * target.share)
            share = _percent(
                "At least, % of demand",
                target.share,
                f"{row}-share",
                min_value=least,
                max_value=100.0,
                **labels,
            )
            km = _number("Within km", target.within_km, f"{row}-km", step=50.0, placeholder="Any", **labels)
            days = _number("Within days", target.within_days, f"{row}-days", placeholder="Any", **labels)
            area = ""
            if len(areas) > 1:
                area = st.selectbox(
                    "In",
                    areas,
                    areas.index(target.area),
                    format_func=lambda name: name or "All areas",
                    key=f"{row}-area",
                    width=_WIDTH,
                    **labels,
                )
            if st.button("Remove", key=f"{row}-remove", icon=":material/close:", type="tertiary"):
                rest = targets[:place] + targets[place + 1 :]
                change(targets=None if rest == _of_study(study)["targets"] else rest)
        chosen.append(Target(math.nan if share is None else share, km, days, area))
    return tuple(chosen)


def _carbon(study: Study, now: dict[str, Any], key: str) -> dict[str, Any]:
    cap = _number(
        "CO₂ cap, kg",
        now["co2_cap"],
        f"{key}-co2-cap",
        step=1000.0,
        placeholder="No cap",
        help="The most that transport may emit over the horizon. AS-IS is not held to it.",
    )
    price = _number(
        plain(f"CO₂ price, {study.settings.currency or 'money'} per kg"),
        now["co2_price"] or None,
        f"{key}-co2-price",
        step=0.01,
        placeholder="No price",
        help="Charged in AS-IS and TO-BE alike. 80 a tonne is 0.08.",
    )
    return {"co2_cap": cap, "co2_price": price or 0.0}


def _percent(label: str, share: float | None, key: str, **options: Any) -> float | None:
    shown = None if share is None else round(100 * share, 10)
    typed = _number(label, shown, key, **options)
    return share if typed == shown else None if typed is None else round(typed / 100, 12)


def _number(label: str, value: float | None, key: str, **options: Any) -> float | None:
    # Only an input whose own default is None can be cleared.
    st.session_state.setdefault(key, value)
    options = {"min_value": 0.0, "step": 1.0, **options}
    return st.number_input(label, value=None, format="%.12g", key=key, width=_WIDTH, **options)


def _change(**fields: Any) -> None:
    """Saves at once, which gives the widgets new keys: rows move up when one is removed."""
    state.set_scenario(state.scenario().replace(**fields))
    st.rerun()
