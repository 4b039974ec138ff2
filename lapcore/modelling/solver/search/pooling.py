"""Facility location with square roots, by Lagrangian ascent. It only guides the search: no bound rests on it.

With a dual on each demand, a depot's best set of demands is the first few by reduced cost over weight (Shen,
Coullard and Daskin, 2003). The volume algorithm (Barahona and Anbil, 2000) finds good duals.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.matrix import Flags, Indexes, sums_at
from lapcore.modelling.solver.roots import rise, running_sums
from lapcore.modelling.study.distances import Floats

_SETTLING_PASSES = 6
_PAIRS_VISITED = 1_000_000  # in one ascent
_FEWEST_STEPS, _MOST_STEPS = 10, 600
_PATIENCE = 10  # steps with no gain, before they are made shorter
_WINDOW, _PROGRESS = 40, 0.03  # so many steps must close this much of the gap, or the rest are not worth it
_NEWEST = 0.15  # the weight of the last step's solution in the running mean
_CLOSE = 1e-6 * SCALED_LOGISTICS_COST


@dataclass(frozen=True, eq=False)
class Ascent:
    markups: Floats  # each demand's dual, less the cost of its cheapest pair
    loads: Floats  # by part and slot
    opened: Floats  # how often each site was open, towards the end
    reached: float = np.inf  # the cost of the best solution seen


@dataclass(frozen=True, eq=False)
class Pooling:
    """A pair is a demand and a site. A part is those of a site's pairs that share roots, one in each slot."""

    demand: Indexes  # of each pair, in rising order
    site: Indexes
    part: Indexes
    extra: Floats  # its cost above the demand's cheapest pair
    weights: Floats  # by pair and slot
    root_costs: Floats  # by part and slot
    least: Floats  # and the range of each, as `rise` takes it
    most: Floats
    site_costs: Floats
    must_open: Flags
    counted: Flags  # of these sites, `count` are open, if that is given
    count: int | None
    constant: float

    @cached_property
    def _firsts(self) -> Indexes:
        return np.flatnonzero(np.diff(self.demand, prepend=-1))

    def merged(self, groups: Indexes, shares: Floats) -> Self:
        """With the demands of each group as one, of which each is its share."""
        sites = len(self.site_costs)
        keys, first, pair = np.unique(
            groups[self.demand] * sites + self.site, return_index=True, return_inverse=True
        )
        served = sums_at(pair, shares[self.demand])
        extra = sums_at(pair, self.extra) / served
        weights = np.column_stack([sums_at(pair, slot) / served for slot in self.weights.T])
        return replace(
            self, demand=keys // sites, site=keys % sites, part=self.part[first], extra=extra, weights=weights
        )

    def marginal(self, loads: Floats, pairs: Indexes | slice = slice(None)) -> Floats:
        """About what each pair adds to the cost of each of its roots, at these loads."""
        part, weights = self.part[pairs], self.weights[pairs]
        return (
            self.root_costs[part]
            * weights
            / (np.sqrt(4 * loads.clip(self.least, self.most)[part] + weights) + 1e-300)
        )

    def settled(self) -> Ascent:
        """A start, with all sites open: duals halfway from each demand's best site to its next."""
        loads = np.ones_like(self.root_costs)
        for _ in range(_SETTLING_PASSES):
            taken, total = self._cheapest(self.extra + self.marginal(loads).sum(axis=1))
            loads = self._loads(taken)
        least, total[taken] = total[taken], np.inf
        regret = np.minimum.reduceat(total, self._firsts) - least
        alone = (self.root_costs[self.part[taken]] * np.sqrt(self.weights[taken])).sum(axis=1)
        markups = least + np.where(np.isinf(regret), alone, regret / 2)
        return Ascent(markups, loads, np.ones(len(self.site_costs)), self._cost(taken))

    def ascended(self, start: Ascent, aim: float, enough: float, deadline: Deadline) -> Ascent:
        """Steps are sized to reach `aim`, the cost of some solution. They end at a bound of `enough`."""
        markups, loads, opened, aim = start.markups, start.loads, start.opened, min(aim, start.reached)
        scale, short = markups + 0.05 * markups.mean() + 1e-9, np.zeros(len(markups))
        best = earlier = -np.inf
        trial, length, idle = markups, 0.3, 0
        for step in range(int(np.clip(_PAIRS_VISITED // len(self.extra), _FEWEST_STEPS, _MOST_STEPS))):
            deadline.heed()
            value, now_open, pairs = self._best_sets(trial, loads)
            now_short = 1.0 - np.bincount(
                self.demand[pairs[now_open[self.site[pairs]]]], minlength=len(short)
            )
            agrees, new = (scale * short * now_short).sum() >= 0, _NEWEST if step else 1.0
            short, opened = short + new * (now_short - short), opened + new * (now_open - opened)
            loads = loads + _NEWEST * (self._loads(pairs) - loads)
            if value > best:
                best, markups, idle, length = value, trial, 0, min(length * (1.2 if agrees else 1.0), 2.0)
            elif (idle := idle + 1) % _PATIENCE == 0:
                length *= 0.6
            if step % _WINDOW == 0:
                if best - earlier < _PROGRESS * (min(enough, aim) - best):
                    break
                earlier = best
            if (
                best >= min(enough, aim - _CLOSE)
                or not now_short.any()
                or not (norm := (scale * short**2).sum())
            ):
                break
            room = min(1.2 * (aim - best), 0.2 * markups.sum())
            trial = (markups + length * room / norm * scale * short).clip(0)
        return Ascent(markups, loads, opened)

    def _cheapest(self, costs: Floats) -> tuple[Indexes, Floats]:
        tied = np.flatnonzero(costs == np.minimum.reduceat(costs, self._firsts)[self.demand])
        return tied[np.diff(self.demand[tied], prepend=-1) > 0], costs

    def _loads(self, pairs: Indexes) -> Floats:
        size = len(self.root_costs)
        return np.column_stack([sums_at(self.part[pairs], slot, size) for slot in self.weights[pairs].T])

    def _cost(self, pairs: Indexes) -> float:
        """Of a solution with all sites open. Not every number of sites may be."""
        roots = (self.root_costs * rise(self._loads(pairs), self.least, self.most)).sum()
        free = self.count is None or self.must_open[self.site].all()
        return self.constant + self.site_costs.sum() + self.extra[pairs].sum() + roots if free else np.inf

    def _best_sets(self, markups: Floats, loads: Floats) -> tuple[float, Flags, Indexes]:
        """The Lagrangian's value, the sites that it opens, and the pairs that they would take if open."""
        gains, values = self.extra - markups[self.demand], self.site_costs.copy()
        if len(pairs := np.flatnonzero(gains < 0)):
            pairs = pairs[np.argsort(gains[pairs] / (self.marginal(loads, pairs).sum(axis=1) + 1e-30))]
            pairs = pairs[np.argsort(self.part[pairs], kind="stable")]
            part, at = self.part[pairs], np.arange(len(pairs))
            starts = np.flatnonzero(np.diff(part.astype(int), prepend=-1))
            lengths = np.diff(starts, append=len(pairs))
            levels = rise(
                running_sums(self.weights[pairs], starts).clip(0), self.least[part], self.most[part]
            )
            totals = running_sums(gains[pairs], starts) + (self.root_costs[part] * levels).sum(axis=1)
            least = np.minimum.reduceat(totals, starts).clip(max=0)
            values += sums_at(self.site[pairs[starts]], least, len(values))
            last = np.maximum.reduceat(np.where(totals == np.repeat(least, lengths), at, -1), starts)
            pairs = pairs[at <= np.repeat(last, lengths)]
        opened = self.must_open | (values < 0)
        if self.count is not None:
            rivals = np.flatnonzero(self.counted & ~self.must_open)
            opened[rivals] = (
                np.argsort(np.argsort(values[rivals])) < self.count - (self.counted & self.must_open).sum()
            )
        return self.constant + markups.sum() + values[opened].sum(), opened, pairs
