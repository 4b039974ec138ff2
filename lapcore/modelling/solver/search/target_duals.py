"""The duals of goals that lie on routes alone, as targets do. Bisection finds them without HiGHS."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lapcore.modelling.formulation.magnitudes import SCALED_LOGISTICS_COST
from lapcore.modelling.solver.highs import TOLERANCE
from lapcore.modelling.solver.matrix import Indexes
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

_RANGE = (1e-5, 10.0)  # of a dual, in times what logistics would cost for a unit, with all sites open
_OUT_OF_REACH = 0.1  # of that cost: what missing a target adds to a choice of sites that cannot meet it
_HALVINGS = 14
_SWEEPS = 3  # over several rows


@dataclass(frozen=True, eq=False)
class TargetRows:
    structure: Structure
    rows: Indexes
    weights: Floats  # by row and route

    @classmethod
    def of(cls, structure: Structure) -> Self:
        program, position = structure.program, np.full(len(structure.program.cost), -1)
        position[structure.routes] = np.arange(len(structure.routes))
        elsewhere = np.bincount(program.rows, position[program.columns] < 0, len(structure.goals)) > 0
        rows = np.flatnonzero(structure.goals & ~elsewhere)
        weights = np.zeros((len(rows), len(structure.routes)))
        for at, row in enumerate(rows):
            weights[at, position[program.columns[program.rows == row]]] = program.values[program.rows == row]
        return cls(structure, rows, weights)

    def out_of_reach(self, barred: Floats) -> bool:
        """Whether even the best routes break one. `barred` is infinite for a route that may not be taken."""
        least = np.array([self.structure.least(weights + barred).sum() for weights in self.weights])
        return bool((least > self.structure.program.row_upper[self.rows] + TOLERANCE).any())

    def prices(self, costs: Floats) -> Floats:
        """About the least price on each row at which the cheapest routes keep to it, or else a high one."""
        structure, prices = self.structure, np.zeros(len(self.rows))
        limits = structure.program.row_upper[self.rows] + TOLERANCE
        scale = SCALED_LOGISTICS_COST + structure.program.cost[structure.site_columns].sum()
        for at in np.tile(np.arange(len(prices)), _SWEEPS if len(prices) > 1 else 1):
            prices[at], weights = 0.0, self.weights[at]
            others = costs + prices @ self.weights
            if weights[structure.first_least(others)].sum() <= limits[at]:
                continue
            low, high = np.array(_RANGE) * scale / -structure.least(-weights).sum()
            if (excess := structure.least(np.where(np.isinf(costs), np.inf, weights)).sum() - limits[at]) > 0:
                prices[at] = min(high, _OUT_OF_REACH * scale / excess)
                continue
            for _ in range(_HALVINGS):
                middle = np.sqrt(low * high)
                kept = weights[structure.first_least(others + middle * weights)].sum() <= limits[at]
                low, high = (low, middle) if kept else (middle, high)
            prices[at] = high
        return prices

    def repriced(self, structure: Structure, duals: Floats, chosen: Floats) -> Floats:
        """These duals, with those of the rows made right for this choice of sites."""
        if not len(self.rows):
            return duals
        duals = duals.copy()
        duals[self.rows] = 0.0
        costs = structure.program.lagrangian(duals)[1][structure.routes]
        duals[self.rows] = -self.prices(np.where(chosen[structure.gates] > 0, costs, np.inf))
        return duals
