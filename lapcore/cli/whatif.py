"""`lapcore whatif ANALYSIS`: the analyses of the What-if page."""

import argparse
import json
from pathlib import Path

from lapcore.analysis.what_if import ANALYSES
from lapcore.cli.options import Commands, add_json, add_overruling_scenario, add_study, protect_study
from lapcore.cli.output import print_json
from lapcore.cli.sweep import add_scheduler, exit_status, factors, show_progress
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError, Problem

_DRIVERS = {"demand": "demand", "freight": "freight", "fixed_cost": "fixed-cost"}


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "whatif",
        help="scenarios, sensitivity, regret, new sites and other analyses",
        description="Question the best network. STUDY may also be a .lapcore file from the dashboard.",
    )
    analyses = parser.add_subparsers(title="analyses", metavar="ANALYSIS", dest="analysis", required=True)
    parsers = {
        name: analyses.add_parser(name, help=text, description=text) for name, text in ANALYSES.items()
    }
    for each in parsers.values():
        add_study(each)
    _add_own_options(parsers)
    for each in parsers.values():
        add_overruling_scenario(each)
        add_scheduler(each)
        each.add_argument("--out", metavar="FILE.xlsx", help="also write the tables to this workbook")
        add_json(each)
    parser.set_defaults(run=run)


def _add_own_options(parsers: dict[str, argparse.ArgumentParser]) -> None:
    """Each is stored under the name of the analysis's option, and as None if it is not given."""
    for name in ("scenarios", "regret"):
        text = 'a JSON list such as [{"name": "Growth", "demand_factor": 1.1}]: changes to the options below'
        parsers[name].add_argument("--scenarios", metavar="FILE.json", help=text)
    for name in ("sensitivity", "regret"):
        for option, flag in _DRIVERS.items():
            text = "such as 0.9,1.1. With any of these three, the inputs that are not named do not vary"
            parsers[name].add_argument(
                f"--{flag}-factors", dest=option, type=factors, metavar="X,Y,...", help=text
            )
    parsers["sensitivity"].add_argument(
        "--no-flips",
        dest="find_flips",
        action="store_false",
        help="do not narrow down where the network changes",
    )
    add = parsers["new-sites"].add_argument
    add(
        "--count",
        type=int,
        metavar="N",
        help="candidates at the heaviest barycentres (default: 4, or 0 with --city)",
    )
    add(
        "--city", dest="cities", action="append", metavar="NAME", help="a candidate in this city (repeatable)"
    )
    add("--like", metavar="SITE", help="take costs and rates from this site (default: the nearest RDC)")
    parsers["site-count"].add_argument(
        "--counts", type=factors, metavar="N,M,...", help="the numbers of RDCs to try"
    )
    parsers["overrule"].add_argument(
        "--site", dest="sites", action="append", metavar="SITE", help="only this site (repeatable)"
    )
    add = parsers["baseline"].add_argument
    add("--spend", type=float, metavar="AMOUNT", help="what logistics really cost over the horizon")
    add("--fitted-rates", action="store_true", help="cost all columns with the rates fitted to freight paid")
    add(
        "--unclustered", action="store_true", help="cost the original customers, even if the base merges them"
    )


def run(options: argparse.Namespace) -> int:
    from lapcore.analysis.what_if.catalogue import options_of
    from lapcore.cli.opened_study import open_study
    from lapcore.inputs.spreadsheets.write import workbook_bytes, write_atomic
    from lapcore.jobs.what_if import what_if

    if options.out and not options.out.lower().endswith(".xlsx"):
        raise InputError(Problem(f"'{options.out}' is not a workbook.", "End its name in .xlsx."))
    protect_study(options.study, options.out)
    opened = open_study(options)
    study, base = opened.study, opened.scenario
    known = options_of(options.analysis)
    given = {name: value for name in known if (value := getattr(options, name)) is not None}
    if "scenarios" in known:
        given["scenarios"] = [
            *(opened.saved.scenarios.values() if opened.saved else ()),
            *(_read_scenarios(options.scenarios, base) if options.scenarios else ()),
        ]
    answer = what_if(
        study, options.analysis, base, scheduler=options.scheduler, on_progress=show_progress, **given
    )
    if options.json:
        print_json(answer.summary())
    else:
        print(answer)
    if options.out and answer.tables:
        write_atomic(Path(options.out), workbook_bytes({table.title: table.rows for table in answer.tables}))
    return exit_status(list(answer.results.values()))


def _read_scenarios(path: str, base: Scenario) -> list[Scenario]:
    remedy = 'Write a list of changes, such as [{"name": "Growth", "demand_factor": 1.1}].'
    try:
        listed = json.loads(Path(path).read_bytes())
    except ValueError as error:
        raise InputError(Problem(f"It is not JSON: {error}.", remedy, path)) from error
    if not isinstance(listed, list) or not all(isinstance(changes, dict) for changes in listed):
        raise InputError(Problem("It is not a list of scenarios.", remedy, path))
    return [Scenario.from_dict(base.to_dict() | changes) for changes in listed]
