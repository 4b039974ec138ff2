"""Time lapcore against the paper's printed formulation, open tools and pandas, and print a Markdown report.

Exit status 1 means that a run failed or that two answers disagree. A missed target is only reported.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.bench import Bench
from benchmarks.inputs import SUPPLIED, Inputs
from benchmarks.report import markdown
from benchmarks.rows import BASELINE, ROWS, own_row


def main(arguments: Sequence[str] | None = None) -> int:
    options = _options(arguments)
    names = options.only or ([BASELINE] if options.study else list(ROWS))
    rows = [row for name, row in ROWS.items() if name in names]
    if options.baseline:
        rows = [row for row in rows if row is not ROWS[BASELINE]]
    rows += map(own_row, options.study)
    with TemporaryDirectory(prefix="lapcore-benchmark-") as folder:
        inputs = Inputs(Path(folder), options.cases, options.tiny)
        bench = Bench(inputs, options.repeats, options.timeout, options.peers, options.baseline)
        outcomes = [outcome for row in rows for outcome in row(bench)]
    print(markdown(outcomes, bench))
    return int(any(outcome.fault for outcome in outcomes))


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", action="extend", choices=ROWS, metavar="ROW", help=f"of: {', '.join(ROWS)}")
    add("--baseline", type=_positive, metavar="SECONDS", help="a known B, which saves the minutes it takes")
    add("--cases", type=_existing, metavar="FOLDER", help=f"use its studies: {', '.join(SUPPLIED.values())}")
    add("--study", type=_existing, action="append", default=[], help="time this study (repeatable)")
    add(
        "--peers",
        type=_existing,
        default=Path(sys.executable),
        metavar="PYTHON",
        help="a Python that has run: pip install spopt scoptimize 'type_enforced<2' highspy",
    )
    add("--repeats", type=int, default=3, help="runs of lapcore, of which the median counts (default: 3)")
    add("--timeout", type=_positive, default=1800, metavar="SECONDS", help="for one run (default: 1800)")
    add("--tiny", action="store_true", help="shrink the generated inputs, to try the benchmark itself")
    options = parser.parse_args(arguments)
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if options.cases and not any((options.cases / name).exists() for name in SUPPLIED.values()):
        parser.error(f"{options.cases} holds none of: {', '.join(SUPPLIED.values())}")
    return options


def _positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return float(text)


def _existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    # Not resolved: a virtual environment's Python is a link, and works only under its own name.
    return Path(text).absolute()


if __name__ == "__main__":
    sys.exit(main())
