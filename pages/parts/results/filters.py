"""What a result page looks at: a side, a period, a family, a region. A choice lasts from page to page."""

from collections.abc import Sequence

import streamlit as st

from lapcore.analysis.comparison import Comparison
from lapcore.analysis.formats import period_label
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.horizon import Horizon
from lapcore.modelling.wording import shortened
from pages.parts.frame import state
from pages.parts.frame.text import plain

_ALL_PERIODS = 0
_LONGEST_REGION = 26


def switch(label: str, options: Sequence[str], default: str | None = None) -> str:
    """One of a few short options."""
    return st.segmented_control(
        label,
        options,
        default=default or options[0],
        format_func=plain,
        required=True,
        key=_key(label, *options),
        label_visibility="collapsed",
        persist_state="session",
    )


def choose_side(compared: Comparison) -> tuple[str, Result]:
    sides = compared.sides
    side = switch("Network", list(sides), "TO-BE") if len(sides) > 1 else next(iter(sides))
    return side, sides[side]


def choose_period(horizon: Horizon) -> int | None:
    """None for the whole horizon."""
    if horizon.periods == 1:
        return None

    def named(period: int) -> str:
        if period == _ALL_PERIODS:
            return "All periods"
        return f"Period {period}" + (f", {period_label(horizon, period)}" if horizon.start_date else "")

    period = st.select_slider(
        "Period",
        range(_ALL_PERIODS, horizon.periods + 1),
        format_func=named,
        key=_key("period", horizon),
        label_visibility="collapsed",
        persist_state="session",
    )
    return period or None


def choose_family(families: Sequence[str]) -> str | None:
    """None for all of them."""
    return _one_or_all("Family", "All families", families, 150) if len(families) > 1 else None


def choose_region(regions: Sequence[str]) -> str | None:
    """None for everything."""
    if len(regions) != 1:
        return _one_or_all("Zoom to", "Everything", regions, 220) if regions else None
    chosen = switch("Zoom to", ["Everything", shortened(regions[0], _LONGEST_REGION)])
    return None if chosen == "Everything" else regions[0]


def _one_or_all(label: str, everything: str, names: Sequence[str], width: int) -> str | None:
    labels = [everything, *names]
    index = st.selectbox(
        label,
        range(len(labels)),
        format_func=labels.__getitem__,
        key=_key(label, *names),
        label_visibility="collapsed",
        width=width,
        persist_state="session",
    )
    return labels[index] if index else None


def _key(name: str, *options: object) -> str:
    return f"{name}-{abs(hash((state.study_id(), *options)))}"
