"""Many solves at once, for Python and the command line."""

import contextlib
import queue
from collections.abc import Callable, Sequence

from lapcore.jobs.job import Job, Solvers, amended
from lapcore.jobs.pool import shared_pool
from lapcore.jobs.remote import Cluster
from lapcore.jobs.settings import Limits
from lapcore.modelling.plan.result import Result, fingerprint
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study

_STOP_SECONDS = 5.0


def solve_batch(
    runs: Sequence[tuple[Study, Scenario]],
    *,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[Result]:
    """The runs' results, in order, from all cores or from the Dask cluster at `scheduler`.

    A run that fails has the status no_plan and its reason in `problems`. Equal runs are solved once.
    `on_progress` gets the number done and the total, in the caller's thread.
    """
    runs = [(study, scenario.on(study)) for study, scenario in runs]
    keys = [fingerprint(*run) for run in runs]
    finished: queue.SimpleQueue[Result] = queue.SimpleQueue()
    limits = Limits.configured()
    jobs = [Job(*run, finished.put, limits) for run in dict(zip(keys, runs, strict=True)).values()]
    if not jobs:
        return []
    report = on_progress or (lambda done, total: None)
    results: dict[str, Result] = {}
    solvers = solvers_at(scheduler)
    try:
        solvers.submit(jobs)
        report(0, len(keys))
        while len(results) < len(jobs):
            with contextlib.suppress(queue.Empty):  # on Windows, Ctrl+C does not end a wait with no timeout
                result = finished.get(timeout=0.5)
                results[result.fingerprint] = result
                report(sum(key in results for key in keys), len(keys))
    finally:
        solvers.stop(jobs)
        for job in jobs:
            job.done.wait(_STOP_SECONDS)
    return [amended(results[key], scenario=scenario) for key, (_, scenario) in zip(keys, runs, strict=True)]


def solvers_at(scheduler: str | None) -> Solvers:
    return Cluster(scheduler) if scheduler else shared_pool()
