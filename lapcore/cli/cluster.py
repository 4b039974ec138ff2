"""`lapcore cluster`."""

import argparse

from lapcore.cli.options import Commands, add_study, protect_study
from lapcore.cli.output import DONE


def register(commands: Commands) -> None:
    parser = commands.add_parser("cluster", help="merge customers into points of demand at barycentres")
    add_study(parser)
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument("--by", choices=["area"], help="use the customers' own areas")
    how.add_argument("--clusters", type=int, metavar="N", help="make this many areas, weighted by demand")
    parser.add_argument(
        "--out", metavar="STUDY2", required=True, help="the new study: .xlsx, .zip, or a CSV folder"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from lapcore.inputs.study_files.files import load, save
    from lapcore.modelling.study.clustering import cluster

    protect_study(options.study, options.out)
    study = load(options.study)
    clustered = cluster(study, options.by or options.clusters)
    save(clustered, options.out)
    print(
        f"{len(study.customers):,} customers are now {len(clustered.customers):,} points of demand, in "
        f"{options.out}."
    )
    return DONE
