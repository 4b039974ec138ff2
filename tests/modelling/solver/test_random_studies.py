"""lapcore against plain formulations that share no code with it, on seeded random studies."""

import pytest

from lapcore import solve
from lapcore.modelling.solver.search import branch_and_bound
from tests.modelling.solver.any_network import optimum
from tests.modelling.solver.random_studies import random_case, random_network, study_of, with_sizes

KINDS = {
    "paper": random_case,
    "paper with sizes": lambda seed: with_sizes(random_case(seed), seed),
    "network": random_network,
    "network with sizes": lambda seed: with_sizes(random_network(seed), seed),
}
SEEDS = {"paper": 18, "paper with sizes": 6, "network": 12, "network with sizes": 4}


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param(kind, seed, marks=[pytest.mark.slow] * (seed > 1))
        for kind in KINDS
        for seed in range(SEEDS[kind])
    ],
)
def test_same_optimum_or_a_named_cause(kind, seed, monkeypatch):
    if seed % 3:  # a study this small would go straight to HiGHS
        monkeypatch.setattr(branch_and_bound, "SMALL", 0)
    if seed % 3 == 2:
        monkeypatch.setattr(branch_and_bound, "LARGE", 0)
    case = KINDS[kind](seed)
    study, expected = study_of(case), optimum(case)
    result = solve(study, case.scenario)
    if expected is not None:
        assert result.status == "optimal", result
        assert (result.objective, result.bound) == pytest.approx((expected, expected), abs=1e-4)
        return
    assert result.status == "infeasible"
    assert "unknown" not in [finding.rule for finding in result.findings]
    if all(finding.changes for finding in result.findings):
        remedies = {name: value for finding in result.findings for name, value in finding.changes.items()}
        assert solve(study, case.scenario.replace(**remedies)).status == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [26, 30, 31, 32, 34, 35])
def test_the_search_gives_each_customer_one_depot_at_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SMALL", 0)
    monkeypatch.delattr(branch_and_bound.Search, "run_plainly")
    case = random_case(seed)
    case.scenario = case.scenario.replace(sourcing="fixed")
    result, expected = solve(study_of(case), case.scenario), optimum(case)
    assert (result.objective, result.bound) == pytest.approx((expected, expected), abs=1e-4)
