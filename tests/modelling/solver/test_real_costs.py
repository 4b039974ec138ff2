"""Stock, minimum billing, targets and carbon against the plain formulations, on seeded random studies."""

from copy import deepcopy

import pytest

from lapcore import solve
from lapcore.modelling.solver.search import branch_and_bound
from lapcore.modelling.solver.search.leaves import Leaves
from tests.modelling.solver.any_network import optimum
from tests.modelling.solver.odd_values import ODD_VALUES, scaled
from tests.modelling.solver.random_studies import (
    random_case,
    random_network,
    study_of,
    with_real_costs,
    with_sizes,
)


def case_of(seed):
    case = (random_network if seed % 5 in (1, 3) else random_case)(seed)
    return with_real_costs(with_sizes(case, seed) if seed % 4 == 3 else case, seed)


def assert_solved(case, expected, within=1e-4):
    result = solve(study_of(case), case.scenario)
    assert result.status == "optimal", result
    assert (result.objective, result.bound) == pytest.approx((expected, expected), abs=within)


def with_goals(case, targets, cap=None):
    case = deepcopy(case)
    case.targets = targets
    case.settings.pop("co2_cap", None)
    case.settings |= {} if cap is None else {"co2_cap": cap}
    return case


@pytest.mark.parametrize(
    "seed", [9, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (4, 19, 27, 34))]
)
def test_same_optimum(seed, monkeypatch):
    for limit in ("SMALL", "_MEDIUM", "LARGE")[: seed % 4]:
        monkeypatch.setattr(branch_and_bound, limit, 0)
    assert_solved(case_of(seed), optimum(case_of(seed)))


@pytest.mark.slow
def test_chords_alone_close_a_gap_of_0(monkeypatch):
    monkeypatch.setattr(branch_and_bound.Search, "run", branch_and_bound.Search.run_plainly)
    assert_solved(case_of(33), optimum(case_of(33)))


@pytest.mark.slow
def test_minimums_do_not_make_every_calendar_a_leaf(monkeypatch):
    monkeypatch.delattr(branch_and_bound.Search, "_branch_and_bound")
    case = case_of(117)
    assert case.scenario.switches.open_closed
    assert_solved(case, optimum(case))


@pytest.mark.slow
def test_a_gap_that_whole_orders_leave_is_not_sought_in_the_roots(monkeypatch):
    explored, explore = [], Leaves._explore
    monkeypatch.setattr(Leaves, "_explore", lambda self, leaf: explored.append(leaf) or explore(self, leaf))
    assert_solved(case_of(72), optimum(case_of(72)))
    assert 0 < len(explored) < 30


@pytest.mark.slow
def test_the_best_share_is_the_best():
    case = case_of(42)
    (finding,) = solve(study_of(case), case.scenario).findings
    best, reach = finding.changes["targets"][0]["share"], case.targets[0][1:]
    assert optimum(with_goals(case, [(best, *reach)])) is not None
    assert optimum(with_goals(case, [(best + 0.001, *reach)])) is None


@pytest.mark.slow
def test_the_least_co2_is_the_least():
    case = with_goals(case_of(2), [], cap=0)
    (finding,) = solve(study_of(case), case.scenario).findings
    least = finding.changes["co2_cap"]
    assert optimum(with_goals(case, [], least)) is not None
    assert optimum(with_goals(case, [], least - 0.1)) is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ODD_VALUES)
def test_odd_values(name):
    case = case_of(1019)
    ODD_VALUES[name](case)
    assert_solved(case, optimum(case), within=3e-3)  # the reference takes a minute variance as 0


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_answer_scales(factor):
    assert_solved(scaled(case_of(4), factor), optimum(case_of(4)) * factor, within=1e-4 * factor)
