"""From sites that are open in part to a choice of sites to try."""

from dataclasses import replace

import numpy as np

from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.highs import solve_within
from lapcore.modelling.solver.matrix import sums_at
from lapcore.modelling.solver.search.site_bounds import Relaxed, SiteRelaxation
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats

INTEGRAL = 1e-6


def is_integral(relaxed: Relaxed) -> bool:
    return bool(np.minimum(relaxed.chosen, 1 - relaxed.chosen).max() < INTEGRAL)


def dived(
    relaxation: SiteRelaxation, relaxed: Relaxed, lower: Floats, upper: Floats, cutoff: float
) -> Relaxed | None:
    """Make the largest fraction 1 and solve again, until none is left. None if that reaches the cutoff."""
    lower = lower.copy()
    while not is_integral(relaxed):
        lower[np.where(relaxed.chosen <= 1 - INTEGRAL, relaxed.chosen, 0.0).argmax()] = 1.0
        if (solved := relaxation.solve(lower, upper, cutoff)) is None or solved.bound >= cutoff:
            return None
        relaxed = solved
    return relaxed


def rounded_up(structure: Structure, relaxed: Floats, deadline: Deadline, *, roomy: bool) -> Floats:
    """Each site that is open in part, with the nearest other choices that the rules about sites allow.

    If `roomy`, it takes the choices that leave most room within the limits.
    """
    program, chosen = structure.program, (relaxed > INTEGRAL).astype(float)
    if len(chosen) == len(program.gates):
        return chosen
    sites = program.part(structure.site_columns, structure.site_rows)
    cost, lower, upper = np.zeros(len(sites.cost)), sites.lower.copy(), sites.upper.copy()
    cost[structure.choices] = 1 - 2 * relaxed
    if roomy:
        entries = structure.limits[program.rows] & structure.site_columns[program.columns]
        room = np.abs(program.values[entries]) / program.reach
        cost = sums_at(program.columns[entries], np.where(program.up_locks()[entries], 1.0, -room), len(cost))
    lower[program.gates] = upper[program.gates] = chosen[program.gates]
    nearest = solve_within(replace(sites, cost=cost), lower, upper, deadline).x
    return chosen if nearest is None else nearest[structure.choices].round().clip(0)
