"""Finds the slopes for the square roots at which some choices of sites have their highest bound.

Any true slopes give a true bound, so all but the last step here is a matter of speed alone.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.matrix import Indexes, sums_at
from lapcore.modelling.solver.roots import rise
from lapcore.modelling.solver.search.pooling import Ascent, Pooling
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats


@dataclass(frozen=True, eq=False)
class Sloped:
    """A structure whose program has new slopes, and what was learnt on the way to them."""

    structure: Structure
    duals: Floats  # those given, with each root's row at the cost of its level
    markups: Floats  # each demand's dual, less the cost of its cheapest route
    loads: Floats  # of each root
    opened: Floats  # for each gate, how often it was open


class SlopeFinder:
    """Lays a program out as a `Pooling`, and turns that one's duals into slopes."""

    def __init__(self, instance: Instance, structure: Structure, deadline: Deadline) -> None:
        program, roots, network = structure.program, structure.program.roots, instance.network
        self._count, self._deadline = network.scenario.open_rdcs, deadline
        self._site_of, names = pd.factorize(pd.Series([site for site, _ in program.variables["open"].keys]))
        self._sized, self._counted = (
            names.get_indexer(network.sizes.site),
            network.sites.role[names].eq("rdc").to_numpy(),
        )
        pairs, self._pair_of = np.unique(
            structure.demands * len(names) + self._site_of[structure.gates], return_inverse=True
        )
        self._demand, self._site = pairs // len(names), pairs % len(names)
        of_column = np.full(len(program.cost), -1)
        of_column[structure.routes] = self._pair_of
        self._pair = np.full(len(roots.root), -1)  # of each item; -1 if none of its routes may be taken
        np.maximum.at(self._pair, roots.item, of_column[roots.columns])
        self._lay_out_roots(roots.root, roots.weight, len(names))

        # A customer's demands for a product are much alike, so the ascent begins with them as one.
        self._groups: Indexes | None = None
        if network.scenario.sourcing != "fixed" and network.horizon.periods > 1:
            alike = network.demand.groupby(["customer", "product"], sort=False)
            self._groups = alike.ngroup().to_numpy()
            self._shares = (network.demand.quantity / alike.quantity.transform("sum")).to_numpy()

    def _lay_out_roots(self, root_of: Indexes, weight: Floats, sites: int) -> None:
        """A site is one part if its demands have several roots each, as those of pooled families do."""
        items = np.flatnonzero(self._pair >= 0)
        pair, root = self._pair[items], root_of[items]
        part, self._slot = self._site.copy(), np.zeros(len(root_of), dtype=int)
        if len(np.unique(pair)) == len(pair):
            part[pair] = sites + root
        else:
            self._slot[items] = (
                pd.Series(root).groupby(self._site[pair]).rank(method="dense").to_numpy(int) - 1
            )
        part = np.unique(part, return_inverse=True)[1]
        self._part = part.astype(np.min_scalar_type(part.max()))  # small integers sort fastest
        self._weights = np.zeros((len(part), self._slot.max() + 1))
        self._weights[pair, self._slot[items]] = weight[items]
        self._root_at = np.full((part.max() + 1, self._weights.shape[1]), -1)
        self._root_at[part[pair], self._slot[items]] = root

    def sloped(
        self,
        structure: Structure,
        duals: Floats,
        bounds: tuple[Floats, Floats],
        aims: tuple[float, float],
        start: Floats | None = None,
    ) -> Sloped:
        """For the `choices` within these bounds.

        `aims` are the cost of the best solution and the bound that would do. `start` is the markups of a like
        call.
        """
        roots, duals = structure.program.roots, duals.copy()
        duals[roots.rows] = 0.0
        constant, reduced = structure.program.lagrangian(duals)
        duals[roots.rows] = reduced[roots.levels].clip(0)
        everywhere, usable = self._pooling(structure, constant, reduced, *bounds)
        if len(np.unique(self._demand[usable])) <= self._demand[-1]:
            return Sloped(
                structure,
                duals,
                np.zeros(self._demand[-1] + 1),
                np.ones(len(roots)),
                bounds[1][: len(self._site_of)],
            )
        kept = {
            name: getattr(everywhere, name)[usable] for name in ("demand", "site", "part", "extra", "weights")
        }
        ascent = self._ascended(replace(everywhere, **kept), aims, start)
        slopes = roots.made_true(self._slopes(structure, everywhere, ascent, duals[roots.rows]))
        loads = np.zeros(len(roots))
        loads[self._root_at[self._root_at >= 0]] = ascent.loads[self._root_at >= 0]
        structure = replace(structure, program=roots.with_planes(structure.program, roots.curved[2], slopes))
        return Sloped(structure, duals, ascent.markups, loads, ascent.opened[self._site_of])

    def _ascended(self, pooling: Pooling, aims: tuple[float, float], markups: Floats | None) -> Ascent:
        groups, start = self._groups, pooling.settled()
        if markups is not None:
            start = replace(start, markups=markups)
        if groups is not None:
            merged = pooling.merged(groups, self._shares)
            rough = merged.ascended(
                replace(start, markups=sums_at(groups, start.markups)), *aims, self._deadline
            )
            start = replace(rough, markups=rough.markups[groups] * self._shares, reached=start.reached)
        return pooling.ascended(start, *aims, self._deadline)

    def _pooling(
        self, structure: Structure, constant: float, reduced: Floats, lower: Floats, upper: Floats
    ) -> tuple[Pooling, Indexes]:
        """With the pairs of shut sites too, and which pairs are not theirs."""
        program, gates = structure.program, structure.program.gates
        costs, allowed = np.full(len(self._demand), np.inf), upper[structure.gates] > 0
        np.minimum.at(costs, self._pair_of, reduced[structure.routes])
        cheapest = np.nan_to_num(
            structure.least(np.where(allowed, reduced[structure.routes], np.inf)), posinf=0.0
        )
        # A site that opens by period counts as open, and pays for the periods that it must.
        may_open, seasonal = np.bincount(self._site_of, upper[gates]) > 0, np.bincount(self._site_of) > 1
        fixed = sums_at(self._site_of, reduced[gates] * np.where(seasonal[self._site_of], lower[gates], 1.0))
        if len(self._sized):
            by_size = np.full(len(fixed), np.inf)
            np.minimum.at(by_size, self._sized, reduced[program.variables["sizes"].span])
            fixed += np.nan_to_num(by_size, posinf=0.0)
        others = structure.others.copy()
        others[program.roots.levels] = False
        pooling = Pooling(
            demand=self._demand,
            site=self._site,
            part=self._part,
            extra=costs - cheapest[self._demand],
            weights=self._weights,
            root_costs=np.where(
                self._root_at >= 0, reduced[program.roots.levels].clip(0)[self._root_at], 0.0
            ),
            least=program.roots.curved[0][self._root_at],
            most=program.roots.curved[1][self._root_at],
            site_costs=fixed * may_open,
            must_open=(np.bincount(self._site_of, lower[gates]) > 0) | (seasonal & may_open),
            counted=self._counted & may_open,
            count=self._count,
            constant=constant
            + reduced[program.roots.levels].clip(0) @ program.roots.curved[2]
            + cheapest.sum()
            + program.least(reduced[others], program.lower[others], program.upper[others]),
        )
        return pooling, np.flatnonzero(np.bincount(self._pair_of, allowed) > 0)

    def _slopes(self, structure: Structure, pooling: Pooling, ascent: Ascent, levels: Floats) -> Floats:
        """The slopes that spread each root over its items so that their reduced costs are as even as can be.

        Where roots share pairs, each first gets a part of the reduced cost, and then what the others leave.
        """
        roots, pair = structure.program.roots, self._pair
        gains, marginal = pooling.extra - ascent.markups[self._demand], pooling.marginal(ascent.loads)
        parts = marginal[pair, self._slot] / (marginal.sum(axis=1)[pair] + 1e-300)
        slopes, ends = roots.weight / 2, np.append(roots.starts[1:], len(pair))  # no root rises by less
        for again in (False, True)[: 1 + (self._weights.shape[1] > 1)]:
            paid = sums_at(pair[pair >= 0], (levels[roots.root] * slopes)[pair >= 0], len(gains))
            for root in np.flatnonzero(levels > 0):
                items = roots.starts[root] + np.flatnonzero(pair[roots.starts[root] : ends[root]] >= 0)
                pairs = pair[items]
                paid[pairs] -= levels[root] * slopes[items]
                left = gains[pairs] + paid[pairs] if again else gains[pairs] * parts[items]
                slopes[items] = _evenest(
                    left / levels[root], roots.weight[items], *(end[root] for end in roots.curved[:2])
                )
                paid[pairs] += levels[root] * slopes[items]
        return slopes


def _evenest(gains: Floats, weights: Floats, least: Floats, most: Floats) -> Floats:
    """The slopes of one root that leave (gain + slope) / weight as even as its items' order allows."""
    from scipy.optimize import isotonic_regression  # slow to import, and most studies have no roots

    order = np.argsort(gains / weights)
    gains, weights = gains[order], weights[order]
    loads, slopes = np.cumsum(weights), np.empty(len(order))
    added = np.diff(rise(loads, least, most), prepend=0.0)
    even = isotonic_regression((gains + added) / weights, weights=weights)
    # An item that is alone in its block keeps what it adds, which a vast gain would swallow.
    alone = np.repeat(np.diff(even.blocks) == 1, np.diff(even.blocks))
    slopes[order] = np.where(alone, added, even.x * weights - gains)
    return slopes
