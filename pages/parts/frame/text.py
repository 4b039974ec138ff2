"""Text on a page. Streamlit reads Markdown nearly everywhere, and users' names must appear as typed."""

import re
from collections.abc import Iterable

import streamlit as st

_MARKUP = re.compile(r"[\\`*_{}\[\]()<>#+\-!|~$&:=@]|(?<=\d)\.(?=\s|$)")
# Emoji codes, arrows and addresses are recognised after backslashes are removed. An empty directive, which
# shows nothing, splits the text so that they are not.
_SPLIT = ":red[]"
_RECOGNISED_LATER = re.compile(
    r"(?<=:)(?=\S)|(?<=:material)(?=/)|(?<=\w@)|(?<=www\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE
)


def plain(text: object) -> str:
    """Markdown that shows the text as it is, on one line."""
    pieces = _RECOGNISED_LATER.split(" ".join(str(text).split()))
    return _SPLIT.join(_MARKUP.sub(r"\\\g<0>", piece) for piece in pieces)


def finding(sentence: str, detail: str = "") -> None:
    """What the page found, as its title."""
    st.title(plain(sentence), anchor=False)
    if detail:
        st.markdown(plain(detail))


def section(title: str, detail: str = "") -> None:
    st.header(plain(title), anchor=False)
    if detail:
        st.caption(plain(detail))


def bullets(texts: Iterable[str]) -> None:
    if lines := [f"- {plain(text)}" for text in texts]:
        st.markdown("\n".join(lines))
