"""The STUDY of the commands that also take a file saved from the dashboard."""

import argparse
from dataclasses import dataclass

from lapcore.cli.options import given_choices
from lapcore.inputs.study_files.files import load
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.storage.archive import SUFFIX, open_file
from lapcore.storage.workspace import Workspace


@dataclass(frozen=True)
class OpenedStudy:
    study: Study
    scenario: Scenario
    saved: Workspace | None  # its results, what-ifs and named scenarios, if it is a saved file


def open_study(options: argparse.Namespace) -> OpenedStudy:
    """Options that are given overrule those that were saved."""
    saved = open_file(options.study) if options.study.lower().endswith(SUFFIX) else None
    study, scenario = (saved.study, saved.scenario) if saved else (load(options.study), Scenario())
    return OpenedStudy(study, scenario.replace(**given_choices(options)).on(study), saved)
