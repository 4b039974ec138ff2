"""Flows from plants to areas as a Sankey diagram."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
from plotly.graph_objects import Figure

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import ALL_PLANTS, moves
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.production import POOLED_PLANT
from lapcore.modelling.wording import shortened
from lapcore.views.charts.plotting import as_typed, new_figure
from lapcore.views.palette import NEUTRAL, colours

# The columns that each stage joins. A CDC that ships direct is in two of them, so that no link skips one.
_COLUMNS = {"plant": ("plant", "cdc"), "inbound": ("cdc", "depot"), "outbound": ("depot", "area")}
_MOST = {"depot": 12, "area": 16}
_LONGEST_LABEL = 32

Node = tuple[str, str]  # its column and its name


@dataclass(frozen=True, eq=False)
class Sankey:
    links: dict[tuple[Node, Node], float]
    units: Units

    @classmethod
    def of(cls, result: Result, period: int | None = None, family: str | None = None) -> Self:
        """Customers are shown by area, and the smallest depots and areas together."""
        rows, network = moves(result, period, family), result.network
        rows = (
            rows[rows.stage != "return"]
            .groupby(["stage", "origin", "destination"], as_index=False)
            .quantity.sum()
        )
        outbound, inbound = rows.stage == "outbound", rows.stage == "inbound"
        area = rows.destination.map(network.customers.area.replace("", None)).fillna(rows.destination)
        rows["destination"] = area.where(outbound, rows.destination)
        names = {
            "plant": {POOLED_PLANT: ALL_PLANTS},
            "cdc": {},
            "depot": {site: f"{site}, direct" for site in network.sites.index[network.sites.role == "cdc"]}
            | _others(
                rows.quantity[~(rows.stage == "plant")], rows.destination.where(inbound, rows.origin), "depot"
            ),
            "area": _others(rows.quantity[outbound], rows.destination, "area"),
        }
        links: dict[tuple[Node, Node], float] = {}
        for stage, origin, destination, quantity in rows.sort_values("quantity", ascending=False).to_numpy():
            left, right = _COLUMNS[stage]
            link = (
                (left, names[left].get(origin, origin)),
                (right, names[right].get(destination, destination)),
            )
            links[link] = links.get(link, 0.0) + quantity
        return cls(links, Units.of(result.study))

    def figure(self) -> Figure:
        nodes = list(dict.fromkeys(node for link in self.links for node in link))
        tint = colours(name for column, name in nodes if column == "depot")

        def colour(*ends: Node) -> str:
            return next((tint[name] for column, name in ends if column == "depot"), NEUTRAL)

        def through(node: Node) -> str:
            sums = (sum(amount for link, amount in self.links.items() if link[end] == node) for end in (0, 1))
            return self.units.quantity(max(sums))

        tip = "%{customdata}<extra></extra>"
        trace = {
            "type": "sankey",
            "node": {
                "label": [as_typed(shortened(name, _LONGEST_LABEL)) for _, name in nodes],
                "color": [colour(node) for node in nodes],
                "customdata": [as_typed(f"{node[1]}: {through(node)}") for node in nodes],
                "hovertemplate": tip,
                "line": {"width": 0},
                "pad": 14,
                "thickness": 14,
            },
            "link": {
                "source": [nodes.index(start) for start, _ in self.links],
                "target": [nodes.index(end) for _, end in self.links],
                "value": list(self.links.values()),
                "color": [
                    "rgba({}, {}, {}, 0.35)".format(*bytes.fromhex(colour(*link)[1:])) for link in self.links
                ],
                "customdata": [
                    as_typed(f"{start[1]} → {end[1]}: {self.units.quantity(amount)}")
                    for (start, end), amount in self.links.items()
                ],
                "hovertemplate": tip,
            },
            "textfont": {"shadow": "none", "size": 13},
        }
        tallest = max(pd.Series([column for column, _ in nodes]).value_counts(), default=0)
        return new_figure([trace], max(340, 60 + 30 * tallest))


def _others(quantities: pd.Series, names: pd.Series, column: str) -> dict[str, str]:
    """The one name under which the smallest nodes of a column are shown."""
    ranked = quantities.groupby(names).sum().sort_values(ascending=False)
    small = ranked.index[_MOST[column] - 1 :] if len(ranked) > _MOST[column] else []
    return dict.fromkeys(small, f"{len(small):,} other {column}s")
