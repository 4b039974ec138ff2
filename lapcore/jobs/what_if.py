"""What-if analyses for Python and the command line."""

from collections.abc import Callable
from typing import Any

from lapcore.analysis.what_if.answer import Answer, Run
from lapcore.analysis.what_if.catalogue import analyse
from lapcore.jobs.batch import solve_batch
from lapcore.jobs.job import amended
from lapcore.modelling.plan.result import Result, fingerprint
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem


def what_if(
    study: Study,
    analysis: str,
    scenario: Scenario | None = None,
    *,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Answer:
    """Run one analysis around `scenario`, on all cores or on the Dask cluster at `scheduler`.

    The analyses are scenarios, sensitivity, regret, new-sites, site-count, overrule, baseline and
    clustering-error. `on_progress` gets the runs done and the runs known so far.
    """
    solved: dict[str, Result] = {}

    def solve_all(runs: list[Run]) -> list[Result]:
        keys, earlier = [fingerprint(*run) for run in runs], len(solved)
        new = {key: run for key, run in zip(keys, runs, strict=True) if key not in solved}
        report = (lambda done, total: on_progress(earlier + done, earlier + total)) if on_progress else None
        results = solve_batch(list(new.values()), scheduler=scheduler, on_progress=report)
        if not earlier:
            refuse_bad_input(results)
        solved.update(zip(new, results, strict=True))
        return [amended(solved[key], scenario=run[1]) for key, run in zip(keys, runs, strict=True)]

    return analyse(study, analysis, scenario or Scenario(), options, solve_all)


def refuse_bad_input(results: list[Result]) -> None:
    """One run that cannot be set up is a row. If none can, the fault is in what they share."""
    if results and all(any(found.rule == "bad_input" for found in result.findings) for result in results):
        raise InputError(Problem(text, "") for text in results[0].problems)
