"""One finding with its picture and its table. Pages and reports show the same exhibits, so they agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from plotly.graph_objects import Figure

from lapcore.analysis.table import Table


class Drawable(Protocol):
    def figure(self) -> Figure: ...


@dataclass(frozen=True, eq=False)
class Exhibit:
    title: str  # a short label
    finding: str  # a sentence
    detail: str = ""  # how to read it
    chart: Drawable | None = None
    table: Table | None = None
    points: Sequence[str] = ()  # further facts, a sentence each
