"""The solves of a saved study. They belong to the server, not to a tab, and are saved as they finish."""

import contextlib
import time
from collections.abc import Iterable
from dataclasses import dataclass

from lapcore.jobs.batch import solvers_at
from lapcore.jobs.job import Job, State
from lapcore.jobs.settings import Limits, scheduler_address
from lapcore.modelling.plan.result import Progress, Result, fingerprint
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.storage.database import StorageError
from lapcore.storage.result_store import ResultStore
from lapcore.storage.workspace import Workspace

_STOP_SECONDS = 15.0
_FINISHED_BATCHES = 50  # each holds on to its study


@dataclass(frozen=True)
class RunStatus:
    """How far one solve has got."""

    scenario: Scenario
    fingerprint: str
    state: State
    progress: Progress | None
    stopped: bool = False  # someone asked it to stop


def start(workspace: Workspace, runs: Iterable[tuple[Study, Scenario]], limits: Limits) -> None:
    """Queue the runs that are neither settled nor under way."""
    result_store, cache, base = workspace.result_store, workspace.store.cache, workspace.study.fingerprint
    wanted: dict[str, tuple[Study, Scenario]] = {}
    for study, scenario in runs:
        wanted.setdefault(fingerprint(study, scenario), (study, scenario))
    going = {run.fingerprint for run in progress(workspace) if run.state != "done"}
    jobs = [
        _job(result_store, base, study, scenario, limits)
        for key, (study, scenario) in wanted.items()
        if key not in going and not _settled(result_store.get(study, scenario))
    ]
    solvers = solvers_at(scheduler_address())
    if jobs:
        with contextlib.suppress(StorageError):  # a full disk does not prevent a solve
            result_store.mark_solving([(job.study, job.scenario) for job in jobs], base)
        try:
            solvers.submit(jobs)
        except BaseException:
            with contextlib.suppress(StorageError):
                result_store.unmark_solving([(job.study, job.scenario) for job in jobs])
            raise
    with cache.lock:
        earlier = cache.batches.pop(workspace.id, [])
        finished = [key for key, batch in cache.batches.items() if all(job.done.is_set() for job, _ in batch)]
        for key in finished[:-_FINISHED_BATCHES]:
            del cache.batches[key]
        unfinished = any(not job.done.is_set() for job, _ in earlier)
        cache.batches[workspace.id] = (earlier if unfinished else []) + [(job, solvers) for job in jobs]


def progress(workspace: Workspace) -> list[RunStatus]:
    """The study's latest batch, finished runs included."""
    return [
        RunStatus(job.scenario, job.fingerprint, _state(job), job.progress, job.stopping.is_set())
        for job, _ in workspace.store.cache.batches.get(workspace.id, [])
    ]


def stop(workspace: Workspace) -> None:
    """Stop the study's solves, and wait until their best plans can be shown."""
    deadline = time.monotonic() + _STOP_SECONDS
    for job in workspace.store.cache.stop(workspace.id):
        job.done.wait(max(deadline - time.monotonic(), 0))
    with contextlib.suppress(StorageError):
        workspace.result_store.flush()


def _state(job: Job) -> State:
    return "done" if job.done.is_set() else job.state


def _settled(result: Result | None) -> bool:
    """Whether solving again would give the same."""
    if result is None or result.status == "no_plan":
        return False
    limit = result.scenario.time_limit
    return result.status != "feasible" or (limit is not None and result.seconds >= limit)


def _job(result_store: ResultStore, base: str, study: Study, scenario: Scenario, limits: Limits) -> Job:
    # A result that the disk refuses stays in memory, and the next page tries again and says so.
    def keep(result: Result) -> None:
        result_store.put(study, base, result)
        if job.state == "running" or not job.stopping.is_set():  # a long queue is withdrawn in one write
            with contextlib.suppress(StorageError):
                result_store.flush()

    def checkpoint(best: Result) -> None:
        with contextlib.suppress(StorageError):
            result_store.checkpoint(study, best)

    job = Job(study, scenario, keep, limits, result_store.store.owner, checkpoint)
    return job
