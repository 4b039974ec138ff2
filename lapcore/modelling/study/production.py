"""Who can make what, from what, at what cost, and how much."""

from collections import defaultdict
from collections.abc import Iterable
from graphlib import TopologicalSorter

import numpy as np
import pandas as pd

from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study

POOLED_PLANT = ""  # stands for all plants where they are pooled, and for supply in a study without plants


def plants_and_capacity(study: Study, scenario: Scenario) -> tuple[pd.Series, pd.DataFrame]:
    """The plants' own costs, and their capacities by period."""
    plants = study.sites[study.sites.role == "plant"].set_index("site")
    running = ~plants.index.isin(scenario.force_shut) & ~(scenario.as_is & (plants.status == "candidate"))
    capacity = pd.DataFrame(
        np.inf, index=plants.index if len(plants) else [POOLED_PLANT], columns=range(1, study.periods + 1)
    )
    for row in study.capacity.sort_values("period", na_position="first").itertuples():
        periods = slice(None) if np.isnan(row.period) else int(row.period)
        capacity.loc[row.plant, periods] = np.inf if np.isnan(row.capacity) else row.capacity
    capacity.loc[plants.index[~running]] = 0.0
    if scenario.switches.plants and len(plants):
        return plants.production_cost, capacity
    return pd.Series({POOLED_PLANT: 0.0}), capacity.sum().to_frame(POOLED_PLANT).T


def who_makes_what(given: pd.DataFrame, plants: Iterable[str], products: pd.DataFrame) -> pd.DataFrame:
    """plant, product, production_cost (without the plant's own) and capacity_use. None given: all pairs."""
    costs = products.production_cost.to_dict()
    if given.empty:
        rows = [(plant, product, cost, 1.0) for plant in plants for product, cost in costs.items()]
        return pd.DataFrame(rows, columns=["plant", "product", "production_cost", "capacity_use"])
    return given.fillna({"production_cost": given["product"].map(costs)})


def bills_of_materials(given: pd.DataFrame, makes: pd.DataFrame) -> pd.DataFrame:
    """plant, product, component and quantity, for each pair of `makes`."""
    if given.empty:
        return given
    pairs, own = makes[["plant", "product"]], given[given.plant != ""]
    general = pairs[
        ~pd.MultiIndex.from_frame(pairs).isin(pd.MultiIndex.from_frame(own[["plant", "product"]]))
    ]
    rows = [pairs.merge(own), general.merge(given[given.plant == ""].drop(columns="plant"))]
    return pd.concat(rows).query("quantity > 0").reset_index(drop=True)


def most_goods(
    components: pd.DataFrame, needed: pd.Series, unasked: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """By product: the most that a cheapest plan needs to have over the horizon, and how much of it is spare.

    `needed` goes to customers. `unasked` is there anyway, as opening stock or returns. It may pay to use that
    up as a component, which makes spare units of the product, and takes the product's other components too.
    """
    if components.empty:
        return needed + unasked, unasked
    uses = defaultdict(list)
    for row in components.itertuples():
        uses[row.product].append((row.component, row.quantity))
    order = list(
        TopologicalSorter({name: [part for part, _ in uses[name]] for name in needed.index}).static_order()
    )
    spare = unasked.to_dict()
    for product in order:
        spare[product] += sum(spare[part] / quantity for part, quantity in uses[product])
    most = (needed + pd.Series(spare)).to_dict()
    largest = components.groupby(["product", "component"]).quantity.max()
    for product in reversed(order):
        for part in dict(uses[product]):
            most[part] += most[product] * largest[product, part]
    return pd.Series(most), pd.Series(spare)
