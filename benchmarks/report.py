"""The outcomes as Markdown, with the machine that they were measured on."""

import os
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.bench import Bench, Outcome

_STEPS = ("read", "build", "solve", "audit")
_FIGURES = ("Wall", "CPU", *map(str.capitalize, _STEPS), "Peak MB")


def markdown(outcomes: Sequence[Outcome], bench: Bench) -> str:
    header = ["Run", *_FIGURES, "Ratio", "Target", "Result"]
    rule = ["---", *["--:"] * len(_FIGURES), "---", "---", "---"]
    table = [f"| {' | '.join(cells)} |" for cells in (header, rule, *map(_cells, outcomes))]
    return "\n".join([*table, "", _method(bench), "", _machine()])


def _cells(outcome: Outcome) -> list[str]:
    figures = [""] * len(_FIGURES)
    if run := outcome.run:
        seconds = [run.seconds, run.cpu_seconds, *map(run.answer.get("timings", {}).get, _STEPS)]
        figures = ["" if value is None else f"{value:.2f}" for value in seconds]
        figures.append(f"{run.megabytes:,.0f}" if run.megabytes else "")
    verdict = {True: "met", False: "**missed**", None: ""}[outcome.met]
    result = (
        f"**failed**: {outcome.fault}" if outcome.fault else "; ".join(filter(None, (verdict, outcome.note)))
    )
    return [
        text.replace("|", r"\|") for text in (outcome.title, *figures, outcome.ratio, outcome.target, result)
    ]


def _method(bench: Bench) -> str:
    sentences = [
        "Times are in seconds. Wall and CPU are those of the whole process, with Python's start and imports."
    ]
    if bench.repeats > 1:
        sentences.append(
            f"lapcore and pandas show the median of {bench.repeats} runs, and the others one run."
        )
    if bench.baseline:
        sentences.append(f"B is {bench.baseline:,.1f} s.")
    if bench.inputs.supplied:
        sentences.append(f"These studies were given with --cases: {', '.join(bench.inputs.supplied)}.")
    if bench.inputs.tiny:
        sentences.append("The inputs are tiny, so the ratios mean nothing.")
    return " ".join(sentences)


def _machine() -> str:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    parts = [_processor(), f"{cores} cores"]
    if hasattr(os, "sysconf"):
        parts.append(f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GB")
    packages = ", ".join(f"{name} {version(name)}" for name in ("Pyomo", "highspy", "pandas"))
    return (
        f"Hardware: {', '.join(parts)}. {platform.system()}, Python {platform.python_version()}, {packages}."
    )


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text(encoding="utf-8")) if info.exists() else None
    return named[1] if named else platform.processor() or platform.machine()
