"""The look of Office files, and the room that their text takes. With no font at hand, estimates err wide."""

import re
import unicodedata
from functools import lru_cache

FONT = "Arial"
LINE_HEIGHT = 1.2
INK, MUTED, RULE, TINT, BRAND, NIGHT = "#16252D", "#586972", "#D3DCE0", "#F3F6F7", "#0B6E75", "#11303A"
AMBER = "#FDF3E4"  # behind a warning
_BLANKS = re.compile("[\x00- \ud800-\udfff\ufffe\uffff]+")


def printable(text: object) -> str:
    """On one line, and without the control characters that XML cannot hold."""
    return _BLANKS.sub(" ", str(text)).strip()


@lru_cache(maxsize=2048)
def _ems(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "W@—…→":
        return 1.02
    for letters, width in (
        ("ijl'|", 0.24),
        (" .,:;!ftI/[]", 0.29),
        ("r()-*", 0.36),
        ("cksvxyz", 0.51),
        ("mM%", 0.88),
    ):
        if letter in letters:
            return width
    return 0.73 if letter.isupper() or letter in "w&" else 0.57 if letter.isascii() else 0.62


def text_width(text: str, size: float, bold: bool = False) -> float:
    return sum(map(_ems, text)) * size * (1.08 if bold else 1.0)


def line_count(text: str, width: float, size: float, bold: bool = False) -> int:
    """How many lines the text wraps to. A word that is longer than a line is broken."""
    lines, used, space = 1, 0.0, text_width(" ", size)
    for word in text.split(" "):
        length = text_width(word, size, bold)
        if used and used + length > width:
            lines, used = lines + 1, 0.0
        lines += int(length // width) if length > width else 0
        used += (length % width if length > width else length) + space
    return lines


def text_height(text: str, width: float, size: float, bold: bool = False) -> float:
    return line_count(text, width, size, bold) * size * LINE_HEIGHT


def fitted(text: str, width: float, height: float, sizes: range, bold: bool = False) -> tuple[str, int]:
    """The text at the first of the sizes at which it fits. If none does, its end is cut off."""
    for size in sizes:
        if text_height(text, width, size, bold) <= height:
            return text, size
    while len(text) > 2 and text_height(text, width, sizes[-1], bold) > height:
        text = text[: min(len(text) - 2, int(0.95 * len(text)))].rstrip() + "…"
    return text, sizes[-1]
