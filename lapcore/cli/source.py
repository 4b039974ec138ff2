"""The STUDY of the commands that also take a file saved from the dashboard."""

import argparse
from dataclasses import dataclass

from lapcore.cli.options import given_choices
from lapcore.runtime.archive import SUFFIX, open_file
from lapcore.runtime.workspace import Workspace
from lapcore.study.files import load
from lapcore.study.scenario import Scenario
from lapcore.study.study import Study


@dataclass(frozen=True)
class Source:
    study: Study
    scenario: Scenario
    saved: Workspace | None  # its results, what-ifs and named scenarios, if it is a saved file


def open_source(options: argparse.Namespace) -> Source:
    """Options that are given overrule those that were saved."""
    saved = open_file(options.study) if options.study.lower().endswith(SUFFIX) else None
    study, scenario = (saved.study, saved.scenario) if saved else (load(options.study), Scenario())
    return Source(study, scenario.replace(**given_choices(options)), saved)
