"""A solver process as its parent sees it: given one job at a time, watched, and killed where need be."""

import contextlib
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO, Any, cast

from lapcore.jobs import pipe_messages
from lapcore.jobs.job import Job
from lapcore.jobs.solve_monitor import CutShortError, SolveMonitor
from lapcore.modelling.plan.result import Result

_WATCH_SECONDS = 0.1
_KEPT_MEGABYTES = 1000  # a process keeps the memory of a large solve, which would count against the next


class Solver:
    """Solves job after job in one process, and starts another when that one has ended."""

    def __init__(self) -> None:
        self._process: _Process | None = None

    def prepare(self) -> None:
        """Start the process now, so that its imports are done by the time a job comes."""
        with contextlib.suppress(OSError):  # the job tries again, and reports it
            self._living()

    def solve(self, job: Job) -> Result:
        """The job's result, whatever happens. A solve that is cut short gives its best plan."""
        monitor = SolveMonitor(job)
        try:
            process = self._living()
            process.send((job.study, job.scenario.replace(time_limit=monitor.time_limit)))
            while (result := monitor.take(*process.reply())) is None:
                monitor.check()
        except CutShortError as cut:
            self.end()
            return monitor.salvage(cut)
        except Exception as error:
            logging.getLogger(__name__).exception("A solver process could not be run")
            self.end()
            reason = f"The solver could not be run ({error})."
            return monitor.salvage(CutShortError("failed", reason, "Free some memory, and solve again."))
        if monitor.megabytes() > min(_KEPT_MEGABYTES, monitor.memory_limit / 2):
            self.end()
        return result

    def end(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None

    def _living(self) -> "_Process":
        if not (self._process and self._process.alive):
            self.end()
            self._process = _Process()
        return self._process


class _Process:
    def __init__(self) -> None:
        # The child must import the very modules that this process does, and none from the working folder.
        paths = os.pathsep.join(filter(None, (*sys.path, str(Path(__file__).parents[2]))))
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "lapcore.jobs.worker"],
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

    def send(self, request: object) -> None:
        with contextlib.suppress(OSError):  # `reply` tells of a dead process
            pipe_messages.send(self._requests, request)

    def reply(self) -> tuple[str, Any]:
        try:
            body = self._replies.get(timeout=_WATCH_SECONDS)
        except queue.Empty:
            return "nothing", None
        return ("died", self._child.wait()) if body is None else pickle.loads(body)

    def _listen(self) -> None:
        try:
            with cast(IO[bytes], self._child.stdout) as pipe:
                for body in pipe_messages.bodies(pipe):
                    self._replies.put(body)
        finally:
            self._replies.put(None)
