"""One finding with its picture and its table. Pages and reports show the same exhibits, so they agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from plotly.graph_objects import Figure

from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.result import Result


class Drawable(Protocol):
    def figure(self) -> Figure: ...


@dataclass(frozen=True, eq=False)
class Exhibit:
    title: str  # a short label
    finding: str  # a sentence
    detail: str = ""  # how to read it
    chart: Drawable | None = None
    table: DisplayTable | None = None
    points: Sequence[str] = ()  # further facts, a sentence each
    plans: Mapping[str, Result] = field(default_factory=dict)  # without and with new sites, for maps
