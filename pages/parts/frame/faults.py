"""Whatever goes wrong in a page, a fragment or a dialog reaches the screen as a plain message."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lapcore.problems import InputError
from pages.parts.frame.tables import show_problems


@contextmanager
def guarded(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        show_problems(error.problems)
    except Exception:
        logging.getLogger("lapcore").exception("A fault in %s", where)
        with st.container(key="page-fault"):
            st.error(
                "This page ran into a fault in lapcore. Your saved work is safe. Reload the page to try "
                "again; the details are in the window from which lapcore was started.",
                icon=":material/error:",
            )
