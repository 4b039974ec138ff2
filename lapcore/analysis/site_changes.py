"""Which sites open, close and change size between two plans, and which customers move."""

from collections.abc import Collection

import pandas as pd

from lapcore.analysis.cost_to_serve import assignments
from lapcore.analysis.movements import deliveries, plan_of
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.site_choices import TODAY
from lapcore.modelling.wording import counted, listing, period_ranges

OPENS, CLOSES, RESIZES, SEASONAL, STAYS, UNUSED = (
    "Opens",
    "Closes",
    "Changes size",
    "Open part of the time",
    "Stays open",
    "Not opened",
)
_ORDER = (CLOSES, OPENS, RESIZES, SEASONAL, STAYS, UNUSED)
ROLES = {"plant": "Plant", "cdc": "CDC", "rdc": "RDC"}


def open_periods(result: Result) -> dict[str, list[int]]:
    """The periods of each site that is open in any."""
    return {str(site): sorted(rows) for site, rows in plan_of(result).open_sites.groupby("site").period}


def open_counts(result: Result, among: Collection[str] | None = None) -> dict[str, int]:
    """How many of each "warehouse" and, where the model opens and shuts them, "plant" are open."""
    is_plant = result.network.sites.role == "plant"
    opened = is_plant[[site for site in result.open_sites if among is None or site in among]]
    counts = {"warehouse": int((~opened).sum()), "plant": int(opened.sum())}
    return counts if is_plant.any() else {"warehouse": counts["warehouse"]}


def counts_in_words(counts: dict[str, int]) -> str:
    """Such as "2 warehouses and 1 plant"."""
    return listing(counted(count, noun) for noun, count in counts.items())


def size_column(result: Result, sites: pd.Series | pd.Index, header: str = "Size") -> dict[str, list[str]]:
    """A table's column of the sizes of the open sites that have several. With none such, no column."""
    sizes = dict.fromkeys(set(result.open_sites) & set(result.study.sizes.site), "Today's") | result.sizes
    return {header: [sizes.get(site, "") for site in sites]} if sizes else {}


def one_off_costs(result: Result) -> dict[str, float]:
    """The result's, with the cost of resizing apart from that of opening."""
    costs, plan = result.one_off_costs, plan_of(result)
    resizing = float(plan.sizes.merge(plan.network.sizes).opening_cost.sum()) if len(plan.sizes) else 0.0
    opening = round(costs["opening"] - resizing, 6) if resizing else costs["opening"]
    return {"opening": opening, "resizing": resizing, "closing": costs["closing"]}


def delivered(result: Result) -> pd.Series:
    """What each depot sends to customers, the largest first."""
    return deliveries(result).groupby("depot").quantity.sum().sort_values(ascending=False)


def site_changes(before: Result | None, after: Result) -> pd.DataFrame:
    """By site: its `role`, its `change`, and afterwards its `size` and the `periods` in which it is open.

    Without a plan to start from, the sites that exist today count as open.
    """
    sites, now, sizes = after.network.sites, open_periods(after), after.sizes
    if before is None or before.plan is None:
        was, had = set(sites.index[sites.status == "existing"]), {}
    else:
        was, had = set(before.open_sites), before.sizes
        sites = pd.concat([sites, before.network.sites.drop(sites.index, errors="ignore")])
        # A model that does not choose plants says nothing of whether they open or close.
        if before.scenario.switches.any_lanes != after.scenario.switches.any_lanes:
            sites = sites[sites.role != "plant"]

    def change(site: str) -> str:
        if site not in now:
            return CLOSES if site in was else UNUSED
        if len(now[site]) < after.network.horizon.periods:
            return SEASONAL
        if site not in was:
            return OPENS
        return STAYS if sizes.get(site) == had.get(site) else RESIZES

    rows = pd.DataFrame(
        {
            "role": sites.role.map(ROLES),
            "change": [change(site) for site in sites.index],
            "size": [sizes.get(site, TODAY) for site in sites.index],
            "periods": [now.get(site, []) for site in sites.index],
        }
    )
    return rows.sort_values("change", key=lambda changes: changes.map(_ORDER.index), kind="stable")


def changes_in_words(changes: pd.DataFrame, most: int = 4) -> str:
    """Such as "closes Leeds and opens Madrid". Beyond `most` names of a kind, they are counted."""

    def sized(site: object, size: str, change: str) -> str:
        if change == RESIZES:
            return f"{site} to {size}" if size else f"{site} to today's size"
        return f"{site} (size {size})" if size else str(site)

    def named(change: str) -> str:
        sizes = changes["size"][changes.change == change]
        names = [sized(site, size, change) for site, size in sizes.items()]
        return listing(names, most) if len(names) <= most else counted(len(names), "site")

    verbs = {CLOSES: "closes", OPENS: "opens", RESIZES: "resizes"}
    phrases = [f"{verb} {names}" for change, verb in verbs.items() if (names := named(change))]
    seasonal = changes.periods[changes.change == SEASONAL]
    if len(seasonal):
        when = f"in {period_ranges(seasonal.iloc[0])} only" if len(seasonal) == 1 else "part of the time"
        phrases.append(f"runs {named(SEASONAL)} {when}")
    if len(phrases) > 1 and (len(phrases) > 2 or " and " in phrases[0]):
        return f"{', '.join(phrases[:-1])}, and {phrases[-1]}"
    return " and ".join(phrases) or "keeps the same sites"


def depot_moves(before: Result, after: Result) -> pd.DataFrame:
    """Each customer of both plans, with its area, quantity, and main depot `before` and `after`."""
    rows = assignments(after).rename(columns={"depot": "after"})
    rows = rows.join(assignments(before).depot.rename("before"), how="inner")
    return rows.assign(moves=rows.before != rows.after).sort_values(
        "quantity", ascending=False, kind="stable"
    )
