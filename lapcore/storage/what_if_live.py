"""The what-ifs that a server is working on. Each has a thread, so it goes on whatever the browser does."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from weakref import WeakKeyDictionary

from lapcore.analysis.what_if.answer import Run
from lapcore.analysis.what_if.catalogue import analyse
from lapcore.jobs.settings import Limits
from lapcore.jobs.what_if import refuse_bad_input
from lapcore.modelling.plan.result import Result, fingerprint
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem
from lapcore.storage import runs as solving
from lapcore.storage.cache import Cache
from lapcore.storage.what_if_saved import (
    Record,
    WhatIfQuestion,
    open_question,
    save_record,
    set_open_question,
)
from lapcore.storage.workspace import Workspace

_POLL_SECONDS = 0.1
_FAULT = Problem("This analysis ran into a fault in lapcore.", "The details are in the server's log.")


class _UnfinishedError(Exception):
    """The user has stopped the solves, or the server stopped before they were done."""


@dataclass(eq=False)
class Inquiry:
    """Once `ended`, it has a record or problems, or neither if it did not get to the end."""

    question: WhatIfQuestion
    stage: int = 0  # later stages follow up on what earlier ones found
    done: int = 0
    total: int = 0  # of the runs known so far
    record: Record | None = None
    problems: tuple[Problem, ...] = ()
    cut_short: set[str] = field(default_factory=set)  # runs that are to count with the plan that they have
    stopping: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def running(self) -> bool:
        return not self.ended.is_set()


_inquiries: WeakKeyDictionary[Cache, dict[tuple[str, str], Inquiry]] = WeakKeyDictionary()


def ask(workspace: Workspace, question: WhatIfQuestion, limits: Limits) -> Inquiry:
    """Start an analysis. Runs that are solved already are not solved again."""
    set_open_question(workspace, question.analysis, question)
    known, key, inquiry = _known(workspace), (workspace.id, question.analysis), Inquiry(question)
    if earlier := known.get(key):
        earlier.stopping.set()
    known[key] = inquiry
    arguments = (inquiry, workspace, workspace.study, partial(_solve, inquiry, workspace, limits))
    threading.Thread(target=_work_out, args=arguments, name="lapcore-what-if", daemon=True).start()
    return inquiry


def unanswered(workspace: Workspace, analysis: str) -> Inquiry | None:
    """The inquiry that is running or came to nothing. One that has its answer is saved, and gives None.

    The saving is done here, for a tab, because a save from a thread would look like another tab's change.
    """
    question, known, key = open_question(workspace, analysis), _known(workspace), (workspace.id, analysis)
    if question is None:
        return None
    inquiry = known.get(key)
    if inquiry is None or inquiry.question != question:
        # An earlier server may have solved every run, with nobody there to collect the answer.
        inquiry = Inquiry(question)
        if question.outdated_by(workspace):
            inquiry.ended.set()
        else:
            _work_out(inquiry, workspace, workspace.study, partial(_require_solved, workspace))
        known[key] = inquiry
    if inquiry.running or inquiry.record is None:
        return inquiry
    save_record(workspace, inquiry.record)
    set_open_question(workspace, analysis, None)
    known.pop(key, None)
    return None


def under_way(workspace: Workspace) -> list[Inquiry]:
    mine = [inquiry for (study, _), inquiry in list(_known(workspace).items()) if study == workspace.id]
    return [inquiry for inquiry in mine if inquiry.running]


def stop(workspace: Workspace) -> None:
    """Stop the study's analyses and solves. What is solved stays, for the next attempt."""
    for inquiry in under_way(workspace):
        inquiry.stopping.set()
    solving.stop(workspace)


def cut_short(workspace: Workspace, fingerprints: set[str]) -> None:
    """End these runs with their best plans, and let the analyses go on."""
    for inquiry in under_way(workspace):
        inquiry.cut_short |= fingerprints
    for job, solvers in list(workspace.store.cache.batches.get(workspace.id, [])):
        if job.fingerprint in fingerprints:
            solvers.stop([job])


def _known(workspace: Workspace) -> dict[tuple[str, str], Inquiry]:
    with workspace.store.cache.lock:
        return _inquiries.setdefault(workspace.store.cache, {})


def _work_out(
    inquiry: Inquiry, workspace: Workspace, study: Study, solve: Callable[[list[Run]], None]
) -> None:
    def solve_all(runs: list[Run]) -> list[Result]:
        inquiry.stage += 1
        solve(runs)
        results = [result for study, scenario in runs if (result := workspace.result(scenario, study))]
        if len(results) < len(runs):
            raise _UnfinishedError
        if inquiry.stage == 1:
            refuse_bad_input(results)
        return results

    question = inquiry.question
    try:
        answer = analyse(study, question.analysis, question.base, question.arguments, solve_all)
        inquiry.record = Record.of(study, question, answer)
    except _UnfinishedError:
        pass
    except InputError as error:
        inquiry.problems = error.problems
    except Exception:
        logging.getLogger(__name__).exception("A fault in the what-if %s", question.analysis)
        inquiry.problems = (_FAULT,)
    finally:
        inquiry.ended.set()


def _solve(inquiry: Inquiry, workspace: Workspace, limits: Limits, runs: list[Run]) -> None:
    """New runs start first, since reading and auditing the saved ones takes a while too."""
    wanted, result_store = {fingerprint(*run): run for run in runs}, workspace.result_store
    saved = {
        key: run
        for key, run in wanted.items()
        if result_store.key(*run).scenario in result_store.attempted(run[0])
    }
    inquiry.total += len(wanted)
    _going(inquiry, workspace, set())
    solving.start(workspace, [run for key, run in wanted.items() if key not in saved], limits)
    waiting, unread = wanted.keys() - saved.keys(), len(saved)
    for study, scenario in saved.values():
        workspace.result(scenario, study)
        waiting, unread = _going(inquiry, workspace, waiting), unread - 1
        inquiry.done = inquiry.total - len(waiting) - unread
    if saved:
        solving.start(workspace, saved.values(), limits)  # those that failed or were cut short
        waiting |= {run.fingerprint for run in solving.progress(workspace) if run.state != "done"} & set(
            saved
        )
    while waiting := _going(inquiry, workspace, waiting):
        inquiry.done = inquiry.total - len(waiting)
        time.sleep(_POLL_SECONDS)
    inquiry.done = inquiry.total


def _going(inquiry: Inquiry, workspace: Workspace, keys: set[str]) -> set[str]:
    """Those of the runs that have not ended. A Stop on any page ends the analysis."""
    latest = {run.fingerprint: run for run in solving.progress(workspace) if run.fingerprint in keys}
    stopped = {key for key, run in latest.items() if run.stopped}
    if inquiry.stopping.is_set() or stopped - inquiry.cut_short:
        raise _UnfinishedError
    return {key for key, run in latest.items() if run.state != "done"}


def _require_solved(workspace: Workspace, runs: list[Run]) -> None:
    for study, scenario in runs:
        result = workspace.result(scenario, study)
        if result is None or result.status not in ("optimal", "infeasible"):
            raise _UnfinishedError
