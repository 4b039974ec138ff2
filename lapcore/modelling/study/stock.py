"""What safety and cycle stock rest on: how uncertain demand is, and how long a depot waits for goods."""

import pandas as pd

from lapcore.modelling.study.study import Study

_TIERS = {"plant": 0, "cdc": 1, "rdc": 2}


def deviations(study: Study) -> pd.DataFrame:
    """customer, product, `demand` over the horizon and `deviation` of one period, wherever there is demand.

    The product is "" in a study that names none.
    """
    only = {"": (study.product_names or [""])[0]}
    demand, given = (
        rows.assign(product=rows["product"].replace(only)) for rows in (study.demand, study.variability)
    )
    key = ["customer", "product"]
    rows = demand.groupby(key, as_index=False, sort=False).agg(demand=("quantity", "sum"))
    rows = rows[rows.demand > 0].merge(given.drop_duplicates(key), how="left", on=key)
    return rows.fillna({"deviation": study.settings.demand_cv * rows.demand / study.periods})


def depot_days(study: Study, sites: pd.DataFrame, plain_lanes: pd.DataFrame) -> pd.DataFrame:
    """review_days and replenishment_days of each depot among `sites`, with no blanks."""
    everywhere, depots = study.sites.set_index("site"), sites[sites.depot]
    tier = everywhere.role.map(_TIERS)
    lanes = plain_lanes[plain_lanes.origin.map(tier) < plain_lanes.destination.map(tier)]
    lanes = lanes.assign(candidate=lanes.origin.map(everywhere.status) == "candidate")
    best = lanes.sort_values(["candidate", "unit_cost", "lead_days"]).drop_duplicates("destination")
    travel = best.set_index("destination").lead_days.reindex(depots.index, fill_value=0.0)
    return depots[["review_days", "replenishment_days"]].fillna(
        {
            "review_days": study.settings.review_days,
            "replenishment_days": study.settings.production_lead_days + travel,
        }
    )
