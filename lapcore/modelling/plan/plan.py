"""A plan: what is open, made, moved and stored, as tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lapcore.modelling.plan import released
from lapcore.modelling.plan.movements import Movements
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.site_choices import FROM_OWN_ROW, TODAY


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A result's decisions, as DataFrames. Periods of a lead-in are 0 and below, and no quantity is 0.

    Attributes:
        open_sites: site, period. A row for each period 1..T in which a site is open.
        flows: All that is made and moved: stage, origin, destination, product, period, mode, lead_days,
            variant, quantity, late_quantity. The stage is production (at the plant), plant (from one to a
            site), inbound (between other sites), outbound (to a customer) or return (a shut site's opening
            stock). The period is the one in which goods are started, leave a site, or are due at a customer.
        stock: depot (any site), product, period, quantity at the period's end.
    """

    network: Network
    open_sites: pd.DataFrame
    flows: pd.DataFrame
    stock: pd.DataFrame
    decisions: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # the features' own tables

    @cached_property
    def production(self) -> pd.DataFrame:
        """plant, cdc, product, period (started), mode, lead_days, quantity.

        `plant` is "" where plants are pooled. `cdc` is the first site that has the goods: under the network
        model, the plant itself.
        """
        return released.view(self.stages.production, "production")

    @cached_property
    def transfers(self) -> pd.DataFrame:
        """cdc (the sender), depot (the receiver), product, period, mode, lead_days, quantity.

        In the paper's models, what a CDC keeps for its own customers is a transfer to itself.
        """
        return released.view(self.stages.transfers, "transfers")

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """depot, customer, product, period (due), mode, lead_days, quantity, late_quantity (of it)."""
        return released.view(self.flows, "deliveries")

    @cached_property
    def returns(self) -> pd.DataFrame:
        """depot, cdc, product, quantity: the opening stock of a shut depot, and the site that it goes to."""
        return released.view(self.flows, "returns")

    @property
    def sizes(self) -> pd.DataFrame:
        """site, size: the open sites that have another size than today's."""
        rows = self.decided("sizes", "site", "size")
        return rows[(rows["size"] != TODAY) & rows.site.isin(self.open_sites.site)].reset_index(drop=True)

    def tables(self) -> dict[str, pd.DataFrame]:
        """By name: open_sites, production, transfers, deliveries, stock, returns, and any others in use."""
        names = ("open_sites", "production", "transfers", "deliveries", "stock", "returns")
        others = {**self.decisions, "sizes": self.sizes}
        return {name: getattr(self, name) for name in names} | {n: t for n, t in others.items() if len(t)}

    def decided(self, name: str, *columns: str) -> pd.DataFrame:
        """A feature's table. A plan that was made or saved without the feature has no rows in it."""
        if name in self.decisions:
            return self.decisions[name][list(columns)]
        types = {"period": "int64", "quantity": "float"}
        return pd.DataFrame({column: pd.Series(dtype=types.get(column, "str")) for column in columns})

    @cached_property
    def movements(self) -> Movements:
        """The flows with their lanes' costs, distances and timing, and all that follows from them."""
        return Movements.of(self.network, self.flows)

    @cached_property
    def stages(self) -> released.Stages:
        """The movements in the paper's stages."""
        return released.Stages.of(self.movements)

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The network's sites, each with its `size` and that size's costs and limits."""
        sites = self.network.sites.assign(size=TODAY)
        if len(self.decisions.get("sizes", ())):
            chosen = self.sizes.merge(self.network.sizes).set_index("site")
            figures = ["size", *FROM_OWN_ROW, "min_throughput"]
            sites.loc[chosen.index, figures] = chosen[figures]
        return sites

    def is_open(self, sites: pd.Series, periods: Any) -> Any:
        """Whether each site is open in its period. The lead-in takes the open sites of period 1."""
        names, opened = self.network.sites.index, self.open_sites
        table = np.zeros((len(names) + 1, self.network.horizon.periods + 2), dtype=bool)
        table[names.get_indexer(opened.site), opened.period.astype(int)] = True
        table[-1] = True  # a plant that is not among the sites
        return table[names.get_indexer(sites), np.clip(periods, 1, table.shape[1] - 1).astype(int)]

    def __repr__(self) -> str:
        return f"<Plan: {self.open_sites.site.nunique()} open sites, {len(self.flows):,} flows>"
