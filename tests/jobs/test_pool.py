"""Real solver processes: stopped, killed, frozen and starved."""

import pytest

from lapcore.jobs import solve_monitor
from lapcore.jobs.job import Job
from lapcore.jobs.pool import Pool
from lapcore.jobs.settings import Limits, solves_at_once
from lapcore.modelling.plan.audit import audit
from lapcore.modelling.plan.result import fingerprint
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError
from tests.storage.support import (
    ENDLESS,
    PATIENCE,
    gone,
    hard_study,
    has_plan,
    regional,
    solved,
    solver_processes,
    until,
)


class Bench:
    """A pool of one process."""

    def __init__(self):
        self.pool, self.results, self._others = Pool(1), [], solver_processes()

    def submit(self, study, scenario, **more):
        job = Job(study, scenario, self.results.append, **more)
        self.pool.submit([job])
        return job

    def result(self, job):
        assert job.done.wait(PATIENCE)
        return self.results[-1]

    def processes(self):
        return solver_processes() - self._others


@pytest.fixture(scope="module")
def bench():
    made = Bench()
    yield made
    running = made.processes()
    made.pool.close()
    assert all(map(gone, running))


def assert_honest(result, reason):
    assert result.status == "feasible"
    assert audit(result.plan) == []
    assert result.bound < result.objective
    assert result.gap == pytest.approx((result.objective - result.bound) / result.logistics_cost)
    assert reason in result.notes[-1]


def test_one_warm_process_serves_job_after_job_and_survives_bad_input(bench):
    assert bench.result(bench.submit(regional(), Scenario())).objective == pytest.approx(solved().objective)
    first = bench.processes()
    refused = bench.result(bench.submit(regional(), Scenario(force_open=["Atlantis"])))
    assert (refused.status, refused.findings[0].rule) == ("no_plan", "bad_input")
    assert "Atlantis" in refused.problems[0]
    assert bench.result(bench.submit(regional(), Scenario(as_is=True))).status == "optimal"
    assert first and bench.processes() == first


def test_the_hosts_time_limit_caps_a_solve_and_is_named(bench):
    result = bench.result(bench.submit(hard_study(), ENDLESS, limits=Limits(seconds=0.5)))
    assert result.status in ("feasible", "no_plan")
    assert "at most 0.5 s" in result.notes[-1]
    assert (result.scenario, result.fingerprint) == (ENDLESS, fingerprint(hard_study(), ENDLESS))


def test_jobs_queue_owners_take_turns_and_a_stop_keeps_the_best_plan(bench):
    long = bench.submit(hard_study(), ENDLESS, owner="a")
    until(lambda: has_plan(long))
    names = ["a1", "a2", "a3", "b1", "b2"]
    queued = [bench.submit(regional(), Scenario(name=name), owner=name[0]) for name in names]
    assert {job.state for job in queued} == {"queued"}
    bench.pool.stop([queued[2]])
    assert "not started" in bench.result(queued[2]).problems[0]
    running, seen = bench.processes(), long.progress.total_cost

    bench.pool.stop([long])

    until(lambda: all(job.done.is_set() for job in queued))
    stopped, *rest = bench.results[-5:]
    assert_honest(stopped, "was stopped")
    assert stopped.total_cost <= seen + 1e-6
    assert all(map(gone, running))
    assert [result.scenario.name for result in rest] == ["b1", "a1", "b2", "a2"]
    assert {result.status for result in rest} == {"optimal"}


def test_a_solver_that_ignores_its_time_limit_is_ended(bench, monkeypatch):
    job = bench.submit(hard_study(), ENDLESS.replace(time_limit=1000))
    until(lambda: has_plan(job))
    frozen = bench.processes()
    for solver in frozen:
        solver.suspend()
    monkeypatch.setattr(solve_monitor, "OVERRUN_SECONDS", -1000)
    assert_honest(bench.result(job), "overran its limit of 1000 s")
    assert all(map(gone, frozen))


def test_a_solve_beyond_its_memory_is_ended_and_the_next_one_runs(bench):
    result = bench.result(bench.submit(hard_study(), ENDLESS, limits=Limits(megabytes=20)))
    assert result.status == "no_plan"
    assert "out of memory: its limit is 20 MB" in result.problems[0]
    assert not bench.processes()
    assert bench.result(bench.submit(regional(), Scenario())).status == "optimal"


def test_a_process_that_cannot_start_fails_its_job_alone(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "no-python"))
    own = Bench()
    assert "could not be run" in own.result(own.submit(regional(), Scenario())).problems[0]
    own.pool.close()


def test_limits_come_from_the_environment_and_a_host_always_has_some(monkeypatch):
    assert Limits.configured().seconds is None
    assert Limits.configured(hosted=True).seconds == 600
    assert Limits.configured(hosted=True).megabytes <= 4096
    for name, value in {"TIME_LIMIT": "30", "MEMORY_LIMIT": "512", "SOLVES": "3"}.items():
        monkeypatch.setenv(f"LAPCORE_{name}", value)
    assert (Limits.configured(hosted=True), solves_at_once()) == (Limits(30, 512), 3)


@pytest.mark.parametrize("value", ["many", "0", "-1", "nan", "4GB"])
def test_a_bad_setting_is_named(monkeypatch, value):
    monkeypatch.setenv("LAPCORE_MEMORY_LIMIT", value)
    with pytest.raises(InputError, match=f"LAPCORE_MEMORY_LIMIT is '{value}'"):
        Limits.configured()
