"""A plan as places and the flows between them, for maps."""

from functools import lru_cache

import numpy as np
import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import components, moves, plan_of, transported
from lapcore.analysis.site_changes import ROLES, size_column
from lapcore.analysis.stock import stored
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.result import Result
from lapcore.modelling.plan.stock import STANDING
from lapcore.modelling.study.network import lookup
from lapcore.modelling.study.site_choices import TODAY
from lapcore.modelling.wording import period_ranges

_AT = ["latitude", "longitude"]
_STATES = {
    "cdc": "Open",
    "new_cdc": "New",
    "open": "Open",
    "new": "New",
    "seasonal": "Open in some periods",
    "shut": "Shut",
    "candidate": "Candidate, not open",
    "plant": "Open",
    "direct_plant": "Open",
    "new_plant": "New",
    "shut_plant": "Shut",
}


@lru_cache(maxsize=2)  # two maps and a table are made of the same rows
def _moves(result: Result, period: int | None, family: str | None) -> pd.DataFrame:
    """What leaves sites. Customers' returns retrace their deliveries, and would only hide them."""
    rows = moves(result, period, family)
    return rows[rows.stage != "customer_return"]


def site_nodes(result: Result, period: int | None = None, family: str | None = None) -> pd.DataFrame:
    """Each site's role, place, `kind`, `size`, `open_periods`, `quantity` sent and peak `stock`.

    Of that stock, `standing` is safety and cycle stock.
    """
    plan, sites = plan_of(result), result.study.sites.set_index("site")
    rows = _moves(result, period, family)
    sent = transported(rows).groupby("origin").quantity.sum()
    stock = stored(result, family)
    stock = stock if period is None else stock[stock.period == period]
    held, standing = (
        part.groupby(["site", "period"]).quantity.sum().groupby("site").max()
        for part in (stock, stock[stock.kind.isin(STANDING)])
    )
    opened = plan.open_sites if period is None else plan.open_sites[plan.open_sites.period == period]
    counts = opened.groupby("site").size()
    throughout = result.network.horizon.periods if period is None else 1

    depots, sizes = set(result.movements.deliveries.depot.unique()), result.sizes

    def kind(site: str, role: str, status: str) -> str:
        if role == "plant" and site in result.network.sites.index:
            if status != "existing":
                return "new_plant" if site in counts else "candidate"
            return "shut_plant" if site not in counts else "direct_plant" if site in depots else "plant"
        if role == "plant":
            if site in result.scenario.force_shut:
                return "shut" if status == "existing" else "candidate"
            return "candidate" if result.scenario.as_is and status == "candidate" else "plant"
        if site not in counts:
            return "shut" if status == "existing" else "candidate"
        if counts[site] < throughout:
            return "seasonal"
        if role == "cdc":
            return "cdc" if status == "existing" else "new_cdc"
        return "open" if status == "existing" else "new"

    nodes = sites[["role", *_AT]].assign(
        kind=[kind(*site) for site in zip(sites.index, sites.role, sites.status, strict=True)],
        size=[sizes.get(site, TODAY) for site in sites.index],
        open_periods=counts.reindex(sites.index, fill_value=0),
        quantity=sent.reindex(sites.index, fill_value=0.0),
        stock=held.reindex(sites.index, fill_value=0.0),
        standing=standing.reindex(sites.index, fill_value=0.0),
        storage_capacity=plan.sites.storage_capacity,
    )
    return nodes.rename_axis("name").reset_index()


def site_table(result: Result, period: int | None = None, family: str | None = None) -> DisplayTable:
    """The figures of a map's warehouses, and of its plants where the model opens and shuts them."""
    nodes, rows = site_nodes(result, period, family), _moves(result, period, family)
    nodes = nodes[(nodes.role != "plant") | nodes.name.isin(result.network.sites.index)]
    nodes = nodes.sort_values("quantity", ascending=False, kind="stable")
    served = rows[rows.stage == "outbound"].groupby("origin")
    delivered = nodes.name.map(served.quantity.sum()).fillna(0.0)
    title = Units.of(result.study).quantity_title
    amounts = {
        title("To customers"): delivered,
        title("To other sites"): (nodes.quantity - delivered).round(9),
        title("Peak stock" if period is None else "Stock at the end"): nodes.stock,
    }
    formats = dict.fromkeys(amounts, "quantity")
    if result.network.has_service_level:
        amounts[title("Of it, safety and cycle")] = nodes.standing
        formats = dict.fromkeys(amounts, "quantity") | {"Storage used": "percent"}
        if (used := nodes.stock / nodes.storage_capacity.where(nodes.storage_capacity > 0)).notna().any():
            amounts["Storage used"] = used
    described = {
        "Site": nodes.name,
        "Role": nodes.role.map(ROLES),
        "State": nodes.kind.map(_STATES),
        **size_column(result, nodes.name),
        "Points served": nodes.name.map(served.destination.nunique()).fillna(0).astype("int64"),
    }
    scope = f"{family or 'All products'}, in {'all periods' if period is None else period_ranges([period])}."
    note = f"{scope} Goods count when they leave for a site, or are due at a customer."
    shown = pd.DataFrame(described | amounts).reset_index(drop=True)
    return DisplayTable("Flows and stock by site", shown, formats, note)


def customer_nodes(result: Result, period: int | None = None, family: str | None = None) -> pd.DataFrame:
    """Each point of demand that is served: its name, place, `quantity`, `late_quantity` and main `depot`."""
    rows = _moves(result, period, family)
    rows = rows[rows.stage == "outbound"].rename(columns={"destination": "name", "origin": "depot"})
    by_depot = rows.groupby(["name", "depot"], as_index=False)[["quantity", "late_quantity"]].sum()
    nodes = by_depot.sort_values("quantity", ascending=False, kind="stable").groupby("name", as_index=False)
    totals = nodes.agg(
        quantity=("quantity", "sum"),
        late_quantity=("late_quantity", "sum"),
        depot=("depot", "first"),
        depots=("depot", "size"),
    )
    return totals.join(result.network.customers[_AT], on="name")


def links(result: Result, period: int | None = None, family: str | None = None) -> pd.DataFrame:
    """The quantity and cost between each two places, by stage and `kind`, with both ends' coordinates.

    The kinds are delivery, components, supply (down the tiers: plant, CDC, RDC) and transfer (any other way).
    """
    rows, study = transported(_moves(result, period, family)), result.study
    tier = study.sites.set_index("site").role.map(list(ROLES).index)
    kinds = {
        "delivery": rows.stage == "outbound",
        "components": rows["product"].isin(components(study)),
        "transfer": (rows.stage != "return") & (lookup(rows.origin, tier) >= lookup(rows.destination, tier)),
    }
    rows = rows.assign(kind=np.select(list(kinds.values()), list(kinds), "supply"))
    rows = rows.groupby(["stage", "kind", "origin", "destination"], as_index=False)[
        ["quantity", "cost"]
    ].sum()
    sites, outbound = result.study.sites.set_index("site")[_AT], rows.stage == "outbound"
    ends = [
        rows[outbound].join(result.network.customers[_AT].add_prefix("to_"), on="destination"),
        rows[~outbound].join(sites.add_prefix("to_"), on="destination"),
    ]
    return pd.concat(ends, ignore_index=True).join(sites, on="origin")
