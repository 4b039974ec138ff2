"""`lapcore sweep`: one solve for each demand factor."""

import argparse
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lapcore.cli.options import Commands, add_json, add_scenario, add_study, scenario_of
from lapcore.cli.output import DONE, INFEASIBLE, NO_PLAN, print_json

if TYPE_CHECKING:
    from lapcore.modelling.plan.result import Result


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "sweep",
        help="solve once for each demand factor",
        description="Solve for each demand factor, on all cores. An infeasible run is a row with its reason.",
    )
    add_study(parser)
    parser.add_argument(
        "--demand-factors", type=factors, required=True, metavar="X,Y,...", help="such as 0.95,1,1.05"
    )
    parser.add_argument("--as-is", action="store_true", help="keep today's sites in every run")
    add_scenario(parser)
    add_scheduler(parser)
    add_json(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from lapcore.analysis.what_if.sweep import sweep_table
    from lapcore.inputs.study_files.files import load
    from lapcore.jobs.batch import solve_batch
    from lapcore.jobs.what_if import refuse_bad_input

    base = scenario_of(options)
    scenarios = [base.replace(demand_factor=base.demand_factor * factor) for factor in options.demand_factors]
    study = load(options.study)
    runs = [(study, scenario) for scenario in scenarios]
    results = solve_batch(runs, scheduler=options.scheduler, on_progress=show_progress)
    refuse_bad_input(results)
    if options.json:
        print_json({"runs": [{"demand_factor": r.scenario.demand_factor, **r.summary()} for r in results]})
    else:
        print(sweep_table(study, results))
    return exit_status(results)


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="solve on this Dask cluster, not on this machine"
    )


def factors(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a list of factors. Write them as in 0.95,1,1.05."
        ) from None


def show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\rSolved {done} of {total}", end="\n" if done == total else "", file=sys.stderr, flush=True)
    elif done:
        print(f"Solved {done} of {total}", file=sys.stderr)


def exit_status(results: Sequence["Result"]) -> int:
    """An infeasible run is an answer, unless all are. A failed run leaves a hole, and scripts should know."""
    statuses = {result.status for result in results}
    if "no_plan" in statuses:
        return NO_PLAN
    return INFEASIBLE if statuses == {"infeasible"} else DONE
