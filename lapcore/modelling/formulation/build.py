"""Puts the features together."""

from dataclasses import dataclass
from typing import Any

from pyomo.core import Expression, Objective, Param

from lapcore.modelling.formulation.builder import Draft, total
from lapcore.modelling.formulation.deliveries import add_deliveries
from lapcore.modelling.formulation.depots import add_depots
from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.formulation.sites import IsOpen, add_sites
from lapcore.modelling.formulation.supply import add_supply


@dataclass(frozen=True, eq=False)
class Formulation:
    model: Any  # a Pyomo ConcreteModel
    is_open: IsOpen
    shares: list[Any]  # the variable of each route
    impossible: bool  # a rule with no variables in it does not hold


def formulate(instance: Instance) -> Formulation:
    draft = Draft(instance)
    is_open = add_sites(draft)
    shares = add_deliveries(draft, is_open)
    arrivals = add_supply(draft, is_open)
    add_depots(draft, is_open, shares, arrivals)
    model = draft.model
    model.variable_cost = Expression(expr=total(draft.costs))
    model.constant_cost = Param(initialize=instance.backlog_cost / instance.money_unit)
    model.cost = Objective(expr=model.variable_cost + model.constant_cost)
    return Formulation(model, is_open, shares, draft.impossible)
