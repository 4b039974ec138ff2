"""The parts of a program that the search treats differently."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.matrix import Flags, Indexes
from lapcore.modelling.solver.program import Program
from lapcore.modelling.study.distances import Floats


def searchable(instance: Instance, program: Program) -> bool:
    """Whether the search is proven for this program. Any other goes to HiGHS whole.

    Its integers must be choices of sites, switches, or the backbone's routes, each free or barred.
    """
    scenario, routes = instance.network.scenario, program.where("kind", "route")
    sourced = np.bincount(
        program.columns[program.rows_of("sourcing", "sourcing_one_depot")[program.rows]],
        minlength=len(routes),
    )
    return not (
        # A customer's one depot would have to be open in many periods, and the search gives a route one site.
        (scenario.sourcing == "fixed" and scenario.switches.open_closed)
        or (program.integer & program.where("kind", "flow") & ~program.where("avoided")).any()
        or (program.integer & (program.upper > 1)).any()
        or (routes & ((sourced == 0) | (program.lower > 0) | ~np.isin(program.upper, (0, 1)))).any()
    )


@dataclass(frozen=True, eq=False)
class Structure:
    """Nearly all columns are routes, and nearly all rows give a demand one route, from an open site.

    The few other rows, which carry goods between places and periods, are the coupling rows.
    Under `fixed` sourcing a demand is all that a customer needs, and a route is its choice of depot.
    """

    program: Program
    site_columns: Flags  # those of the kind site; they come first, and `open` first among them
    choices: Indexes  # the binaries among them, on which the search branches
    site_rows: Flags  # the rules about those alone
    links: Flags  # the `open_site` rows of the routes
    coupling: Flags
    limits: Flags  # the coupling rows that features declare as limits
    goals: Flags  # and as goals
    opposing: Flags  # the coupling rows that opening a site, or giving it a size, can break
    routes: Indexes  # the columns that are a choice in a `sourcing` row, in the order of those rows
    others: Flags  # the columns that are neither sites nor choices in such a row
    demands: Indexes  # each route's `sourcing` row, counted from 0
    gates: Indexes  # the `open` column that each route needs
    limited: Flags  # whether that site has a limit on what it serves
    customers: Indexes  # of each demand
    hubs: Indexes  # the `open` columns of the plants and CDCs that supply other sites
    # Under `fixed` sourcing, the columns that pick among one depot's lanes for an order, and their rows
    lane_columns: Indexes
    lane_rows: Indexes

    @classmethod
    def of(cls, instance: Instance, program: Program) -> Self:
        network, size = instance.network, len(program.row_lower)
        site_columns = program.where("kind", "site")
        site_rows = np.bincount(program.rows[~site_columns[program.columns]], minlength=size) == 0
        links, sourcing = program.rows_of("open_site"), program.rows_of("sourcing")
        coupling = ~(site_rows | links | sourcing)

        routes = np.flatnonzero((program.choice >= 0) & (program.upper > 0))
        routes = routes[np.argsort(program.choice[routes], kind="stable")]
        gate_of = np.zeros(len(program.cost), dtype=int)
        lanes = np.zeros(0, dtype=int)
        if network.scenario.sourcing == "fixed":
            serves = program.variables["serves"]
            gate_of[serves.span] = [program.open_columns[depot, 1] for depot, _ in serves.keys]
            customers = np.arange(sourcing.sum())
            lanes = np.flatnonzero(program.rows_of("sourcing_one_depot")[program.rows])
            lanes = lanes[program.choice[program.columns[lanes]] < 0]
        else:
            opening = pd.Series(program.open_columns)
            leaving = pd.MultiIndex.from_frame(instance.routes[["depot", "leaves"]])
            gate_of[program.share_columns] = opening.to_numpy()[opening.index.get_indexer(leaving)]
            customers = pd.factorize(network.demand.customer)[0]
        gates, sites, sizes = gate_of[routes], network.sites, network.all_sizes
        capped = {*sizes.site[sizes.throughput_capacity.notna()], *sites.index[sites.max_customers.notna()]}
        hubs = sites.index[(sites.role != "rdc") & sites.index.isin(instance.transfers.origin.unique())]
        at_sites = np.flatnonzero(site_columns[program.columns])
        return cls(
            program=program,
            site_columns=site_columns,
            choices=np.flatnonzero(site_columns & program.integer),
            site_rows=site_rows,
            links=links,
            coupling=coupling,
            limits=coupling
            & program.rows_of(*(limit.rule for feature in instance.features for limit in feature.limits)),
            goals=coupling & program.rows_of(*(f.goal.rule for f in instance.features if f.goal)),
            opposing=coupling & (np.bincount(program.rows[at_sites], program.up_locks()[at_sites], size) > 0),
            routes=routes,
            others=~site_columns & (program.choice < 0),
            demands=program.choice[routes] - program.rules["sourcing"].span.start,
            gates=gates,
            limited=np.isin(
                gates, [column for (site, _), column in program.open_columns.items() if site in capped]
            ),
            customers=customers,
            hubs=np.array([program.open_columns[hub, 1] for hub in hubs], dtype=int),
            lane_columns=program.columns[lanes],
            lane_rows=program.rows[lanes],
        )

    @property
    def monotone(self) -> bool:
        """Whether flows that are possible stay so when more sites open."""
        return not self.opposing.any() and len(self.choices) == len(self.program.gates)

    @property
    def plain(self) -> bool:
        """Whether it has no goals, switches or square roots."""
        return not (self.goals.any() or len(self.program.switches) or len(self.program.roots))

    def stand_ins(self, upper: Floats) -> Flags:
        """The rows that only keep goods from a shut site or an unused lane, where the site may be open."""
        program = self.program
        shut = np.bincount(
            program.rows, self.site_columns[program.columns] & (upper == 0)[program.columns], len(self.links)
        )
        names = [name for name in program.rules if name.startswith("open_site_")]
        return program.rows_of(*names, "lane_used") & (shut == 0)

    def with_lane_duals(self, costs: Floats, duals: Floats) -> Floats:
        """These duals, with each of `lane_rows` at the cost of its cheapest lane, which the route then pays.

        A solver may put any lower dual on the row of a route that is not taken.
        """
        if not len(self.lane_rows):
            return duals
        duals = duals.copy()
        duals[self.lane_rows] = 0.0
        left = np.where(self.program.upper > 0, costs - self.program.priced(duals), np.inf)[self.lane_columns]
        duals[self.lane_rows] = np.inf
        np.minimum.at(duals, self.lane_rows, left)
        return np.where(np.isinf(duals), 0.0, duals)

    def least(self, values: Floats) -> Floats:
        """The least of the routes' values, for each demand."""
        return np.minimum.reduceat(values, np.flatnonzero(np.diff(self.demands, prepend=-1)))

    def first_least(self, values: Floats) -> Indexes:
        """For each demand, the position among `routes` of the one with the least value."""
        tied = np.flatnonzero(values == self.least(values)[self.demands])
        return tied[np.diff(self.demands[tied], prepend=-1) > 0]

    def bound_at(self, duals: Floats, chosen: Floats) -> float:
        """What these duals prove for one choice of sites."""
        program, routes, rest = self.program, self.routes, self.program.choice < 0
        (lower, upper), (constant, reduced) = self.bounds_with(chosen), program.lagrangian(duals)
        cheapest = self.least(np.where(upper[routes] > 0, reduced[routes], np.inf))
        return float(constant + cheapest.sum() + program.least(reduced[rest], lower[rest], upper[rest]))

    def unsettled_switch(self, x: Floats) -> int | None:
        """The switch that is partly on, and whose rows would be broken most if it were wholly so."""
        program = self.program
        partly = program.switches[(x[program.switches] > 1e-9) & (x[program.switches] < 1)]
        if not len(partly):
            return None
        rows, position, values = program.entries(partly)
        activity = program.activity(x)[rows] + values * (1 - x[partly])[position]
        excess = np.maximum(activity - program.row_upper[rows], program.row_lower[rows] - activity)
        return int(partly[position[excess.argmax()]]) if excess.max() > 1e-6 else None

    def with_switch(self, column: int, state: float) -> Self:
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[column] = upper[column] = state
        return replace(self, program=replace(self.program, lower=lower, upper=upper))

    def bounds_with(self, chosen: Floats) -> tuple[Floats, Floats]:
        """The columns' bounds once the `choices` have these values."""
        program = self.program
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[self.choices] = upper[self.choices] = chosen
        of_site = self.links[program.rows] & self.site_columns[program.columns]
        barred = np.zeros(len(self.links), dtype=bool)
        barred[program.rows[of_site]] = upper[program.columns[of_site]] == 0
        upper[program.columns[barred[program.rows]]] = 0.0
        upper[self.routes[upper[self.gates] == 0]] = 0.0
        return lower, upper
