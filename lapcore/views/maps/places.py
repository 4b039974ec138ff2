"""Places on a map: dots that share a spot, their sizes, and the regions worth a closer look."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from lapcore.modelling.study.distances import great_circle_km

AT = ["latitude", "longitude"]
MOST_LINES = 1500  # more would cover the map, and slow it down
_TIP_LINES = 6
_CROWD = 300  # dots shrink once there are more than this
_REGION_SHARE = 0.2  # of the distance between the two sites that lie furthest apart
_REGIONS = 8
_FEWEST_SITES = 3


def placed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.dropna(subset=AT)


def merged(rows: pd.DataFrame, *apart: str) -> pd.DataFrame:
    """One row for each spot, largest first, with the `quantity` summed and the `tip`s one below another.

    Rows that differ in a column of `apart` are not merged.
    """
    rows = rows.sort_values("quantity", ascending=False, kind="stable")
    spots = rows.groupby([*AT, *apart], sort=False)
    tips: list[list[str]] = [[] for _ in range(spots.ngroups)]
    for spot, tip in zip(spots.ngroup().tolist(), rows.tip.tolist(), strict=True):
        tips[spot].append(tip)
    shortened = [
        lines
        if len(lines) <= _TIP_LINES + 1
        else [*lines[:_TIP_LINES], f"and {len(lines) - _TIP_LINES:,} more"]
        for lines in tips
    ]
    return spots.quantity.sum().reset_index().assign(tip=["\n".join(lines) for lines in shortened])


def dot_radius(quantity: pd.Series, largest: float) -> pd.Series:
    """In pixels. The area grows with the quantity, from a dot that can just be seen."""
    thinning = max(0.6, min(1.0, _CROWD / max(len(quantity), 1)) ** 0.2)
    return thinning * (2 + (largest - 2) * np.sqrt(quantity.clip(lower=0) / (quantity.max() or 1)))


def regions(sites: pd.DataFrame, places: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each crowd of `sites` that lie close together, named after its first, with the `places` around it."""
    sites = placed(sites)
    if len(sites) <= _FEWEST_SITES:
        return {}
    lat, lon = sites.latitude.to_numpy(), sites.longitude.to_numpy()
    between = great_circle_km(lat[:, None], lon[:, None], lat, lon)
    reach = _REGION_SHARE * between.max()
    count, groups = connected_components(between <= reach, directed=False)
    if count < 2:
        return {}
    to_site = great_circle_km(lat[:, None], lon[:, None], places.latitude, places.longitude)
    found = {}
    for group in dict.fromkeys(groups):
        members = groups == group
        if members.sum() < _FEWEST_SITES:
            continue
        spread = between[members][:, members].max()
        near = to_site[members].min(axis=0) <= np.clip(spread / 2, reach / 2, reach)
        found[f"Around {sites.site[members].iloc[0]}"] = pd.concat(
            [sites.loc[members, AT], places.loc[near, AT]]
        )
    return dict(list(found.items())[:_REGIONS])
