"""Flows from where goods start to the customers' areas, as a Sankey diagram."""

from dataclasses import dataclass
from typing import Self

import pandas as pd
from plotly.graph_objects import Figure

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import components, moves, plan_of, plant_name
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import shortened
from lapcore.views.charts.plotting import as_typed, new_figure
from lapcore.views.palette import COMPONENTS, NEUTRAL, colours

_MOST = {"depot": 12, "area": 16}
_LONGEST_LABEL = 32
_BACK = "Back to "

# Its kind and its name. A depot delivers to areas, and a site only to other sites. A band that would lead
# back to where its goods have been ends in a node of the kind "back", so that all bands run one way.
Node = tuple[str, str]
Links = dict[tuple[Node, Node], float]


@dataclass(frozen=True, eq=False)
class Sankey:
    links: Links
    units: Units
    parts: set[tuple[str, str]]  # the pairs of sites between which only components move

    @classmethod
    def of(cls, result: Result, period: int | None = None, family: str | None = None) -> Self:
        """Customers are shown by area, and the smallest depots and areas together."""
        rows, network, kept = moves(result, period, family), result.network, plan_of(result).transfers
        # A cross-dock's own shelves are a depot that it supplies, so that no band skips a column.
        kept = kept[kept.cdc == kept.depot].rename(columns={"cdc": "origin", "depot": "destination"})
        kept = kept if period is None else kept[kept.period == period]
        kept = kept if family is None else kept[kept["product"] == family]
        rows = pd.concat(
            [rows[rows.stage.isin(["plant", "inbound", "outbound"])], kept.assign(stage="inbound")]
        )
        only_parts = (
            rows["product"].isin(components(result.study)).groupby([rows.origin, rows.destination]).all()
        )
        rows = rows.groupby(["stage", "origin", "destination"], as_index=False).quantity.sum()
        sites, areas = network.sites, network.customers.area
        docks, serving = set(sites.index[sites.cross_dock]), set(rows.origin[rows.stage == "outbound"])
        depots = serving if network.scenario.switches.any_lanes else set(sites.index[sites.depot])

        def node(site: str, shelves: bool) -> Node:
            if site in docks:
                return ("depot", f"{site}, direct") if shelves else ("site", site)
            return ("depot", site) if site in depots else ("site", plant_name(result, site))

        links: Links = {}
        for stage, origin, end, quantity in rows.sort_values("quantity", ascending=False).to_numpy():
            if stage == "outbound":
                link = node(origin, True), ("area", areas[end] or end)
            else:
                link = node(origin, False), node(end, origin == end)
            links[link] = links.get(link, 0.0) + quantity
        ends = "areas" if areas.ne("").any() else "customers"
        links = _one_way(_gathered(_gathered(links, "depot", "depots"), "area", ends))
        return cls(links, Units.of(result.study), set(only_parts.index[only_parts]))

    @property
    def turns_back(self) -> bool:
        return any(end[0] == "back" for _, end in self.links)

    def figure(self) -> Figure:
        nodes = list(dict.fromkeys(node for link in self.links for node in link))
        tint = colours(name for column, name in nodes if column == "depot")

        def colour(*ends: Node) -> str:
            return next((tint[name] for column, name in ends if column == "depot"), NEUTRAL)

        def band(start: Node, end: Node) -> str:
            is_parts = (start[1], end[1].removeprefix(_BACK)) in self.parts
            return "rgba({}, {}, {}, 0.35)".format(
                *bytes.fromhex((COMPONENTS if is_parts else colour(start, end))[1:])
            )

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
                "color": [band(*link) for link in self.links],
                "customdata": [
                    as_typed(f"{start[1]} → {end[1]}: {self.units.quantity(amount)}")
                    for (start, end), amount in self.links.items()
                ],
                "hovertemplate": tip,
            },
            "textfont": {"shadow": "none", "size": 13},
        }
        tallest = max(pd.Series([kind for kind, _ in nodes]).value_counts(), default=0)
        return new_figure([trace], max(340, 60 + 30 * tallest))


def _gathered(links: Links, kind: str, plural: str) -> Links:
    """With the smallest nodes of a kind as one. What they send each other is then inside it."""
    sizes: dict[Node, float] = {}
    for link, quantity in links.items():
        sizes |= {node: sizes.get(node, 0.0) + quantity for node in link if node[0] == kind}
    if len(sizes) <= _MOST[kind]:
        return links
    small = sorted(sizes, key=lambda node: -sizes[node])[_MOST[kind] - 1 :]
    names = dict.fromkeys(small, (kind, f"{len(small):,} other {plural}"))
    gathered: Links = {}
    for (start, end), quantity in links.items():
        link = names.get(start, start), names.get(end, end)
        if link[0] != link[1]:
            gathered[link] = gathered.get(link, 0.0) + quantity
    return gathered


def _one_way(links: Links) -> Links:
    """Without cycles. The narrowest band of each is the one that is cut."""
    reaches: dict[Node, set[Node]] = {node: {node} for link in links for node in link}
    cut = set()
    for start, end in sorted(links, key=lambda link: -links[link]):
        if start in reaches[end]:
            cut.add((start, end))
            continue
        for reached in reaches.values():
            if start in reached:
                reached |= reaches[end]
    return {
        (start, ("back", _BACK + end[1]) if (start, end) in cut else end): quantity
        for (start, end), quantity in links.items()
    }
