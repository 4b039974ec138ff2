"""Lanes against the delivery times that customers were promised."""

import pandas as pd

from lapcore.modelling.study.horizon import DAY_TOLERANCE


def in_time(days: pd.Series, promised: pd.Series) -> pd.Series:
    """A blank promise is always kept. A blank number of days, which is no lane, keeps none."""
    return days.notna() & ~(days > promised + DAY_TOLERANCE)


def usual_lanes(lanes: pd.DataFrame, promised: pd.Series, key: list[str]) -> pd.DataFrame:
    """For each `key`, the lane a shipper would take: the cheapest that is in time, or else the fastest."""
    kept = in_time(lanes.lead_days, lanes.destination.map(promised))
    ranked = lanes.assign(delay=lanes.lead_days.mask(kept, -1.0)).sort_values(
        ["delay", "unit_cost"], kind="stable"
    )
    return ranked.drop_duplicates(key).drop(columns="delay")
