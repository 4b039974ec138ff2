"""The analyses by name."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from lapcore.analysis.formats import Units
from lapcore.analysis.what_if.answer import Answer, SolveAll, Steps, carry_out
from lapcore.analysis.what_if.baseline import baseline
from lapcore.analysis.what_if.clustering_error import clustering_error
from lapcore.analysis.what_if.new_sites import new_sites
from lapcore.analysis.what_if.overrule import overrule
from lapcore.analysis.what_if.regret import regret
from lapcore.analysis.what_if.scenarios import compare_scenarios
from lapcore.analysis.what_if.sensitivity import sensitivity
from lapcore.analysis.what_if.site_count import site_count
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem

_STEPS: dict[str, Callable[..., Steps]] = {
    "scenarios": compare_scenarios,
    "sensitivity": sensitivity,
    "regret": regret,
    "new-sites": new_sites,
    "site-count": site_count,
    "overrule": overrule,
    "baseline": baseline,
    "clustering-error": clustering_error,
}


def options_of(analysis: str) -> list[str]:
    if analysis not in _STEPS:
        raise InputError(Problem(f"'{analysis}' is not an analysis.", f"Use one of: {', '.join(_STEPS)}."))
    parameters = inspect.signature(_STEPS[analysis]).parameters.values()
    return [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]


def analyse(
    study: Study, analysis: str, base: Scenario, options: Mapping[str, Any], solve_all: SolveAll
) -> Answer:
    """Today's sites leave nothing to decide, so a base that is AS-IS counts as its TO-BE."""
    known = options_of(analysis)
    remedy = f"Its options are: {', '.join(known)}." if known else "It has none."
    if unknown := [name for name in options if name not in known]:
        raise InputError(Problem(f"'{name}' is not an option of {analysis}.", remedy) for name in unknown)
    steps = _STEPS[analysis](study, base.on(study).replace(name="", as_is=False), **options)
    return replace(carry_out(steps, solve_all), analysis=analysis, units=Units.of(study))
