"""A queue of solves, served by a set number of solver processes on this machine."""

import itertools
import threading
from collections.abc import Iterable
from functools import cache

from lapcore.jobs.job import STOPPED, Job
from lapcore.jobs.process import Solver
from lapcore.jobs.settings import solves_at_once

IDLE_SECONDS = 120.0


class Pool:
    """Each thread keeps one process, which stays warm between jobs and is let go when long idle."""

    def __init__(self, size: int) -> None:
        self._size, self._ready = size, 0
        self._changed = threading.Condition()
        self._queued: list[Job] = []
        self._running: list[Job] = []
        self._threads: list[threading.Thread] = []
        self._turns = itertools.count(1)
        self._last_turn: dict[str, int] = {}
        self._closed = False

    def keep_ready(self, count: int) -> None:
        """Have this many processes waiting from now on, since each takes a second or two to start."""
        with self._changed:
            self._ready = count
            self._grow(count)

    def submit(self, jobs: Iterable[Job]) -> None:
        with self._changed:
            self._queued += jobs
            self._grow(len(self._queued) + len(self._running))
            self._changed.notify_all()

    def stop(self, jobs: Iterable[Job]) -> None:
        with self._changed:
            for job in jobs:
                job.stopping.set()
            withdrawn = [job for job in self._queued if job.stopping.is_set()]
            self._queued = [job for job in self._queued if job not in withdrawn]
        for job in withdrawn:
            job.fail("stopped", f"{STOPPED} It had not started yet.")

    def close(self) -> None:
        """Stop every job, and wait for the processes to end."""
        with self._changed:
            self._closed = True
            jobs, threads = self._queued + self._running, list(self._threads)
            self._changed.notify_all()
        self.stop(jobs)
        for thread in threads:
            thread.join()

    def _grow(self, count: int) -> None:
        while len(self._threads) < min(count, self._size):
            self._threads.append(threading.Thread(target=self._serve, name="lapcore-solver", daemon=True))
            self._threads[-1].start()

    def _serve(self) -> None:
        solver = Solver()
        while True:
            if self._ready and not self._closed:
                solver.prepare()
            if not (job := self._next()):
                break
            result = solver.solve(job)
            with self._changed:
                self._running.remove(job)
            job.finish(result)
            del job, result  # an idle thread must not hold on to a visitor's study
        solver.end()

    def _next(self) -> Job | None:
        """The oldest job of whoever has waited longest for a turn, so that a long batch holds nobody up."""
        with self._changed:
            if not self._queued:
                self._last_turn.clear()
            while not self._changed.wait_for(lambda: self._queued or self._closed, IDLE_SECONDS):
                if len(self._threads) > self._ready:
                    break
            if self._closed or not self._queued:
                self._threads.remove(threading.current_thread())
                return None
            job = min(self._queued, key=lambda job: self._last_turn.get(job.owner, 0))
            self._last_turn[job.owner] = next(self._turns)
            self._queued.remove(job)
            self._running.append(job)
            job.state = "running"
            return job


_sharing = threading.Lock()
_pool_of = cache(Pool)


def shared_pool() -> Pool:
    """The pool of this whole process, so that the limit on solves holds across visitors."""
    with _sharing:
        return _pool_of(solves_at_once())
