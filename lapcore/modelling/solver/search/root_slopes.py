"""Finds the slopes for the square roots at which a choice of sites has its highest bound.

With a dual on each demand, a depot's best set of demands is the first few by reduced cost over weight (Shen,
Coullard and Daskin, 2003). Subgradient steps find good duals, and the slopes follow from those. Any true
slopes give a true bound, so all here is a matter of speed alone.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.matrix import Flags, Indexes, sums_at
from lapcore.modelling.solver.roots import running_sums
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_SETTLING_PASSES = 6
_PAIRS_VISITED = 4_000_000  # in one run of subgradient steps
_FEWEST_STEPS, _MOST_STEPS = 15, 500
_PATIENCE = 10  # steps with no gain, before they are made shorter
_WINDOW, _PROGRESS = 30, 0.03  # so many steps must close this much of the gap, or the rest are not worth it
_NEWEST = 0.15  # the weight of the last step's solution in the running mean
_CLOSE = 1e-5 * SCALED_LOGISTICS_COST
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Sloped:
    """A structure whose program has new slopes, and what was learnt on the way to them."""

    structure: Structure
    duals: Floats  # those given, with each root's row at the cost of its level
    markups: Floats  # each demand's dual, less the cost of its cheapest route
    opened: Floats  # for each gate, how often it was open towards the end


@dataclass(frozen=True, eq=False)
class _Costs:
    pairs: Floats  # inf where barred
    roots: Floats  # by part and slot
    sites: Floats
    least_open: Flags
    most_open: Flags
    constant: float


class SlopeFinder:
    """A pair is a site and a demand. A part is the pairs of a site that share roots, one in each slot."""

    def __init__(self, structure: Structure, counted: Flags, count: int | None, deadline: Deadline) -> None:
        """If there is a `count`, so many of the `counted` gates are open."""
        program, roots = structure.program, structure.program.roots
        self._structure, self._count, self._deadline = structure, count, deadline
        self._site_of, names = pd.factorize(pd.Series([site for site, _ in program.variables["open"].keys]))
        self._sized = names.get_indexer(
            [site for site, _ in getattr(program.variables.get("sizes"), "keys", ())]
        )
        self._counted, sites = np.bincount(self._site_of, counted) > 0, len(names)
        pairs, self._pair_of = np.unique(
            structure.demands * sites + self._site_of[structure.gates], return_inverse=True
        )
        self._demand, self._site = pairs // sites, pairs % sites
        self._firsts = np.flatnonzero(np.diff(self._demand, prepend=-1))
        of_column = np.full(len(program.cost), -1)
        of_column[structure.routes] = self._pair_of
        self._pair = np.full(len(roots.root), -1)  # of each item; -1 if none of its routes may be taken
        np.maximum.at(self._pair, roots.item, of_column[roots.columns])

        items = np.flatnonzero(self._pair >= 0)
        pair, root = self._pair[items], roots.root[items]
        self._part, slot = self._site.copy(), np.zeros(len(items), dtype=int)
        if len(np.unique(pair)) == len(pair):
            self._part[pair] = sites + root
        else:
            slot = pd.Series(root).groupby(self._site[pair]).rank(method="dense").to_numpy(int) - 1
        self._part = np.unique(self._part, return_inverse=True)[1]
        self._part = self._part.astype(np.min_scalar_type(self._part.max()))  # small integers sort fastest
        self._weights = np.zeros((len(pairs), slot.max(initial=0) + 1))
        self._weights[pair, slot] = roots.weight[items]
        self._root_at = np.full((int(self._part.max()) + 1, self._weights.shape[1]), -1)
        self._root_at[self._part[pair], slot] = root
        self._slot = np.zeros(len(roots.root), dtype=int)
        self._slot[items] = slot

    def sloped(
        self,
        duals: Floats,
        lower: Floats,
        upper: Floats,
        aim: float,
        enough: float,
        start: Floats | None = None,
    ) -> Sloped:
        """For the `choices` within these bounds. `start` is the markups of a similar call."""
        structure, roots = self._structure, self._structure.program.roots
        duals = duals.copy()
        duals[roots.rows] = 0.0
        constant, reduced = structure.program.lagrangian(duals)
        duals[roots.rows] = reduced[roots.levels].clip(0)
        costs = self._costs(constant, reduced, lower, upper)
        cheapest = np.minimum.reduceat(costs.pairs, self._firsts)
        if np.isinf(cheapest).any():
            return Sloped(structure, duals, np.zeros(len(cheapest)), upper[: len(self._site_of)])
        prices, loads, reached = self._settled(costs)
        prices = prices if start is None else cheapest + start
        prices, loads, opened = self._ascended(costs, prices, cheapest, loads, min(aim, reached), enough)
        slopes = roots.made_true(self._slopes(costs, prices, loads, duals[roots.rows]))
        program = roots.with_slopes(structure.program, slopes)
        return Sloped(replace(structure, program=program), duals, prices - cheapest, opened[self._site_of])

    def _costs(self, constant: float, reduced: Floats, lower: Floats, upper: Floats) -> _Costs:
        structure, program = self._structure, self._structure.program
        gates, sites = program.gates, len(self._counted)
        pairs = np.full(len(self._demand), np.inf)
        np.minimum.at(
            pairs, self._pair_of, np.where(upper[structure.gates] > 0, reduced[structure.routes], np.inf)
        )
        most_open = np.bincount(self._site_of, upper[gates]) > 0
        # A site that opens by period counts as open, and pays for the periods that it must.
        seasonal = np.bincount(self._site_of) > 1
        fixed = sums_at(self._site_of, reduced[gates] * np.where(seasonal[self._site_of], lower[gates], 1.0))
        if len(self._sized):
            by_size = np.full(sites, np.inf)
            np.minimum.at(by_size, self._sized, reduced[program.variables["sizes"].span])
            fixed += np.where(np.isinf(by_size), 0.0, by_size)
        others = structure.others.copy()
        others[program.roots.levels] = False
        return _Costs(
            pairs,
            np.where(self._root_at >= 0, reduced[program.roots.levels].clip(0)[self._root_at], 0.0),
            fixed,
            (np.bincount(self._site_of, lower[gates]) > 0) | (seasonal & most_open),
            most_open,
            constant + program.least(reduced[others], program.lower[others], program.upper[others]),
        )

    def _loads(self, pairs: Indexes) -> Floats:
        size = len(self._root_at)
        return np.column_stack([sums_at(self._part[pairs], slot, size) for slot in self._weights[pairs].T])

    def _marginal(self, costs: _Costs, loads: Floats, pairs: Indexes | slice = slice(None)) -> Floats:
        """About what each pair adds to the cost of its roots, at these loads."""
        part, weights = self._part[pairs], self._weights[pairs]
        return (costs.roots[part] * weights / (np.sqrt(4 * loads[part] + weights) + _TINY)).sum(axis=1)

    def _settled(self, costs: _Costs) -> tuple[Floats, Floats, float]:
        """With all sites open: duals halfway from each demand's best to its next, the loads and the cost."""
        loads = np.ones_like(costs.roots)
        for _ in range(_SETTLING_PASSES):
            total = costs.pairs + self._marginal(costs, loads)
            least = np.minimum.reduceat(total, self._firsts)
            tied = np.flatnonzero(total == least[self._demand])
            taken = tied[np.diff(self._demand[tied], prepend=-1) > 0]
            loads = self._loads(taken)
        total[taken] = np.inf
        paid = costs.constant + costs.sites[costs.most_open].sum() + costs.pairs[taken].sum()
        regret = np.minimum.reduceat(total, self._firsts) - least
        alone = (costs.roots[self._part[taken]] * np.sqrt(self._weights[taken])).sum(axis=1)
        return (
            least + np.where(np.isinf(regret), alone, regret / 2),
            loads,
            paid + (costs.roots * np.sqrt(loads)).sum(),
        )

    def _best_sets(self, costs: _Costs, prices: Floats, loads: Floats) -> tuple[float, Flags, Indexes]:
        """The Lagrangian's value, the sites that it opens, and the pairs that they would take if open."""
        gains = costs.pairs - prices[self._demand]
        pairs = np.flatnonzero(gains < 0)
        values = costs.sites.copy()
        if len(pairs):
            pairs = pairs[np.argsort(gains[pairs] / (self._marginal(costs, loads, pairs) + 1e-30))]
            pairs = pairs[np.argsort(self._part[pairs], kind="stable")]
            part = self._part[pairs]
            starts = np.flatnonzero(np.diff(part.astype(int), prepend=-1))
            lengths = np.diff(starts, append=len(pairs))
            rising = np.sqrt(running_sums(self._weights[pairs], starts).clip(0))
            totals = running_sums(gains[pairs], starts) + (costs.roots[part] * rising).sum(axis=1)
            least = np.minimum.reduceat(totals, starts).clip(max=0)
            values += sums_at(self._site[pairs[starts]], least, len(values))
            at = np.arange(len(pairs))
            last = np.maximum.reduceat(np.where(totals == np.repeat(least, lengths), at, -1), starts)
            pairs = pairs[at <= np.repeat(last, lengths)]
        free = costs.most_open & ~costs.least_open
        opened = costs.least_open | (free & (values < 0))
        if self._count is not None:
            rivals = np.flatnonzero(free & self._counted)
            wanted = max(self._count - (costs.least_open & self._counted).sum(), 0)
            opened[rivals] = np.argsort(np.argsort(values[rivals])) < wanted
        return costs.constant + prices.sum() + values[opened].sum(), opened, pairs

    def _ascended(
        self, costs: _Costs, prices: Floats, cheapest: Floats, loads: Floats, aim: float, enough: float
    ) -> tuple[Floats, Floats, Floats]:
        """The best duals that the volume algorithm finds from these, with its mean loads and open sites."""
        scale = prices - cheapest + 0.05 * (prices - cheapest).mean() + 1e-9
        best, trial, length, idle = -np.inf, prices, 0.3, 0
        earlier = best
        short: Floats = np.zeros(0)
        opened: Floats = np.zeros(0)
        for step in range(int(np.clip(_PAIRS_VISITED // len(costs.pairs), _FEWEST_STEPS, _MOST_STEPS))):
            self._deadline.heed()
            value, now_open, pairs = self._best_sets(costs, trial, loads)
            now_short = 1.0 - np.bincount(
                self._demand[pairs[now_open[self._site[pairs]]]], minlength=len(prices)
            )
            agrees = not step or (scale * short * now_short).sum() > 0
            short = (1 - _NEWEST) * short + _NEWEST * now_short if step else now_short
            opened = (1 - _NEWEST) * opened + _NEWEST * now_open if step else now_open.astype(float)
            if self._weights.shape[1] > 1:
                loads = (1 - _NEWEST) * loads + _NEWEST * self._loads(pairs)
            if value > best:
                best, prices, idle = value, trial, 0
                length = min(length * (1.2 if agrees else 1.0), 2.0)
            elif (idle := idle + 1) % _PATIENCE == 0:
                length *= 0.6
            if step % _WINDOW == 0:
                if best - earlier < _PROGRESS * (min(enough, aim) - best):
                    break
                earlier = best
            norm = (scale * short**2).sum()
            if best >= min(enough, aim - _CLOSE) or not now_short.any() or length < 1e-4 or not norm:
                break
            room = min(1.2 * (aim - best), 0.2 * (prices - cheapest).sum())
            trial = np.maximum(prices + length * room / norm * scale * short, cheapest)
        return prices, loads, opened

    def _slopes(self, costs: _Costs, prices: Floats, loads: Floats, levels: Floats) -> Floats:
        """The slopes that spread each root over its items so that their reduced costs are as even as can be.

        Where roots share pairs, each first gets a part of the reduced cost, and then what the others leave.
        """
        roots, pair = self._structure.program.roots, self._pair
        gains = costs.pairs - prices[self._demand]
        usable = (pair >= 0) & np.isfinite(gains[pair])
        slopes = roots.weight / 2  # no more than a root rises anywhere
        marginal = self._marginal(costs, loads) + 1e-30
        own = levels[roots.root] * roots.weight
        own /= np.sqrt(4 * loads[self._part[pair], self._slot] + roots.weight)
        ends = np.append(roots.starts[1:], len(pair))
        for again in (False, True)[: 1 + (self._weights.shape[1] > 1)]:
            paid = sums_at(pair[usable], (levels[roots.root] * slopes)[usable], len(gains))
            for root in np.flatnonzero(levels > 0):
                items = roots.starts[root] + np.flatnonzero(usable[roots.starts[root] : ends[root]])
                pairs = pair[items]
                paid[pairs] -= levels[root] * slopes[items]
                left = gains[pairs] + paid[pairs] if again else gains[pairs] * own[items] / marginal[pairs]
                slopes[items] = _evenest(left / levels[root], roots.weight[items])
                paid[pairs] += levels[root] * slopes[items]
        return np.where(usable, slopes, roots.weight / 2)


def _evenest(gains: Floats, weights: Floats) -> Floats:
    """The slopes of one root that leave (gain + slope) / weight as even as its items' order allows."""
    from scipy.optimize import isotonic_regression  # slow to import, and most studies have no roots

    order = np.argsort(gains / weights)
    gains, weights = gains[order], weights[order]
    loads, slopes = np.cumsum(weights), np.empty(len(order))
    added = weights / (np.sqrt(loads) + np.sqrt((loads - weights).clip(0)))
    even = isotonic_regression((gains + added) / weights, weights=weights)
    # Taken within each block, since a vast gain would swallow the slope.
    alone = np.repeat(np.diff(even.blocks) == 1, np.diff(even.blocks))
    slopes[order] = np.where(alone, added, even.x * weights - gains)
    return slopes
