"""Distribution network design. The names in `__all__` are the public interface; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lapcore.analysis.comparison import compare
    from lapcore.model.solve import solve
    from lapcore.plan.result import Result
    from lapcore.problems import InputError
    from lapcore.runtime.whatif import what_if
    from lapcore.study.clustering import cluster
    from lapcore.study.files import load, save
    from lapcore.study.scenario import NewSite, Scenario
    from lapcore.study.study import Study

__all__ = [
    "InputError",
    "NewSite",
    "Result",
    "Scenario",
    "Study",
    "cluster",
    "compare",
    "load",
    "save",
    "solve",
    "what_if",
]

# Loaded on first use, so that `lapcore --help` does not wait for pandas and Pyomo.
_HOMES = {
    "InputError": "problems",
    "NewSite": "study.scenario",
    "Result": "plan.result",
    "Scenario": "study.scenario",
    "Study": "study.study",
    "cluster": "study.clustering",
    "compare": "analysis.comparison",
    "load": "study.files",
    "save": "study.files",
    "solve": "model.solve",
    "what_if": "runtime.whatif",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lapcore' has no attribute '{name}'")
    return getattr(import_module(f"lapcore.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
