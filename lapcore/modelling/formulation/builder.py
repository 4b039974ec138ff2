"""The model while it is being written, and the few helpers that every feature uses."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd
from pyomo.core import ConcreteModel, Constraint, NonNegativeReals, Var
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from lapcore.modelling.formulation.instance import Instance

Term = tuple[float, Any]  # a coefficient and a Pyomo variable


def total(terms: Iterable[Term]) -> Any:
    """The sum of the terms, built directly: Pyomo's operators take several times as long."""
    return LinearExpression(list(map(MonomialTermExpression, terms)))


def grouped(keys: Iterable[Hashable], terms: Iterable[Term]) -> defaultdict[Any, list[Term]]:
    """The terms that belong to each key."""
    groups = defaultdict(list)
    for key, term in zip(keys, terms, strict=True):
        groups[key].append(term)
    return groups


class Draft:
    """A Pyomo model, with the instance that it is written for and its costs so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.network = instance.network
        self.horizon = instance.network.horizon
        self.model = ConcreteModel()
        self.costs: list[Term] = []
        self.impossible = False  # a rule with no variables in it does not hold
        tables = (self.network.demand, self.network.opening_stock, self.network.opening_backlog)
        self.all_goods = self.scaled(sum(rows.quantity.sum() for rows in tables))

    def variables(
        self, name: str, index: Iterable[Hashable], within: Any = NonNegativeReals
    ) -> dict[Any, Any]:
        variable = Var(list(index), within=within)
        self.model.add_component(name, variable)
        return dict(variable.items())

    def rule(self, name: str, rows: Mapping[Any, tuple[float | None, list[Term], float | None]]) -> None:
        """Add a rule as rows of (at least, terms, at most). The audit and the manual use the same name."""
        self.impossible |= any(
            not terms and ((low or 0) > 0 or (high or 0) < 0) for low, terms, high in rows.values()
        )
        bounded = {key: (low, total(terms), high) for key, (low, terms, high) in rows.items() if terms}
        self.model.add_component(name, Constraint(list(bounded), rule=bounded))

    def charge(self, costs: Iterable[float], variables: Iterable[Any]) -> None:
        """Charge money for each variable that is 1."""
        unit = self.instance.money_unit
        self.costs += [(cost / unit, variable) for cost, variable in zip(costs, variables, strict=True)]

    def charge_per_unit(self, costs: Iterable[float], variables: Iterable[Any]) -> None:
        """Charge money for each of the study's units in a quantity variable."""
        self.charge((cost * self.instance.quantity_unit for cost in costs), variables)

    def scaled(self, quantity: Any) -> Any:
        return quantity / self.instance.quantity_unit

    def limits(self, by_site: pd.Series) -> dict[str, float]:
        """The sites' limits, scaled. HiGHS refuses a vast one, so none is above all the goods there are."""
        return self.scaled(by_site.dropna()).clip(upper=self.all_goods).to_dict()
