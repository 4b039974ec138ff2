"""`lapcore lanes`."""

import argparse
import sys
from pathlib import Path

from lapcore.cli.options import Commands, add_study, protect_study
from lapcore.cli.output import DONE
from lapcore.modelling.study.presets import MODELS
from lapcore.problems import InputError, Problem


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "lanes",
        help="list every lane, with its distance, cost and days",
        description="List every lane, and how its cost was reached. With --model, only that model's lanes.",
    )
    add_study(parser)
    parser.add_argument("--out", metavar="FILE", required=True, help="a name that ends in .csv or .xlsx")
    parser.add_argument("--model", choices=MODELS, help="only this model's lanes (default: all)")
    parser.add_argument("--by-family", action="store_true", help="each family's own costs, not their average")
    parser.add_argument(
        "--cluster",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="area|N",
        help="merge customers first: by area, or into N automatic areas",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from lapcore.analysis.lane_costs import LaneCosts
    from lapcore.inputs.spreadsheets.write import SHEET_ROWS, csv_bytes, workbook_bytes, write_atomic
    from lapcore.inputs.study_files.files import load
    from lapcore.inputs.study_files.headers import table_named
    from lapcore.modelling.study.changes import apply_scenario
    from lapcore.modelling.study.scenario import Scenario
    from lapcore.modelling.wording import counted

    out, kind = options.out, Path(options.out).suffix.lower()
    if kind not in (".csv", ".xlsx"):
        raise InputError(Problem("The lanes are written as CSV or Excel.", "End it in .csv or .xlsx.", out))
    protect_study(options.study, out)
    if Path(out).resolve().parent == Path(options.study).resolve() and table_named(Path(out).stem):
        cause = "In the study's folder, a file of that name is one of the study's own tables."
        raise InputError(Problem(cause, "Write it to another folder.", out))
    scenario = Scenario(by_family=options.by_family, cluster=options.cluster)
    scenario = scenario.replace(model=options.model) if options.model else scenario
    costs = LaneCosts.of(
        apply_scenario(load(options.study), scenario), scenario, every_lane=not options.model
    )
    rows = costs.table()
    if kind == ".xlsx" and len(rows) >= SHEET_ROWS:
        cause = f"There are {len(rows):,} lanes, and an Excel sheet holds {SHEET_ROWS - 1:,}."
        raise InputError(Problem(cause, "End the name in .csv, or use --cluster.", out))
    write_atomic(out, csv_bytes(rows) if kind == ".csv" else workbook_bytes({"lanes": rows}))
    for note in costs.notes():
        print(f"Note: {note}", file=sys.stderr)
    print(f"{counted(len(rows), 'lane')} written to {out}.")
    return DONE
