"""The what-ifs that go into a report, and why others do not."""

from lapcore.analysis.what_if import TITLES
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.wording import listing
from lapcore.problems import InputError
from lapcore.storage import what_if_live
from lapcore.storage.what_if_saved import Record, saved_record
from lapcore.views.exhibits import what_if
from lapcore.views.exhibits.exhibit import Exhibit
from pages.parts.frame import state


def exhibits(scenario: Scenario) -> list[Exhibit]:
    workspace = state.workspace()
    assert workspace
    records = [found for found in _sorted_out(scenario) if isinstance(found, Record)]
    answers = [record.answer_for(workspace, scenario) for record in records]
    return [exhibit for answer in answers for exhibit in what_if.exhibits(answer)]


def left_out(scenario: Scenario) -> list[str]:
    return [found for found in _sorted_out(scenario) if isinstance(found, str)]


def _sorted_out(scenario: Scenario) -> list[Record | str]:
    """For each analysis that was asked for: its record, or a sentence that says why it is left out."""
    workspace, found = state.workspace(), list[Record | str]()
    elsewhere = []
    if workspace is None:
        return found
    for analysis, title in TITLES.items():
        try:
            inquiry = what_if_live.unanswered(workspace, analysis)
            record = saved_record(workspace, analysis)
        except InputError as error:
            found.append(f"{title} is left out. {error}")
            continue
        if record and (change := record.question.outdated_by(workspace)):
            found.append(f"{title} is left out: {change} since it was run.")
        elif record and not record.concerns(scenario):
            elsewhere.append(title)
        elif record:
            found.append(record)
        elif inquiry:
            found.append(
                f"{title} is left out: it {'is still running' if inquiry.running else 'has no answer'}."
            )
    if elsewhere:
        found.append(f"Run on another scenario, and so left out: {listing(elsewhere, len(elsewhere))}.")
    return found
