"""Running and measuring processes, and what a measurement comes to."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.inputs import Inputs

HERE = Path(__file__).parent
# An installed program has its bytecode, and does not compile its modules at every start.
ENVIRONMENT = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


@dataclass(frozen=True)
class Run:
    """One process from start to exit. `answer` is the JSON that it printed, and `error` why it failed."""

    seconds: float
    cpu_seconds: float | None = None
    megabytes: float | None = None
    answer: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    timed_out: bool = False


@dataclass(frozen=True)
class Outcome:
    """A line of the report. `met` is None where there is no target, or nothing to hold it against."""

    title: str
    run: Run | None = None
    ratio: str = ""
    target: str = ""
    met: bool | None = None
    note: str = ""
    fault: str = ""


@dataclass
class Bench:
    """`baseline` is B in seconds, once it is known."""

    inputs: Inputs
    repeats: int
    timeout: float
    peers: Path
    baseline: float | None = None
    _runs: dict[tuple[str, ...], Run] = field(default_factory=dict)

    def lapcore(self, *arguments: str | Path) -> Run:
        return self.median(sys.executable, "-m", "lapcore", *arguments)

    def solve(self, study: Path, *arguments: str) -> Run:
        return self.lapcore("solve", study, *arguments, "--json")

    def median(self, *command: str | Path) -> Run:
        """The middle one of several runs. A command that two rows need is measured for the first only."""
        words = tuple(map(str, command))
        if words not in self._runs:
            runs = [self.once(*words)]
            while len(runs) < self.repeats and not runs[-1].error:
                runs.append(self.once(*words))
            middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
            self._runs[words] = runs[-1] if runs[-1].error else middle
        return self._runs[words]

    def once(self, *command: str | Path) -> Run:
        print("Running", *command[1:], file=sys.stderr)
        meter = [sys.executable, "-S", HERE / "meter.py", str(self.timeout), *command]
        done = subprocess.run(
            meter, cwd=HERE.parent, env=ENVIRONMENT, capture_output=True, errors="replace", check=True
        )
        measured = json.loads(done.stdout)
        output, status = measured.pop("output"), measured.pop("status")
        if status and measured["seconds"] >= self.timeout:
            return Run(**measured, error=f"stopped after {self.timeout:g} s", timed_out=True)
        answer = json.loads(output) if output.startswith("{") else {}
        if status:
            why = answer.get("problems") or done.stderr.splitlines()[-1:]
            return Run(**measured, error=" ".join([f"exit status {status}:", *why[:1]]))
        return Run(**measured, answer=answer)
