"""The parts of a program that the search treats differently."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lapcore.geo.sphere import Floats
from lapcore.model.instance import Instance
from lapcore.model.program import Flags, Indexes, Program


@dataclass(frozen=True, eq=False)
class Anatomy:
    """Nearly all columns are routes, and nearly all rows give a demand one route, from an open site.

    The few other rows, which carry goods between places and periods, are the coupling rows.
    """

    program: Program
    site_columns: Flags  # `open`, and the openings and closings that follow from it; they come first
    site_rows: Flags  # the rules about those alone
    links: Flags  # the `open_site` rows
    coupling: Flags
    routes: Indexes  # the columns that are a choice in a `sourcing` row, in the order of those rows
    demands: Indexes  # each route's `sourcing` row, counted from 0
    gates: Indexes  # the `open` column that each route needs; empty under `fixed` sourcing
    limited: Flags  # whether that site has a limit on what it serves, likewise
    customers: Indexes  # of each demand, likewise
    cdcs: Indexes  # the `open` columns of the CDCs

    @classmethod
    def of(cls, instance: Instance, program: Program) -> Self:
        network, size = instance.network, len(program.row_lower)
        site_columns = np.zeros(len(program.cost), dtype=bool)
        for name in ("open", "opens", "closes"):
            site_columns[program.variables[name].span] = True
        site_rows = np.bincount(program.rows[~site_columns[program.columns]], minlength=size) == 0
        links, sourcing = np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
        links[program.rules["open_site"].span] = sourcing[program.rules["sourcing"].span] = True

        routes = np.flatnonzero(program.choice >= 0)
        routes = routes[np.argsort(program.choice[routes], kind="stable")]
        gates = customers = np.zeros(0, dtype=int)
        if network.scenario.sourcing != "fixed":
            opening = pd.Series(program.open_columns)
            leaving = pd.MultiIndex.from_frame(instance.routes[["depot", "leaves"]])
            gate_of = np.zeros(len(program.cost), dtype=int)
            gate_of[program.share_columns] = opening.to_numpy()[opening.index.get_indexer(leaving)]
            gates, customers = gate_of[routes], pd.factorize(network.demand.customer)[0]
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
        )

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
        return lower, upper
