"""The inputs for safety and cycle stock that play no part in a plan."""

from collections.abc import Iterator

import pandas as pd

from lapcore.modelling.study.fingerprint import in_use
from lapcore.modelling.study.legs import depots
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import Settings
from lapcore.modelling.study.stock import deviations
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import listed

_SETTINGS = ("demand_cv", "review_days", "stock_factor")
_DAYS = ["review_days", "replenishment_days"]


def unused_stock_inputs(network: Network) -> Iterator[str]:
    study = network.study
    if study.settings.service_level is None:
        if given := list(dict.fromkeys(_given(study))):
            yield (
                "There is no service_level, so the plan has no safety or cycle stock, and takes no "
                f"account of {listed(given, most=7)}."
            )
        return
    rows = deviations(study)
    if not rows.deviation.any():
        yield (
            "There is a service_level, but demand has no deviation, so there is no safety stock. Give the "
            "setting demand_cv, or the variability table."
        )
    holding = study.products.set_index("product").holding_cost
    free = [name for name in rows["product"].unique() if not holding.get(name, 0)]
    if free:
        of = f" of {listed(free)}" if len(free) < rows["product"].nunique() else ""
        yield f"The holding_cost{of} is 0, so the stock that the service_level calls for costs nothing."
    yield from _without_demand(study, rows)
    others = study.sites[~depots(study.sites)].set_index("site")[_DAYS].notna()
    if others.any(axis=None):
        columns, names = others.columns[others.any()], others.index[others.any(axis="columns")]
        yield (
            "Only a site that serves customers holds safety and cycle stock, so the plan takes no account of "
            f"the {listed(columns)} of {listed(names)}."
        )


def _given(study: Study) -> Iterator[str]:
    # Clustering writes the variability table from demand_cv.
    if len(study.variability) and not (len(study.members) and study.settings.demand_cv):
        yield "the variability table"
    yield from (name for name in _SETTINGS if getattr(study.settings, name) != getattr(Settings(), name))
    for table, names in (("sites", _DAYS), ("products", ["articles"])):
        rows = getattr(study, table)
        yield from (c.name for c in TABLES[table].columns if c.name in names and in_use(c, rows))


def _without_demand(study: Study, demanded: pd.DataFrame) -> Iterator[str]:
    rows, several = study.variability, len(study.product_names) > 1
    key = ["customer", "product"] if several else ["customer"]
    idle = rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(demanded[key]))]
    if len(idle := idle[idle.deviation > 0]):
        names = idle.customer + (" (" + idle["product"] + ")" if several else "")
        yield f"The variability of {listed(names)} is not used, since there is no such demand."
