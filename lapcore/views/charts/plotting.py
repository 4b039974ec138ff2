"""What all Plotly figures share. They name no background or text colour, and so follow the page's theme."""

import html
from collections.abc import Sequence
from typing import Any

from plotly.graph_objects import Figure

from lapcore.views.palette import GRID

_CLEAR = "rgba(0, 0, 0, 0)"
_MOST_TICKS = 10


def as_typed(text: object) -> str:
    """Text that Plotly shows as it is. It would read tags and entities, and $...$ as a formula."""
    return html.escape(str(text), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def new_figure(traces: Sequence[dict[str, Any]], height: int, **layout: Any) -> Figure:
    axis = {"gridcolor": GRID, "zerolinecolor": GRID, "automargin": True, "title": {"standoff": 10}}
    axis["ticklabelstandoff"] = 5
    shared = {
        "template": {"layout": {"xaxis": axis, "yaxis": axis}},
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 16, "b": 8},
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "font": {"size": 13},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
    }
    return Figure(list(traces), shared | layout)


def label_axis(labels: Sequence[str], title: str = "", *, thinned: bool = False) -> dict[str, Any]:
    """An axis with a label at each of 0, 1, 2... Plotly would merge equal names, and read some as dates."""
    step = -(-len(labels) // _MOST_TICKS) if thinned and labels else 1
    return {
        "tickvals": list(range(0, len(labels), step)),
        "ticktext": list(labels[::step]),
        "range": [-0.6, len(labels) - 0.4],
        "title": {"text": as_typed(title)},
        "showgrid": False,
        "zeroline": False,
    }
