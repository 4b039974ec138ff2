"""The parts of a program that the search treats differently."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.matrix import Flags, Indexes, Program
from lapcore.modelling.study.distances import Floats


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Nearly all columns are routes, and nearly all rows give a demand one route, from an open site.

    The few other rows, which carry goods between places and periods, are the coupling rows.
    Under `fixed` sourcing a demand is all that a customer needs, and a route is its choice of depot.
    """

    program: Program
    site_columns: Flags  # `open`, and the openings and closings that follow from it; they come first
    site_rows: Flags  # the rules about those alone
    links: Flags  # the `open_site` rows
    coupling: Flags
    routes: Indexes  # the columns that are a choice in a `sourcing` row, in the order of those rows
    demands: Indexes  # each route's `sourcing` row, counted from 0
    gates: Indexes  # the `open` column that each route needs
    limited: Flags  # whether that site has a limit on what it serves
    customers: Indexes  # of each demand
    cdcs: Indexes  # the `open` columns of the CDCs
    # Under `fixed` sourcing, the columns that pick among one depot's lanes for an order, and their rows
    lane_columns: Indexes
    lane_rows: Indexes

    @classmethod
    def of(cls, instance: Instance, program: Program) -> Self:
        network, size = instance.network, len(program.row_lower)
        site_columns = np.zeros(len(program.cost), dtype=bool)
        for name in ("open", "opens", "closes"):
            site_columns[program.variables[name].span] = True
        site_rows = np.bincount(program.rows[~site_columns[program.columns]], minlength=size) == 0
        links, sourcing = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
        links[program.rules["open_site"].span] = sourcing[program.rules["sourcing"].span] = True

        routes = np.flatnonzero((program.choice >= 0) & (program.upper > 0))
        routes = routes[np.argsort(program.choice[routes], kind="stable")]
        gate_of = np.zeros(len(program.cost), dtype=int)
        lanes = np.zeros(0, dtype=int)
        if network.scenario.sourcing == "fixed":
            serves = program.variables["serves"]
            gate_of[serves.span] = [program.open_columns[depot, 1] for depot, _ in serves.keys]
            customers = np.arange(sourcing.sum())
            span = program.rules["sourcing_one_depot"].span
            lanes = np.flatnonzero((program.rows >= span.start) & (program.rows < span.stop))
            lanes = lanes[program.choice[program.columns[lanes]] < 0]
        else:
            opening = pd.Series(program.open_columns)
            leaving = pd.MultiIndex.from_frame(instance.routes[["depot", "leaves"]])
            gate_of[program.share_columns] = opening.to_numpy()[opening.index.get_indexer(leaving)]
            customers = pd.factorize(network.demand.customer)[0]
        gates = gate_of[routes]
        capped = network.sites[["throughput_capacity", "max_customers"]].notna().any(axis="columns")
        limited = np.isin(
            gates, [column for (site, _), column in program.open_columns.items() if capped[site]]
        )
        cdcs = network.sites.index[network.sites.role == "cdc"]
        return cls(
            program=program,
            site_columns=site_columns,
            site_rows=site_rows,
            links=links,
            coupling=~(site_rows | links | sourcing),
            routes=routes,
            demands=program.choice[routes] - program.rules["sourcing"].span.start,
            gates=gates,
            limited=limited,
            customers=customers,
            cdcs=np.array([program.open_columns[cdc, 1] for cdc in cdcs]),
            lane_columns=program.columns[lanes],
            lane_rows=program.rows[lanes],
        )

    def with_lanes_priced(self, costs: Floats, prices: Floats) -> Floats:
        """These prices, with each of `lane_rows` at that of its cheapest lane, which the route then pays.

        A solver may put any lower price on the row of a route that is not taken.
        """
        if not len(self.lane_rows):
            return prices
        prices = prices.copy()
        prices[self.lane_rows] = 0.0
        left = (costs - self.program.priced(prices))[self.lane_columns]
        prices[self.lane_rows] = np.inf
        np.minimum.at(prices, self.lane_rows, left)
        return prices

    def least(self, values: Floats) -> Floats:
        """The least of the routes' values, for each demand."""
        return np.minimum.reduceat(values, np.flatnonzero(np.diff(self.demands, prepend=-1)))

    def first_least(self, values: Floats) -> Indexes:
        """For each demand, the position among `routes` of the one with the least value."""
        tied = np.flatnonzero(values == self.least(values)[self.demands])
        return tied[np.diff(self.demands[tied], prepend=-1) > 0]

    def bounds_with(self, opened: Floats) -> tuple[Floats, Floats]:
        """The columns' bounds once these sites are open and the others shut."""
        program = self.program
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[program.sites] = upper[program.sites] = opened
        of_site = self.links[program.rows] & self.site_columns[program.columns]
        barred = np.zeros(len(self.links), dtype=bool)
        barred[program.rows[of_site]] = upper[program.columns[of_site]] == 0
        upper[program.columns[barred[program.rows]]] = 0.0
        upper[self.routes[upper[self.gates] == 0]] = 0.0
        return lower, upper
