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
    """Question the best network with one analysis, whose runs are solved on all cores.

    Args:
        study: The network and its demand.
        analysis: scenarios, sensitivity, regret, new-sites, site-count, overrule, baseline or
            clustering-error.
        scenario: The base, from which each run starts. By default, the best network for the study.
        scheduler: The address of a Dask cluster on which to solve instead.
        on_progress: Called with the number of runs that are done, and of those that are known so far.
        **options: The analysis's own, such as `demand=[0.9, 1.1]` for sensitivity, `cities=["Lyon"]` for
            new-sites, or `sites=["Leeds"]` for overrule. docs/what-if.md lists them all.

    Returns:
        The `Answer`. A run with no plan is a row in it, with its reason.

    Raises:
        InputError: If the analysis or an option is not known, or the base does not fit the study.

    Example:
        >>> answer = lapcore.what_if(study, "sensitivity", freight=[0.8, 1.2])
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
