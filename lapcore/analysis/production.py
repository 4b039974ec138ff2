"""What a plan makes in each period, against demand and against the capacity of its open plants."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lapcore.analysis.capacity import FULL, limits_used, plant_capacity, started
from lapcore.analysis.movements import by_period, deliveries, plan_of
from lapcore.modelling.plan.result import Result


@dataclass(frozen=True, eq=False)
class Production:
    """Goods are what is made for customers. A plant that can make only components is a supplier."""

    # By period. In the study's unit: the goods that are `made` and `due`. In units of capacity: what is
    # `used`, of it by `components`, what demand has `needed`, and the `capacity` (NaN for no limit), all
    # without suppliers. And whether that is `full`.
    load: pd.DataFrame
    by_product: pd.DataFrame  # periods by goods, in units of capacity
    weighted: bool  # whether a unit of capacity is other than the study's unit
    components: float  # the quantity made, by suppliers too
    plants: list[str]  # those whose capacity counts, where the model opens and shuts plants
    unlimited: list[str]  # of those, the ones with no limit on what they make or send
    tight: list[str]  # there, the plants that reach their own limit though the whole does not

    @classmethod
    def of(cls, result: Result) -> Self:
        network, rows = result.network, started(result)
        sold, used = network.by_product(deliveries(result)), network.by_product(result.movements.used)
        # A product may be both sold and built into others.
        for_sale = (sold / (sold + used)).fillna(0.0)
        makers = network.makes.plant[network.makes["product"].map(for_sale) > 0].unique()
        capacities = plant_capacity(result)[makers]
        capacity = capacities.sum(axis="columns").replace(np.inf, np.nan)
        limited = bool(capacity.notna().any())
        rows = rows.assign(
            goods=rows.quantity * rows["product"].map(for_sale).astype(float),
            load=rows.load * rows.plant.isin(makers) if limited else 1.0,
        )
        rows = rows.assign(parts=rows.quantity - rows.goods, goods_load=rows.goods * rows.load)
        rows = rows.assign(parts_load=rows.parts * rows.load * limited)
        goods, demand = rows[rows.goods > 0], network.demand
        sums = goods.groupby("product")[["goods", "goods_load"]].sum()
        mean_load = (sums.goods_load / sums.goods).reindex(network.products.index, fill_value=1.0)

        def total(amounts: pd.Series, periods: pd.Series) -> pd.Series:
            return amounts.groupby(periods).sum().reindex(network.horizon.all_periods, fill_value=0.0)

        load = pd.DataFrame(
            {
                "made": total(rows.goods, rows.period),
                "due": total(demand.quantity, demand.period),
                "used": total(rows.goods_load + rows.parts_load, rows.period),
                "components": total(rows.parts_load, rows.period),
                "needed": total(demand.quantity * demand["product"].map(mean_load), demand.period),
                "capacity": capacity,
            }
        )
        load["full"] = (capacity > 0) & (load.used >= capacity * FULL)
        opened = [plant for plant in network.plants.index if plant in result.open_sites]
        throughput = plan_of(result).sites.throughput_capacity.reindex(makers)
        free = set(makers[(np.isinf(capacities).all() & throughput.isna()).to_numpy()])
        return cls(
            load,
            by_period(result, goods, "product", "goods_load"),
            weighted=bool(((rows.load != 1) & rows.plant.isin(makers)).any()),
            components=float(rows.parts.sum()),
            plants=[plant for plant in opened if plant in makers],
            unlimited=[plant for plant in opened if plant in free],
            tight=_tight(result, opened, int(load.full.sum())) if opened else [],
        )


def _tight(result: Result, plants: list[str], periods_full: int) -> list[str]:
    rows = limits_used(result)
    rows = rows[(rows.limit_on == "Production") & rows.site.isin(plants)]
    return rows.site[rows.periods_full > periods_full].tolist()
