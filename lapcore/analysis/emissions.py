"""CO2 from transport, where the rates give factors."""

import pandas as pd

from lapcore.analysis.cost_lines import any_lanes
from lapcore.analysis.movements import legs, moves, transported
from lapcore.modelling.plan.result import Result

_KG_PER_TONNE = 1000


def co2_by_leg(sides: dict[str, Result]) -> pd.DataFrame:
    """Tonnes of CO2 on the legs that have a factor, with a column for each side. Empty without factors."""
    tonnes = {}
    for name, result in sides.items():
        if result.study.rates.co2_per_unit_km.isna().all():
            return pd.DataFrame(columns=list(sides), dtype=float)
        rows = transported(moves(result)).dropna(subset="co2_per_unit")
        tonnes[name] = (rows.quantity * rows.co2_per_unit).groupby(rows.stage).sum() / _KG_PER_TONNE
    table, names = pd.DataFrame(tonnes, dtype=float).fillna(0.0), legs(any_lanes(sides))
    return table.loc[[stage for stage in names if stage in table.index]].rename(index=names)


def share_without_factor(result: Result) -> float:
    """The share of the quantity moved, over all legs, whose CO2 is not known and so is not counted."""
    rows = transported(moves(result))
    return float(rows.quantity[rows.co2_per_unit.isna()].sum() / (rows.quantity.sum() or 1))
