"""Follows one solve: its progress, its best plan, and whether it is within its limits."""

import contextlib
import time
from dataclasses import replace
from typing import Any

import psutil

from lapcore.jobs.job import STOPPED, Job, amended, cut_short, tightened, without_plan
from lapcore.jobs.settings import MEGABYTE
from lapcore.modelling.plan.result import Progress, Result

# HiGHS looks at its clock only now and then, and the plan that it ends with has yet to be audited.
OVERRUN_SECONDS = 10.0
CHECKPOINT_SECONDS = 5.0
_SHARE_OF_MEMORY = 0.75  # with no limit set: beyond this the whole machine would stall
_SMALLER = "Cluster the customers into fewer areas, or use fewer periods or sites."
_KILLED = "The solver's process was ended from outside, which the system does when memory runs out."


class CutShortError(Exception):
    def __init__(self, rule: str, reason: str, remedy: str) -> None:
        self.rule, self.reason, self.remedy = rule, reason, remedy


class SolveMonitor:
    def __init__(self, job: Job) -> None:
        self._job = job
        limits = [limit for limit in (job.scenario.time_limit, job.limits.seconds) if limit is not None]
        self.time_limit = min(limits, default=None)
        machine = _SHARE_OF_MEMORY * psutil.virtual_memory().total / MEGABYTE
        self.memory_limit = job.limits.megabytes or machine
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
                if job.progress:  # the solver's next report may be long in coming
                    figures = {name: getattr(content, name) for name in ("total_cost", "bound", "gap")}
                    job.progress = replace(job.progress, **figures)
            case "result":
                return self._with_limit_named(self._as_asked(content))
            case "bad_input":
                return without_plan(job.study, job.scenario, "bad_input", *content)
            case "out_of_memory":
                raise CutShortError("failed", "The solver ran out of memory.", _SMALLER)
            case "error":
                raise CutShortError("failed", f"The solver failed ({content}).", "Please report this fault.")
            case "died" if self._process is None and content == 1:
                raise CutShortError("failed", "The solver could not start.", "The console shows why.")
            case "died":
                raise CutShortError("failed", _KILLED, f"Solve again. If it recurs: {_SMALLER.lower()}")
        return None

    def check(self) -> None:
        job, limit = self._job, self.time_limit
        if job.stopping.is_set():
            raise CutShortError("stopped", STOPPED, "It had found no plan yet.")
        if job.progress:
            job.progress = replace(job.progress, seconds=self._seconds)
        if self._process is None:
            return
        if limit is not None and self._seconds > limit + OVERRUN_SECONDS:
            reason = f"The solver overran its limit of {limit:g} s and was ended."
            raise CutShortError("stopped", reason, f"It had found no plan yet. {_SMALLER}")
        if self.megabytes() > self.memory_limit:
            reason = f"The solve ran out of memory: its limit is {self.memory_limit:,.0f} MB."
            raise CutShortError("failed", reason, f"{_SMALLER} LAPCORE_MEMORY_LIMIT sets the limit.")
        due = time.monotonic() - self._checkpointed > CHECKPOINT_SECONDS
        if job.on_checkpoint and self._best and self._news and due:
            job.on_checkpoint(tightened(self._best, self._bound).changed(seconds=self._seconds))
            self._checkpointed, self._news = time.monotonic(), False

    def salvage(self, cut: CutShortError) -> Result:
        if cut.rule == "failed":
            self._job.fault = f"{cut.reason} {cut.remedy}"
        if self._best:
            result = cut_short(tightened(self._best, self._bound), cut.reason)
        else:
            result = without_plan(self._job.study, self._job.scenario, cut.rule, f"{cut.reason} {cut.remedy}")
        return result.changed(seconds=self._seconds)

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def megabytes(self) -> float:
        try:
            return self._process.memory_info().rss / MEGABYTE if self._process else 0.0
        except psutil.Error:
            return 0.0

    def _as_asked(self, result: Result) -> Result:
        """The result under the scenario that was asked for, whatever time limit it was given here."""
        return amended(result, self._job.scenario).changed(fingerprint=self._job.fingerprint)

    def _with_limit_named(self, result: Result) -> Result:
        if self.time_limit == self._job.scenario.time_limit or result.status in ("optimal", "infeasible"):
            return result
        note = f"A solve may take at most {self.time_limit:g} s here. LAPCORE_TIME_LIMIT sets that."
        return result.changed(notes=(*result.notes, note))
