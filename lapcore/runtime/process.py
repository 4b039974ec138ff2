"""A solver process as its parent sees it: given one job at a time, watched, and killed where need be."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, cast

import psutil

from lapcore.plan.result import Progress, Result, fingerprint
from lapcore.runtime import wire
from lapcore.runtime.job import STOPPED, Job, amended, cut_short, without_plan
from lapcore.runtime.settings import MEGABYTE

# HiGHS looks at its clock only now and then, and the plan that it ends with has yet to be audited.
OVERRUN_SECONDS = 10.0
CHECKPOINT_SECONDS = 5.0
_WATCH_SECONDS = 0.1
_SMALLER = "Cluster the customers into fewer areas, or use fewer periods or sites."
_KILLED = "The solver's process was ended from outside, which the system does when memory runs out."


class _CutShortError(Exception):
    def __init__(self, rule: str, reason: str, remedy: str) -> None:
        self.rule, self.reason, self.remedy = rule, reason, remedy


class SolverProcess:
    """Starts at once, so that its imports are done by the time a job comes."""

    def __init__(self) -> None:
        # The child must import the very modules that this process does, and none from the working folder.
        paths = os.pathsep.join(filter(None, (*sys.path, str(Path(__file__).parents[2]))))
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "lapcore.runtime.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": paths},
        )
        self._requests = cast(IO[bytes], self._child.stdin)
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def kill(self) -> None:
        self._child.kill()
        with contextlib.suppress(OSError):
            self._requests.close()
        self._child.wait()

    def solve(self, job: Job) -> Result:
        """The job's result. Where the solve is cut short the process is killed, and its best plan is kept."""
        watch = _Watch(job)
        try:
            with contextlib.suppress(OSError):  # a dead process is noticed below
                wire.send(self._requests, (job.study, job.scenario.replace(time_limit=watch.time_limit)))
            while (result := watch.take(*self._reply())) is None:
                watch.check()
            return result
        except _CutShortError as cut:
            self.kill()
            return watch.salvage(cut)

    def _reply(self) -> tuple[str, Any]:
        try:
            body = self._replies.get(timeout=_WATCH_SECONDS)
        except queue.Empty:
            return "nothing", None
        return ("died", self._child.wait()) if body is None else pickle.loads(body)

    def _listen(self) -> None:
        try:
            with cast(IO[bytes], self._child.stdout) as pipe:
                for body in wire.bodies(pipe):
                    self._replies.put(body)
        finally:
            self._replies.put(None)


class _Watch:
    """Follows one solve: its progress, its best plan, and whether it is within its limits."""

    def __init__(self, job: Job) -> None:
        self._job = job
        limits = [limit for limit in (job.scenario.time_limit, job.limits.seconds) if limit is not None]
        self.time_limit = min(limits, default=None)
        self._process: psutil.Process | None = None
        self._started = self._checkpointed = time.monotonic()
        self._best: Result | None = None
        self._bound: float | None = None
        self._news = False
        job.progress = Progress("Starting the solver", 0.0)

    def take(self, kind: str, content: Any) -> Result | None:
        """Act on a message. The last one gives the result."""
        job = self._job
        match kind:
            case "started":
                self._started = time.monotonic()
                # On Windows the process that was started may be a launcher, and the solver its child.
                with contextlib.suppress(psutil.Error):
                    self._process = psutil.Process(content)
            case "progress":
                job.progress = content
                if content.bound is not None and (self._bound is None or content.bound > self._bound):
                    self._bound, self._news = content.bound, True
            case "plan":
                self._best, self._news = self._as_asked(content), True
            case "result":
                return self._with_limit_named(self._as_asked(content))
            case "bad_input":
                return without_plan(job.study, job.scenario, "bad_input", *content)
            case "out_of_memory":
                raise _CutShortError("failed", "The solver ran out of memory.", _SMALLER)
            case "error":
                raise _CutShortError("failed", f"The solver failed ({content}).", "Please report this fault.")
            case "died" if self._process is None and content == 1:
                raise _CutShortError("failed", "The solver could not start.", "The console shows why.")
            case "died":
                raise _CutShortError("failed", _KILLED, f"Solve again. If it recurs: {_SMALLER.lower()}")
        return None

    def check(self) -> None:
        job, limit = self._job, self.time_limit
        if job.stopping.is_set():
            raise _CutShortError("stopped", STOPPED, "It had found no plan yet.")
        if job.progress:
            job.progress = replace(job.progress, seconds=self._seconds)
        if self._process is None:
            return
        if limit is not None and self._seconds > limit + OVERRUN_SECONDS:
            reason = f"The solver overran its limit of {limit:g} s and was ended."
            raise _CutShortError("stopped", reason, f"It had found no plan yet. {_SMALLER}")
        if job.limits.megabytes is not None and self._megabytes() > job.limits.megabytes:
            reason = f"The solve ran out of memory: its limit is {job.limits.megabytes:,.0f} MB."
            raise _CutShortError("failed", reason, f"{_SMALLER} LAPCORE_MEMORY_LIMIT sets the limit.")
        due = time.monotonic() - self._checkpointed > CHECKPOINT_SECONDS
        if job.on_checkpoint and self._best and self._news and due:
            job.on_checkpoint(amended(self._best, bound=self._bound, seconds=self._seconds))
            self._checkpointed, self._news = time.monotonic(), False

    def salvage(self, cut: _CutShortError) -> Result:
        if self._best:
            result = cut_short(self._best, cut.reason, self._bound)
        else:
            result = without_plan(self._job.study, self._job.scenario, cut.rule, f"{cut.reason} {cut.remedy}")
        return amended(result, seconds=self._seconds)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def _megabytes(self) -> float:
        try:
            return self._process.memory_info().rss / MEGABYTE if self._process else 0.0
        except psutil.Error:
            return 0.0

    def _as_asked(self, result: Result) -> Result:
        """The result under the scenario that was asked for, whatever time limit it was given here."""
        job = self._job
        return amended(result, scenario=job.scenario, fingerprint=fingerprint(job.study, job.scenario))

    def _with_limit_named(self, result: Result) -> Result:
        if self.time_limit == self._job.scenario.time_limit or result.status in ("optimal", "infeasible"):
            return result
        note = f"A solve may take at most {self.time_limit:g} s here. LAPCORE_TIME_LIMIT sets that."
        return amended(result, notes=(*result.notes, note))
