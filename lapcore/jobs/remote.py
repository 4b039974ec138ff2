"""Solves on a Dask cluster. Each task runs in a solver process beside its worker, under the same limits.

Studies and results travel in the stored format, and results are audited again on arrival, so the cluster's
libraries need not match this machine's to the last digit.
"""

import contextlib
import logging
import threading
import time
import uuid
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from lapcore.jobs import codec
from lapcore.jobs.job import STOPPED, Job
from lapcore.jobs.pool import shared_pool
from lapcore.jobs.settings import Limits
from lapcore.modelling.plan.result import Progress, Result
from lapcore.problems import InputError, Problem

CONNECT_SECONDS = 5.0
NO_WORKER_SECONDS = 60.0
_POLL_SECONDS = 0.2
_HANDOVER_SECONDS = 10.0  # for a stopped task to send its best plan


class Cluster:
    """Connects for each batch, and leaves when the batch is done."""

    def __init__(self, address: str) -> None:
        self._address = address

    def submit(self, jobs: Iterable[Job]) -> None:
        batch = _Batch(self._connect(), list(jobs))
        threading.Thread(target=batch.follow, name="lapcore-cluster", daemon=True).start()

    def stop(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            job.stopping.set()

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            cause = "A scheduler was given, but Dask is not installed."
            remedy = 'Install it (pip install ".[dask]" in lapcore\'s folder), or solve without a scheduler.'
            raise InputError(Problem(cause, remedy)) from None
        try:
            return Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Dask raises many kinds, by the form of the address
            cause = f"No Dask scheduler answers at '{self._address}'."
            remedy = "Check that it runs and that the address is like tcp://HOST:8786, or solve without it."
            raise InputError(Problem(cause, remedy)) from error


class _Batch:
    def __init__(self, client: Any, jobs: list[Job]) -> None:
        self._client = client
        self._topic = f"lapcore-{uuid.uuid4().hex}"
        self._jobs = {f"{self._topic}-{number}": job for number, job in enumerate(jobs)}
        self._futures: dict[str, Any] = {}
        self._stopped: dict[str, float] = {}
        self._workers_seen = time.monotonic()

    def follow(self) -> None:
        reason = "The connection to the Dask scheduler was lost. Check the cluster, and solve again."
        try:
            self._send()
            while self._jobs and self._client.status == "running":
                time.sleep(_POLL_SECONDS)
                self._pass_on_stops()
                self._collect()
                if self._client.nthreads():
                    self._workers_seen = time.monotonic()
                elif time.monotonic() - self._workers_seen > NO_WORKER_SECONDS:
                    reason = "The Dask scheduler has no workers. Start some, and solve again."
                    break
        except Exception:
            logging.getLogger(__name__).exception("The Dask cluster was lost")
        for job in self._jobs.values():
            job.fail("failed", reason)
        with contextlib.suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def _send(self) -> None:
        self._client.subscribe_topic(self._topic, self._hear)
        studies = {study: codec.encode_study(study) for study in {job.study for job in self._jobs.values()}}
        for number, (key, job) in enumerate(self._jobs.items()):
            # The study goes inside each task: scattered data would be lost with the worker that held it.
            request = (studies[job.study], job.scenario.key, job.limits)
            self._futures[key] = self._client.submit(
                _solve_on_worker, self._topic, *request, key=key, priority=-number
            )

    def _hear(self, event: tuple[float, dict[str, Any]]) -> None:
        news = event[1]
        if (job := self._jobs.get(news["key"])) and not job.done.is_set():
            job.state, job.progress = "running", Progress(**news["progress"])

    def _pass_on_stops(self) -> None:
        from distributed import Event

        for key, job in list(self._jobs.items()):
            if not job.stopping.is_set() or self._futures[key].done():
                continue
            if job.state == "running" and key not in self._stopped:
                self._stopped[key] = time.monotonic()
                Event(key, client=self._client).set()
            elif job.state == "queued" or time.monotonic() - self._stopped[key] > _HANDOVER_SECONDS:
                self._futures.pop(key).release()
                self._jobs.pop(key).fail("stopped", f"{STOPPED} It had sent no plan yet.")

    def _collect(self) -> None:
        for key in [key for key, future in self._futures.items() if future.done()]:
            future, job = self._futures.pop(key), self._jobs.pop(key)
            try:
                result = codec.decode_result(future.result(_HANDOVER_SECONDS), job.study, job.scenario)
            except Exception as error:  # whatever a worker raised, or the death of several in a row
                cause = f"The run failed on the Dask cluster ({type(error).__name__}: {error})."
                job.fail("failed", f"{cause} Check that its workers run and have this version of lapcore.")
            else:
                job.finish(result)
            future.release()


def _solve_on_worker(topic: str, study: bytes, scenario: str, limits: Limits) -> bytes:
    from distributed import Event, get_worker

    worker, pool = get_worker(), shared_pool()
    key = worker.get_current_task()
    stop = Event(key)
    results: list[Result] = []
    job = Job(codec.decode_study(study), codec.scenario_from(scenario), results.append, limits)
    pool.submit([job])
    try:
        while not job.done.wait(_POLL_SECONDS):
            if job.progress:
                worker.log_event(topic, {"key": key, "progress": _plain(job.progress)})
            # Dask cannot interrupt a task. It marks it cancelled, as it does when its client has gone.
            if worker.state.tasks[key].state == "cancelled" or stop.is_set():
                pool.stop([job])
    finally:
        pool.stop([job])
    return codec.encode_result(results[0])


def _plain(progress: Progress) -> dict[str, Any]:
    return {
        name: value if value is None or isinstance(value, str) else float(value)
        for name, value in asdict(progress).items()
    }
