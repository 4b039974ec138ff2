"""Distribution network design. The names in `__all__` are the public interface; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lapcore.analysis.comparison import Comparison, compare
    from lapcore.analysis.table import DisplayTable
    from lapcore.analysis.what_if.answer import Answer
    from lapcore.inputs.study_files.files import load, save
    from lapcore.jobs.what_if import what_if
    from lapcore.modelling.plan.plan import Plan
    from lapcore.modelling.plan.result import Finding, Progress, Result
    from lapcore.modelling.solve import solve
    from lapcore.modelling.study.clustering import cluster
    from lapcore.modelling.study.scenario import NewSite, Scenario, Target
    from lapcore.modelling.study.settings import Settings
    from lapcore.modelling.study.study import Study
    from lapcore.problems import InputError, Problem

__all__ = [
    "Answer",
    "Comparison",
    "DisplayTable",
    "Finding",
    "InputError",
    "NewSite",
    "Plan",
    "Problem",
    "Progress",
    "Result",
    "Scenario",
    "Settings",
    "Study",
    "Target",
    "cluster",
    "compare",
    "load",
    "save",
    "solve",
    "what_if",
]

# Loaded on first use, so that `lapcore --help` does not wait for pandas and Pyomo.
_HOMES = {
    "Answer": "analysis.what_if.answer",
    "Comparison": "analysis.comparison",
    "DisplayTable": "analysis.table",
    "Finding": "modelling.plan.result",
    "InputError": "problems",
    "NewSite": "modelling.study.scenario",
    "Plan": "modelling.plan.plan",
    "Problem": "problems",
    "Progress": "modelling.plan.result",
    "Result": "modelling.plan.result",
    "Scenario": "modelling.study.scenario",
    "Settings": "modelling.study.settings",
    "Study": "modelling.study.study",
    "Target": "modelling.study.scenario",
    "cluster": "modelling.study.clustering",
    "compare": "analysis.comparison",
    "load": "inputs.study_files.files",
    "save": "inputs.study_files.files",
    "solve": "modelling.solve",
    "what_if": "jobs.what_if",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lapcore' has no attribute '{name}'")
    return getattr(import_module(f"lapcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
