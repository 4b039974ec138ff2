"""What an analysis is, and what it gives."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, percent

Run = tuple[Study, Scenario]
SolveAll = Callable[[list[Run]], list[Result]]
_RUNS_NAMED = 4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answer:
    """What `what_if` returns: a finding in one sentence, and what stands behind it. Printing it shows all.

    Attributes:
        finding: The answer to the analysis's question.
        details: Further sentences, the most important first.
        caveats: What limits the answer: runs with no plan, gaps and assumptions.
        tables: Each with a `title`, and its `rows` as a DataFrame. The first is the main one.
        series: What the charts show, as DataFrames by name.
        results: Each run's `Result`, by the run's name.
        analysis: The name of the analysis.
        units: The study's currency and unit.

    Example:
        >>> answer = lapcore.what_if(study, "site-count")
        >>> costs = answer.tables[0].rows
    """

    finding: str
    details: Sequence[str] = ()
    caveats: Sequence[str] = ()
    tables: Sequence[DisplayTable] = ()
    series: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    results: Mapping[str, Result] = field(default_factory=dict)
    analysis: str = ""
    units: Units = field(default_factory=Units)

    def summary(self) -> dict[str, Any]:
        """The sentences, the tables and each run's figures, as JSON holds them."""
        return {
            "analysis": self.analysis,
            "finding": self.finding,
            "details": list(self.details),
            "caveats": list(self.caveats),
            "tables": {
                table.title: table.rows.astype(object).where(table.rows.notna(), None).to_dict("records")
                for table in self.tables
            },
            "runs": [{"name": name, **result.summary()} for name, result in self.results.items()],
        }

    def __repr__(self) -> str:
        return f"<Answer: {self.finding}>"

    def __str__(self) -> str:
        sentences = "\n".join(f"- {sentence}" for sentence in self.details)
        tables = [f"{table.title}\n{table}" for table in self.tables]
        parts = [self.finding, sentences, *tables, "\n".join(self.caveats)]
        return "\n\n".join(filter(None, parts))


Steps = Generator[list[Run], list[Result], Answer]


def carry_out(steps: Steps, solve_all: SolveAll) -> Answer:
    """Solve each stage of an analysis in turn. The answer's caveats include those of its runs."""
    results: Any = None
    while True:
        try:
            runs = steps.send(results)
        except StopIteration as end:
            answer: Answer = end.value
            return replace(answer, caveats=[*answer.caveats, *_caveats(answer.results)])
        results = solve_all(runs) if runs else []


def reason(result: Result) -> str:
    """Why a run has no plan, or "" where it has one."""
    if result.plan is not None:
        return ""
    verdict = "Infeasible." if result.status == "infeasible" else "Not solved."
    return " ".join([verdict, *result.problems])


def failures(results: Mapping[str, Result]) -> list[str]:
    """Why runs have no plan: the first few, since each reason is in the main table too."""
    said = [f"{name}: {reason(result)}" for name, result in results.items() if result.plan is None]
    return _first_few(said, "without a plan, each with its reason in the table")


def _first_few(said: list[str], rest: str) -> list[str]:
    if len(said) <= _RUNS_NAMED:
        return said
    return [*said[: _RUNS_NAMED - 1], f"There are {len(said) - _RUNS_NAMED + 1} more runs {rest}."]


def table_of(
    title: str, rows: Sequence[Mapping[str, Any]], kinds: Mapping[str, str], note: str = ""
) -> DisplayTable:
    """A table with the columns of `kinds`. A row may lack cells, and a text column with none is left out."""
    frame = pd.DataFrame(list(rows), columns=list(kinds))
    texts = [column for column, kind in kinds.items() if kind == "text"]
    frame = frame.astype({column: float for column in kinds if column not in texts})
    frame[texts] = frame[texts].astype(object).fillna("").astype("str")
    frame = frame.drop(columns=[column for column in texts[1:] if frame[column].eq("").all()])
    return DisplayTable(
        title, frame, {column: kind for column, kind in kinds.items() if kind != "text"}, note
    )


def _caveats(results: Mapping[str, Result]) -> list[str]:
    planned = {name: result for name, result in results.items() if result.plan is not None}
    gaps = {name: math.inf if result.gap is None else result.gap for name, result in planned.items()}
    early = [
        f"{name}: the solve ended early, so a cheaper plan may exist"
        + (f" (gap {percent(gaps[name])})." if math.isfinite(gaps[name]) else ".")
        for name in sorted(gaps, key=gaps.__getitem__, reverse=True)
        if planned[name].status == "feasible"
    ]
    said = _first_few(early, "that ended early, with narrower gaps")
    if gaps and not early:
        said.append(f"Every plan is audited. The widest gap is {percent(max(gaps.values()))}.")
    if assumed := max((len(result.study.assumptions) for result in results.values()), default=0):
        said.append(f"These figures rest on the study's {counted(assumed, 'assumed input')}.")
    return said
