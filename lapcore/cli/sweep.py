"""`lapcore sweep`: one solve for each value of one input."""

import argparse
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lapcore.cli.options import Commands, add_json, add_scenario, add_study, scenario_of
from lapcore.cli.output import DONE, INFEASIBLE, NO_PLAN, print_json

if TYPE_CHECKING:
    from lapcore.modelling.plan.result import Result

_SETTINGS = {
    "service_level": "or these, such as 90,95,99",
    "co2_price": "or these, for each kg, such as 0,0.05,0.1",
    "co2_cap": "or these, in kg, such as none,90000,80000",
}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "sweep",
        help="solve once for each demand factor, service level, or CO2 price or cap",
        description="Solve for each value, on all cores. An infeasible run is a row with its reason.",
    )
    add_study(parser)
    varied = parser.add_mutually_exclusive_group(required=True)
    varied.add_argument("--demand-factors", type=factors, metavar="X,Y,...", help="such as 0.95,1,1.05")
    for field, text in _SETTINGS.items():
        varied.add_argument(f"--{field.replace('_', '-')}s", metavar="X,Y,...", help=text)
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
    field = next((field for field in _SETTINGS if getattr(options, f"{field}s") is not None), "demand_factor")
    if field == "demand_factor":
        scenarios = [base.replace(demand_factor=base.demand_factor * each) for each in options.demand_factors]
    else:  # each value is read as the flag for one is
        typed = [{**vars(options), field: text} for text in getattr(options, f"{field}s").split(",")]
        scenarios = [scenario_of(argparse.Namespace(**flags)) for flags in typed]
    study = load(options.study)
    runs = [(study, scenario) for scenario in scenarios]
    results = solve_batch(runs, scheduler=options.scheduler, on_progress=show_progress)
    refuse_bad_input(results)
    if options.json:
        inputs = [{name: getattr(each, name) for name in ("demand_factor", field)} for each in scenarios]
        print_json({"runs": [given | r.summary() for given, r in zip(inputs, results, strict=True)]})
    else:
        print(sweep_table(study, results, field))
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
