"""What a result page looks at: a side, a period, a family. A choice lasts from page to page."""

from collections.abc import Sequence

import streamlit as st

from lapcore.analysis.comparison import Comparison
from lapcore.analysis.formats import period_label
from lapcore.plan.result import Result
from lapcore.study.horizon import Horizon
from pages.parts import state

_ALL_PERIODS = 0


def switch(label: str, options: Sequence[str], default: str | None = None) -> str:
    """One of a few words of ours."""
    return st.segmented_control(
        label,
        options,
        default=default or options[0],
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
    period = st.select_slider(
        "Period",
        range(_ALL_PERIODS, horizon.periods + 1),
        format_func=lambda period: period_label(horizon, period) if period else "All periods",
        key=_key("period", horizon),
        label_visibility="collapsed",
        persist_state="session",
    )
    return period or None


def choose_family(families: Sequence[str]) -> str | None:
    """None for all of them."""
    if len(families) < 2:
        return None
    labels = ["All families", *families]
    index = st.selectbox(
        "Family",
        range(len(labels)),
        format_func=labels.__getitem__,
        key=_key("family", *families),
        label_visibility="collapsed",
        width=160,
        persist_state="session",
    )
    return labels[index] if index else None


def _key(name: str, *options: object) -> str:
    return f"{name}-{abs(hash((state.study_id(), *options)))}"
