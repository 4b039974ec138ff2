"""Which sites open and close between two plans, and which customers move."""

import pandas as pd

from lapcore.analysis.cost_to_serve import assignments
from lapcore.analysis.movements import deliveries, plan_of
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import counted, listing, period_ranges

OPENS, CLOSES, SEASONAL, STAYS, UNUSED = (
    "Opens",
    "Closes",
    "Open part of the time",
    "Stays open",
    "Not opened",
)
_ORDER = (CLOSES, OPENS, SEASONAL, STAYS, UNUSED)


def open_periods(result: Result) -> dict[str, list[int]]:
    """The periods of each site that is open in any."""
    return {str(site): sorted(rows) for site, rows in plan_of(result).open_sites.groupby("site").period}


def delivered(result: Result) -> pd.Series:
    """What each depot sends to customers, the largest first."""
    return deliveries(result).groupby("depot").quantity.sum().sort_values(ascending=False)


def site_changes(before: Result | None, after: Result) -> pd.DataFrame:
    """By site: its `role`, its `change`, and the `periods` in which it is open afterwards.

    Without a plan to start from, the sites that exist today count as open.
    """
    sites, now = after.network.sites, open_periods(after)
    if before is None or before.plan is None:
        was = set(sites.index[sites.status == "existing"])
    else:
        was = set(before.open_sites)
        sites = pd.concat([sites, before.network.sites.drop(sites.index, errors="ignore")])

    def change(site: str) -> str:
        if site not in now:
            return CLOSES if site in was else UNUSED
        if len(now[site]) < after.network.horizon.periods:
            return SEASONAL
        return STAYS if site in was else OPENS

    rows = pd.DataFrame(
        {
            "role": sites.role.str.upper(),
            "change": [change(site) for site in sites.index],
            "periods": [now.get(site, []) for site in sites.index],
        }
    )
    return rows.sort_values("change", key=lambda changes: changes.map(_ORDER.index), kind="stable")


def changes_in_words(changes: pd.DataFrame, most: int = 4) -> str:
    """Such as "closes Leeds and opens Madrid". Beyond `most` names of a kind, they are counted."""

    def named(change: str) -> str:
        names = list(changes.index[changes.change == change])
        return listing(names, most) if len(names) <= most else counted(len(names), "site")

    phrases = [f"{change.lower()} {names}" for change in (CLOSES, OPENS) if (names := named(change))]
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
