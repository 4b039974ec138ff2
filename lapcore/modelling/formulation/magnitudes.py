"""How large a plan's numbers can be: the unit of money, and the quantities that stand in for no limit."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.study.network import Network, lookup
from lapcore.modelling.study.production import most_goods
from lapcore.modelling.study.supply_paths import least_supply
from lapcore.modelling.wording import amount
from lapcore.problems import InputError, Problem

SCALED_LOGISTICS_COST = 1e5
_OUTLIER = 1e3  # a cost of so many times the usual says nothing of the scale
_MOST_GOODS = 1e5  # of one product, in times the whole demand


def money_unit(network: Network, routes: pd.DataFrame, lanes: pd.DataFrame, made: pd.DataFrame) -> float:
    """The unit in which logistics costs about SCALED_LOGISTICS_COST.

    A prohibitive price must not count, or real costs would sink below HiGHS's tolerances.
    """
    supply = least_supply(network, lanes, "cost", lambda *_: 0.0).groupby("depot").min()
    cheapest = (routes.unit_cost + lookup(routes.depot, supply).fillna(0.0)).groupby(routes.demand).min()
    usual = cheapest[cheapest > 0].quantile(0.25, interpolation="lower")
    least = (cheapest.clip(upper=_OUTLIER * usual) * network.demand.quantity).sum()
    rents = network.fixed_costs.sum(axis="columns")
    if not least:
        per_unit = [
            routes.unit_cost,
            made.cost,
            lanes.cost,
            network.products.holding_cost,
            [network.late_penalty],
        ]
        costs = np.append(np.concatenate(per_unit) * network.demand.quantity.sum(), rents)
        least = costs[costs > 0].min() if costs.any() else 1.0
    return float(least + min(rents.mean(), _OUTLIER * least)) / SCALED_LOGISTICS_COST


@dataclass(frozen=True)
class Magnitudes:
    """Scaled quantities that some cheapest plan does not exceed."""

    goods: dict[str, float]  # of each product, in the whole network over the horizon
    spare: float  # what is there without being needed, and may be left over
    at_site: dict[tuple[str, str], float]  # of each product, at a site that passes nothing on to others
    # Goods may go round and come back to these, as a way to store them. Any other could just hold them.
    revisited: frozenset[str]

    @classmethod
    def of(cls, network: Network, routes: pd.DataFrame, unit: float) -> Self:
        products, sites, lanes = network.products, network.sites, network.site_lanes
        demand, owed = network.by_product(network.demand), network.by_product(network.opening_backlog)
        returned = (
            (demand * products.return_rate * products.recovery_share).groupby(products.returns_as).sum()
        )
        unasked = network.by_product(network.opening_stock) + returned.reindex(products.index, fill_value=0.0)
        goods, spare = most_goods(network.components, demand + owed, unasked)
        _refuse_vast(network, goods)

        ends = sites.index[(sites.role != "plant") & ~sites.index.isin(lanes.origin.unique())]
        reached = (
            routes.drop_duplicates(["depot", "demand"]).groupby(["depot", "product"]).quantity.sum().to_dict()
        )
        others = (owed + spare).to_dict()
        at_site = {
            (site, f): (reached.get((site, f), 0.0) + others[f]) / unit for site in ends for f in others
        }

        limited = network.all_sizes.site[network.all_sizes.storage_capacity.notna()]
        tight = sites.index[sites.seasonal | sites.index.isin(limited)]
        revisited = frozenset(_on_cycles(lanes).intersection(tight))
        return cls((goods / unit).to_dict(), spare.sum() / unit, at_site, revisited)

    @property
    def all_goods(self) -> float:
        return sum(self.goods.values())

    def most(self, site: str, product: str | None = None) -> float:
        """What a site has in one period, and over the horizon unless it is `revisited`."""
        return sum(self.at_site.get((site, f), self.goods[f]) for f in ([product] if product else self.goods))


def _on_cycles(lanes: pd.DataFrame) -> set[str]:
    """The sites that are left when those with no way in or no way out are taken away, again and again."""
    arcs = set(zip(lanes.origin.tolist(), lanes.destination.tolist(), strict=True))
    while True:
        inner = {start for start, _ in arcs} & {end for _, end in arcs}
        kept = {arc for arc in arcs if inner.issuperset(arc)}
        if kept == arcs:
            return inner
        arcs = kept


def _refuse_vast(network: Network, goods: pd.Series) -> None:
    """Beyond this, an order is smaller than the solver's tolerance on whether a site is open."""
    demand, product = network.demand.quantity.sum(), goods.idxmax()
    if goods[product] <= _MOST_GOODS * demand:
        return
    table = max("opening_stock", "opening_backlog", key=lambda name: getattr(network, name).quantity.sum())
    remedy = "Give the real quantity, in the unit of demand."
    if len(network.components) and getattr(network, table).quantity.sum() <= _MOST_GOODS * demand:
        table, remedy = "components", "Count the component in a larger unit."
    cause = (
        f"A plan may have to handle {amount(goods[product])} of {product}, which is more than "
        f"{_MOST_GOODS:,.0f} "
        f"times all demand ({amount(demand)}). The solver cannot be trusted with quantities so far apart."
    )
    raise InputError(Problem(cause, remedy, table, None, "quantity"))
