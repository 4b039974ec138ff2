"""CO2 from transport, where the rates give factors."""

import pandas as pd

from lapcore.analysis.cost_lines import any_lanes
from lapcore.analysis.movements import legs, moves, plan_of, transported
from lapcore.modelling.plan.measures import emissions
from lapcore.modelling.plan.result import Result

KG_PER_TONNE = 1000


def co2_by_leg(sides: dict[str, Result]) -> pd.DataFrame:
    """Tonnes of CO2 on the legs that have a factor, with a column for each side. Empty without factors."""
    tonnes = {}
    for name, result in sides.items():
        if result.co2_kg is None:
            return pd.DataFrame(columns=list(sides), dtype=float)
        measured = transported(moves(result)).dropna(subset="co2_per_unit").stage.unique()
        tonnes[name] = emissions(plan_of(result)).groupby("stage").kg.sum()[measured] / KG_PER_TONNE
    table, names = pd.DataFrame(tonnes, dtype=float).fillna(0.0), legs(any_lanes(sides))
    return table.loc[[stage for stage in names if stage in table.index]].rename(index=names)


def co2_cap(result: Result) -> float | None:
    """In tonnes."""
    cap = result.study.settings.co2_cap
    return None if cap is None else cap / KG_PER_TONNE


def share_without_factor(result: Result) -> float:
    """The share of the quantity moved, over all legs, whose CO2 is not known and so is not counted."""
    rows = transported(moves(result))
    return float(rows.quantity[rows.co2_per_unit.isna()].sum() / (rows.quantity.sum() or 1))
