"""Checks a plan against every rule, from the network and the plan's tables alone.

Each module of `rules` is the rule of its name. Its docstring is that rule in the manual, and its `check`
takes a plan and gives a sentence for each of the first few breaches.
"""

from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules

from lapcore.modelling.plan.audit import rules
from lapcore.modelling.plan.audit.tables import malformed
from lapcore.modelling.plan.plan import Plan

RULES = {
    found.name: import_module(f"{rules.__name__}.{found.name}") for found in iter_modules(rules.__path__)
}


@dataclass(frozen=True)
class Violation:
    rule: str
    text: str


def audit(plan: Plan) -> list[Violation]:
    """The first few violations of each rule. An empty list means that the plan can be carried out."""
    if faults := list(malformed(plan)):
        return [Violation("tables", text) for text in faults]
    return [Violation(name, text) for name, rule in RULES.items() for text in rule.check(plan)]
