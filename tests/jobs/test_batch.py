import threading

import pytest

from lapcore import load, solve
from lapcore.jobs.batch import solve_batch
from lapcore.modelling.study.scenario import Scenario, Target
from tests.inputs.study_files.test_files import REAL_COSTS
from tests.storage.support import ENDLESS, hard_study, regional, solved


def test_results_come_in_order_and_a_failed_run_loses_no_other():
    scenarios = [
        Scenario(name="up", demand_factor=1.05),
        Scenario(name="typo", force_shut=["Lion"]),
        Scenario(name="too much", demand_factor=5),
        Scenario(name="today", as_is=True),
        Scenario(name="up again", demand_factor=1.05),
    ]
    seen = []
    results = solve_batch(
        [(regional(), scenario) for scenario in scenarios],
        on_progress=lambda done, total: seen.append((done, total, threading.current_thread())),
    )
    assert [result.scenario for result in results] == scenarios
    assert [result.status for result in results] == ["optimal", "no_plan", "infeasible", "optimal", "optimal"]
    assert results[0].objective == pytest.approx(solved(demand_factor=1.05).objective)
    assert results[3].objective == pytest.approx(solved(as_is=True).objective)
    assert "'Lion' is not a site" in results[1].summary()["problems"][0]
    assert results[4].plan is results[0].plan
    counts = [done for done, _, _ in seen]
    assert counts == sorted(counts) and (counts[0], counts[-1]) == (0, 5)
    assert {call[1:] for call in seen} == {(5, threading.current_thread())}


def test_stock_targets_and_carbon_reach_the_solver_process_and_its_remedy_comes_back():
    study = load(REAL_COSTS)
    asked = Scenario(
        targets=[Target(0.9, 600, area="Iberia")], service_level=0.99, co2_cap="none", co2_price=0.5
    )
    result, unmet = solve_batch(
        [(study, asked), (study, asked.replace(targets=[Target(1, 10, area="Italy")]))]
    )
    assert result.costs == pytest.approx(solve(study, asked).costs)
    assert "Madrid DC" in result.open_sites and result.costs["safety_stock"] > 0
    assert asked.replace(**unmet.findings[0].changes).targets == (Target(0, 10, area="Italy"),)


def test_an_interrupted_batch_frees_its_processes(monkeypatch):
    monkeypatch.setenv("LAPCORE_SOLVES", "1")

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_batch([(hard_study(), ENDLESS)], on_progress=interrupt)
    assert solve_batch([(regional(), Scenario())])[0].status == "optimal"


def test_an_empty_batch():
    assert solve_batch([]) == []
