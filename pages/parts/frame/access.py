"""The door of every page: sign-in where there is one, and news of the saved work."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import NoReturn

import streamlit as st
from streamlit.errors import StreamlitAuthError

from lapcore.jobs.pool import shared_pool
from lapcore.jobs.settings import scheduler_address
from lapcore.problems import InputError, Problem
from pages.parts.frame import state
from pages.parts.frame.faults import guarded
from pages.parts.frame.offline import stay_offline
from pages.parts.frame.text import finding, plain
from pages.parts.frame.visitor import visitor

_PAIR = 2  # AS-IS and TO-BE are solved side by side

stay_offline()  # for a server that was started with `streamlit run`


def admit() -> None:
    """Called first on every page. It ends the page for a visitor who may not see it."""
    with guarded("the check of the visitor"):
        _admit()
        return
    st.stop()


def _admit() -> None:
    if visitor().kind == "stranger":
        _ask_to_sign_in()
    visit = state.current_visit()
    if not visit.arrive(st.context.url):
        _ask_to_catch_up()
    state.update_url()
    for warning in visit.warnings():
        st.warning(plain(warning), icon=":material/warning:")
    if not scheduler_address():
        shared_pool().keep_ready(_PAIR)


def badge() -> None:
    """Says whose work this is, on a hosted server."""
    kind = visitor().kind
    if kind == "member":
        st.caption(
            f"Signed in as {plain(str(st.user.get('name') or st.user.get('email') or st.user['sub']))}"
        )
        st.button("Sign out", icon=":material/logout:", type="tertiary", on_click=st.logout)
    elif kind == "guest":
        st.caption(
            "Your work is private to this visit and is not kept. Download it before you reload or leave."
        )


def _ask_to_sign_in() -> NoReturn:
    if not (find_spec("authlib") and find_spec("httpx")):
        cause = "A login is set up, but the libraries for it are not installed."
        raise InputError(
            Problem(cause, 'The host can add them with pip install ".[hosting]" in lapcore\'s folder.')
        )
    st.title("Sign in to lapcore", anchor=False)
    st.write("Your studies are saved under your own account, and no other visitor can see them.")
    auth = st.secrets["auth"]
    named = [
        name for name, section in auth.items() if isinstance(section, Mapping) and "client_id" in section
    ]
    for provider in [None] * ("client_id" in auth or not named) + [*named]:
        if st.button(f"Sign in with {plain(provider)}" if provider else "Sign in", type="primary"):
            _sign_in(provider)
    st.stop()


def _sign_in(provider: str | None) -> None:
    try:
        st.login(provider)
    except StreamlitAuthError as error:  # it names the missing keys, and no secret
        cause = f"The login is not fully set up. {' '.join(str(error).replace('`', '').split())}"
        raise InputError(Problem(cause, "Ask the host to complete the [auth] section.")) from error


def _ask_to_catch_up() -> NoReturn:
    finding(
        "This study was changed in another tab.",
        "So that it does not overwrite that change, your last action in this tab was not saved.",
    )
    if st.button("Continue with the saved study", type="primary") and (study_id := state.study_id()):
        state.current_visit().reload(study_id)
        st.rerun()
    st.stop()
