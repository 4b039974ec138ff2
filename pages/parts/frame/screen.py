"""What only the browser knows: how wide the page is, its theme, and whether there is a graphics card."""

from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import streamlit as st

from pages.parts.frame import state
from pages.parts.frame.faults import guarded

LAPTOP_WIDTH = 1078  # of a page's body in a window of 1366 pixels
_WIDEST = 10_000


@dataclass(frozen=True)
class Screen:
    width: int = LAPTOP_WIDTH
    graphics_card: bool = True
    dark: bool = False


@cache
def script(*names: str) -> str:
    """Scripts under pages/parts, as one module. A browser runs a module once, however often it is sent."""
    return "\n".join((Path(__file__).parents[1] / name).read_text(encoding="utf-8") for name in names)


def current() -> Screen | None:
    """None until the browser has said. A page that asks is drawn again when the answer changes."""
    state.visit()["screen-asked"] = True
    no_browser = st.context.locale is None
    return state.visit().get("screen", Screen() if no_browser else None)


def watch(step: str) -> None:
    """Once on each page. It also installs the listeners for links and maps."""
    state.visit()["screen-asked"] = False
    with st.container(key="screen"):
        _listen(step)


@st.fragment
def _listen(step: str) -> None:
    with guarded("the page's size"):
        known = state.visit().get("screen")
        listeners = script("frame/screen.js", "frame/page_links.js", "maps/linked_maps.js")
        said = st.components.v2.component("lapcore_screen", js=listeners, isolate_styles=False)(
            data=known and asdict(known), key=f"screen-{step}", on_screen_change=lambda: None
        )
        match said.get("screen"):
            case {"width": int(width), "graphics_card": bool(card), "dark": bool(dark)}:
                if 0 < width < _WIDEST and (told := Screen(width, card, dark)) != known:
                    state.visit()["screen"] = told
                    if state.visit().get("screen-asked"):
                        st.rerun()
