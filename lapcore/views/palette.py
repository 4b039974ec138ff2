"""One palette, after Okabe and Ito: safe for colour-blind readers, and legible on white and near-black."""

from collections.abc import Iterable
from itertools import cycle

AS_IS = "#D9822B"
TO_BE = "#2A7FC1"
SAVING = "#12A085"
EXTRA = "#C9485B"
NEUTRAL = "#7F8F98"
COMPONENTS = "#6B7A2A"  # on maps and in the flow diagram
GRID = "rgba(127, 143, 152, 0.25)"
# For families, sites and scenarios. AS-IS and TO-BE are not among them, so that their colours mean one thing.
CATEGORIES = ("#1F8A8C", "#D4B23A", "#8467BD", "#6DB9E8", "#B5533C", "#E39BC2", "#5F7F2A", "#A9B4BA")


def colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name, in order. Beyond CATEGORIES they repeat."""
    return dict(zip(dict.fromkeys(names), cycle(CATEGORIES), strict=False))
