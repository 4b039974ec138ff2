"""What is measured, and the target that each measurement is held against."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from benchmarks.bench import ENVIRONMENT, HERE, Bench, Outcome, Run
from lapcore.modelling.study.scenario import DEFAULT_GAP

Row: TypeAlias = Callable[[Bench], Iterator[Outcome]]

BASELINE = "baseline"
_MEMORY_MB = 2000
_GROWTH = 12  # of time and of memory, for ten times the points
_IMPORT_TIMES = 10
_HELP_SECONDS = 0.25
_MEDIANS = "8"
_ROUNDING = 1e-7


def disagreement(ours: Run, theirs: Run, gap: float = 0.0) -> str:
    """Why two runs cannot both be within `gap` of one optimum, or "" if they can."""
    if ours.error or theirs.error:
        return ours.error or ("" if theirs.timed_out else theirs.error)
    mine, other = ours.answer["objective"], theirs.answer["objective"]
    allowed = gap * ours.answer["logistics_cost"] + _ROUNDING * mine
    if abs(mine - other) > allowed or other < ours.answer["bound"] - _ROUNDING * mine:
        return f"the objective is {other:,.2f}, but lapcore's is {mine:,.2f}"
    return ""


def _baseline(bench: Bench) -> Iterator[Outcome]:
    study = bench.inputs.study("world")
    run = bench.once(sys.executable, "-m", "benchmarks.rivals.printed", study)
    fault = run.error or disagreement(bench.solve(study), run, DEFAULT_GAP)
    if not run.error:
        bench.baseline = run.seconds
    yield Outcome("B: the printed formulation, on the world", run, "B", note="same optimum", fault=fault)


def _against_baseline(bench: Bench, title: str, run: Run, times: int | None) -> Outcome:
    outcome = Outcome(title, run, target=f"B / {times}" if times else "", fault=run.error)
    if run.error:
        return outcome
    outcome = replace(outcome, note=f"gap {run.answer['gap']:.3%}")
    if run.answer["status"] != "optimal":
        return replace(outcome, fault=f"it ended at a gap of {run.answer['gap']:.3%}")
    if bench.baseline is None:
        return outcome
    faster = bench.baseline / run.seconds
    return replace(outcome, ratio=f"B / {faster:,.1f}", met=faster >= times if times else None)


def _solving(title: str, study: str, times: int, *arguments: str) -> Row:
    def row(bench: Bench) -> Iterator[Outcome]:
        yield _against_baseline(bench, title, bench.solve(bench.inputs.study(study), *arguments), times)

    return row


def _against_world(title: str, study: str, most: int, *arguments: str) -> Row:
    def row(bench: Bench) -> Iterator[Outcome]:
        world, run = (
            bench.solve(bench.inputs.study("world")),
            bench.solve(bench.inputs.study(study), *arguments),
        )
        outcome = replace(_against_baseline(bench, title, run, None), target=f"world × {most}")
        if not (outcome.fault or world.error):
            times = run.seconds / world.seconds
            outcome = replace(outcome, ratio=f"world × {times:.1f}", met=times <= most)
        yield outcome

    return row


def own_row(study: Path) -> Row:
    def row(bench: Bench) -> Iterator[Outcome]:
        yield _against_baseline(bench, study.name, bench.solve(study), None)

    return row


def _growth(bench: Bench) -> Iterator[Outcome]:
    small, large = (bench.solve(bench.inputs.study(name)) for name in ("world", "2540-points"))
    yield _against_baseline(bench, "World, ten times the points", large, 8)
    if small.error or large.error:
        return
    growth = {"time": large.seconds / small.seconds}
    if small.megabytes and large.megabytes:
        growth["memory"] = large.megabytes / small.megabytes
    yield Outcome(
        "The same, against the world",
        ratio=", ".join(f"{what} × {times:.1f}" for what, times in growth.items()),
        target=f"× {_GROWTH}, under 2 GB",
        met=max(growth.values()) <= _GROWTH and (large.megabytes or 0) < _MEMORY_MB,
    )


def _peer(title: str, tool: str, study: str, times: int | None, ours: list[str], theirs: list[str]) -> Row:
    def row(bench: Bench) -> Iterator[Outcome]:
        script = HERE / "rivals" / f"with_{tool}.py"
        # Importing it once also keeps the compiling of its modules out of its time.
        load = [str(bench.peers), "-c", f"import {script.stem}"]
        loaded = subprocess.run(load, cwd=script.parent, env=ENVIRONMENT, capture_output=True, check=False)
        if loaded.returncode:
            yield Outcome(f"{title}: {tool}", note="not installed; see --peers")
            return
        path = bench.inputs.study(study)
        run = bench.solve(path, "--gap", "0", *ours)
        rival = bench.once(bench.peers, script, path, *theirs)
        fault = disagreement(run, rival)
        yield Outcome(f"{title}: {tool}", rival, note=rival.error or "same optimum", fault=fault)
        outcome = Outcome(
            f"{title}: lapcore", run, target=f"{tool} / {times}" if times else "", fault=run.error
        )
        if not fault:
            faster = rival.seconds / run.seconds
            ratio = f"{'under ' if rival.timed_out else ''}{tool} / {faster:,.1f}"
            outcome = replace(outcome, ratio=ratio, met=faster >= times if times else None)
        yield outcome

    return row


def _importing(bench: Bench) -> Iterator[Outcome]:
    lines = bench.inputs.size(500_000, 2000)
    (large, quantity), (small, _) = bench.inputs.orders(lines), bench.inputs.orders(100)
    pandas = bench.median(sys.executable, HERE / "rivals" / "with_pandas.py", large)
    start, run = (
        bench.lapcore("import", file, "--out", file.with_suffix(""), "--json") for file in (small, large)
    )
    yield Outcome(f"{lines:,} order lines: pandas.read_csv", pandas, fault=pandas.error)
    yield Outcome("100 order lines: lapcore import (start-up)", start, fault=start.error)
    target = f"read_csv × {_IMPORT_TIMES}, under 2 GB"
    outcome = Outcome(f"{lines:,} order lines: lapcore import", run, target=target, fault=run.error)
    if pandas.error or start.error or run.error:
        yield outcome
        return
    rows, read = run.answer["rows_read"], run.answer["quantity_read"]
    times = max(run.seconds - start.seconds, 0) / pandas.answer["timings"]["read"]
    right = rows == lines and abs(read - quantity) <= _ROUNDING * quantity
    yield replace(
        outcome,
        ratio=f"read_csv × {times:.1f}",
        met=times < _IMPORT_TIMES and (run.megabytes or 0) < _MEMORY_MB,
        note=f"{run.answer['customers']:,} customers; the ratio leaves out start-up",
        fault="" if right else f"it read {read:,.3f} in {rows:,} rows, but the file has {quantity:,.3f}",
    )


def _help(bench: Bench) -> Iterator[Outcome]:
    python, run = bench.median(sys.executable, "-c", "pass"), bench.lapcore("--help")
    ratio, met = f"Python's start × {run.seconds / python.seconds:.1f}", run.seconds < _HELP_SECONDS
    yield Outcome("lapcore --help", run, ratio, f"{_HELP_SECONDS} s", met, fault=run.error)


_ONE_PERCENT = ("--gap", "0.01")
_BY_AREA = ("--cluster", "area", *_ONE_PERCENT)
ROWS: dict[str, Row] = {
    BASELINE: _baseline,
    "world": _solving("World, dated", "world", 50),
    "repeating": _solving("World, repeating", "repeating", 50),
    "open-closed": _solving("World, open-closed", "world", 25, "--model", "open-closed"),
    "two-families": _solving("World, two families", "two-families", 25, "--model", "mcmp2s"),
    "stock-and-tariffs": _against_world(
        "World, safety stock and tariffs, to 0.1%", "stock-and-tariffs", 4, "--gap", "0.001"
    ),
    "pooling": _against_world("88 cities, each with a square root", "pooling", 15),
    "50-sites": _solving("World, 50 sites", "50-sites", 8),
    "2540-points": _growth,
    "100-sites": _solving("100 sites, 1,000 customers, gap 0", "100-sites", 8, "--gap", "0"),
    "unclustered": _solving("Example, unclustered, to 1%", "example", 15, *_ONE_PERCENT),
    "fixed": _solving(
        "Example by area, fixed sourcing, to 1%", "example", 15, "--sourcing", "fixed", *_BY_AREA
    ),
    "tight": _solving("Example by area, tight sites, to 1%", "tight", 15, *_BY_AREA),
    "spopt": _peer("p-median", "spopt", "p-median", 3, ["--open-rdcs", _MEDIANS], [_MEDIANS]),
    "scoptimize": _peer("Capacitated", "scoptimize", "capacitated", None, ["--sourcing", "split"], []),
    "import": _importing,
    "help": _help,
}
