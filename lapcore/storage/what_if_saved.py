"""What was asked on the What-if page and what came out, as documents of a saved study.

An answer is saved whole, apart from its plans, so it can be shown at once after a restart, and still be
shown, as out of date, once the study has changed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.analysis.what_if import ANALYSES
from lapcore.analysis.what_if.answer import Answer
from lapcore.analysis.what_if.catalogue import options_of
from lapcore.analysis.what_if.new_sites import TOGETHER
from lapcore.analysis.what_if.sensitivity import BASE
from lapcore.jobs.codec import stored_scenario
from lapcore.modelling.plan.result import fingerprint
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem
from lapcore.storage.workspace import Workspace

VERSION = 3
_DAMAGE = (KeyError, TypeError, ValueError, AttributeError)


@dataclass(frozen=True)
class WhatIfQuestion:
    """An analysis with everything that its answer depends on."""

    analysis: str
    options: Mapping[str, Any]  # as JSON holds them
    tables: str  # the study's fingerprint, but for its name
    base: Scenario  # with the name of the scenario that it is, or none for the main one
    scenarios: tuple[Scenario, ...] = ()

    @classmethod
    def of(cls, workspace: Workspace, analysis: str, options: Mapping[str, Any], around: str = "") -> Self:
        named = workspace.scenarios
        base = named.pop(around, workspace.scenario)
        others = tuple(named.values()) if "scenarios" in options_of(analysis) else ()
        return cls(analysis, dict(options), _contents(workspace.study), base, others)

    @property
    def arguments(self) -> dict[str, Any]:
        return {**self.options, **({"scenarios": self.scenarios} if self.scenarios else {})}

    def outdated_by(self, workspace: Workspace) -> str:
        """What has changed since it was asked, or "" if nothing has."""
        now = self.of(workspace, self.analysis, self.options, self.base.name)
        if now.tables != self.tables:
            return "the study's data has changed"
        if now.base != self.base:
            return f"{_called(self.base)} has changed"
        return "" if now.scenarios == self.scenarios else "the scenarios have changed"

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            "options": dict(self.options),
            "tables": self.tables,
            "base": self.base.to_dict(),
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
        }

    @classmethod
    def from_dict(cls, analysis: str, stored: Mapping[str, Any]) -> Self:
        others = tuple(map(stored_scenario, stored["scenarios"]))
        base = stored_scenario(stored["base"])
        return cls(analysis, dict(stored["options"]), str(stored["tables"]), base, others)


@dataclass(frozen=True, eq=False)
class Record:
    """A question with its answer. The answer has no `results`: `runs` says where to find them."""

    question: WhatIfQuestion
    answer: Answer
    runs: Mapping[str, Scenario] = field(default_factory=dict)  # those with a plan, on the study itself

    @classmethod
    def of(cls, study: Study, question: WhatIfQuestion, answer: Answer) -> Self:
        runs = {
            name: result.scenario.replace(name=name)
            for name, result in answer.results.items()
            if result.plan is not None and result.fingerprint == fingerprint(study, result.scenario)
        }
        return cls(question, replace(answer, results={}), runs)

    def concerns(self, scenario: Scenario) -> bool:
        """Whether it belongs in a report on that scenario."""
        involved = (self.question.base, *self.question.scenarios, *self.runs.values())
        return any(each.replace(name=scenario.name) == scenario for each in involved)

    def with_plans(self, workspace: Workspace) -> Answer:
        """The answer with the results that its maps show. The others are not read."""
        mapped = (BASE, TOGETHER) if self.question.analysis == "new-sites" else ()
        found = {name: workspace.result(self.runs[name]) for name in mapped if name in self.runs}
        return replace(self.answer, results={name: result for name, result in found.items() if result})

    def answer_for(self, workspace: Workspace, scenario: Scenario) -> Answer:
        """As it stands in a report on that scenario, which its base need not be."""
        answer, base = self.with_plans(workspace), self.question.base
        if base.replace(name=scenario.name) == scenario:
            return answer
        said = f"The base here is {_called(base)}, not this report's TO-BE."
        return replace(answer, caveats=[said, *answer.caveats])

    def to_dict(self) -> dict[str, Any]:
        answer = self.answer
        return self.question.to_dict() | {
            "finding": answer.finding,
            "details": list(answer.details),
            "caveats": list(answer.caveats),
            "units": [answer.units.currency, answer.units.unit],
            "shown": [
                [t.title, _columns(t.rows), dict(t.formats), t.note, list(t.strong), list(t.row_formats)]
                for t in (table.shown for table in answer.tables)
            ],
            "series": {name: [rows.index.tolist(), _columns(rows)] for name, rows in answer.series.items()},
            "runs": [scenario.to_dict() for scenario in self.runs.values()],
        }

    @classmethod
    def from_dict(cls, analysis: str, stored: Mapping[str, Any]) -> Self:
        answer = Answer(
            analysis=analysis,
            finding=str(stored["finding"]),
            details=list(map(str, stored["details"])),
            caveats=list(map(str, stored["caveats"])),
            units=Units(*stored["units"]),
            tables=[DisplayTable(title, _frame(columns), *rest) for title, columns, *rest in stored["shown"]],
            series={name: _frame(columns, index) for name, (index, columns) in stored["series"].items()},
        )
        runs = {scenario.name: scenario for scenario in map(stored_scenario, stored["runs"])}
        return cls(WhatIfQuestion.from_dict(analysis, stored), answer, runs)


def saved_record(workspace: Workspace, analysis: str) -> Record | None:
    return _read(workspace, f"what-if/{analysis}", analysis, Record)


def save_record(workspace: Workspace, record: Record) -> None:
    workspace.set_document(f"what-if/{record.question.analysis}", record.to_dict())


def forget_record(workspace: Workspace, analysis: str) -> None:
    workspace.set_document(f"what-if/{analysis}", None)


def open_question(workspace: Workspace, analysis: str) -> WhatIfQuestion | None:
    """The one that was asked last, if its answer has not been saved."""
    return _read(workspace, f"what-if/{analysis}/asked", analysis, WhatIfQuestion)


def set_open_question(workspace: Workspace, analysis: str, question: WhatIfQuestion | None) -> None:
    workspace.set_document(f"what-if/{analysis}/asked", question and question.to_dict())


def current_answers(workspace: Workspace, scenario: Scenario) -> list[Answer]:
    """The saved answers that are up to date, and belong in a report on the scenario."""
    scenario = scenario.on(workspace.study)
    records = filter(None, (saved_record(workspace, analysis) for analysis in ANALYSES))
    return [
        r.answer_for(workspace, scenario)
        for r in records
        if not r.question.outdated_by(workspace) and r.concerns(scenario)
    ]


def _read(workspace: Workspace, name: str, analysis: str, kind: type[WhatIfQuestion] | type[Record]) -> Any:
    """A damaged document counts as none: running the analysis again replaces it."""
    stored = workspace.document(name)
    if isinstance(stored, dict) and isinstance(stored.get("version"), int) and stored["version"] > VERSION:
        cause = f"The what-if '{analysis}' was saved by a newer version of lapcore."
        raise InputError(Problem(cause, "Update lapcore to see it."))
    try:
        return kind.from_dict(analysis, stored) if stored else None
    except _DAMAGE:
        return None


def _called(scenario: Scenario) -> str:
    return f"the scenario '{scenario.name}'" if scenario.name else "the main scenario"


@lru_cache(maxsize=4)
def _contents(study: Study) -> str:
    """A copy of a study differs in its name alone, and keeps its answers."""
    return replace(study, settings=replace(study.settings, name="")).fingerprint


def _columns(rows: pd.DataFrame) -> list[tuple[str, str, list[Any]]]:
    texts = set(rows.select_dtypes(exclude=["number", "bool"]))
    return [
        (str(name), "str", cells.tolist())
        if name in texts
        else (str(name), "float", [None if pd.isna(cell) else float(cell) for cell in cells])
        for name, cells in rows.items()
    ]


def _frame(columns: list[tuple[str, str, list[Any]]], index: list[Any] | None = None) -> pd.DataFrame:
    kinds = {"str": "str", "float": float}
    return pd.DataFrame(
        {name: pd.Series(cells, index, kinds[kind]) for name, kind, cells in columns}, index=index
    )
