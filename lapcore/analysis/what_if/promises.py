"""Who may serve customers, and their lanes against the delivery times that were promised."""

import pandas as pd

from lapcore.modelling.study.horizon import DAY_TOLERANCE
from lapcore.modelling.study.legs import depots
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study


def serving(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The rows of the sites that serve customers. A plant does so only under the network model."""
    sites = study.sites
    return sites[depots(sites) & ((sites.role != "plant") | scenario.switches.any_lanes)]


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
