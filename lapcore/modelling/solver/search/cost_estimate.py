"""A first estimate of what each route costs, before anything has been solved."""

import numpy as np

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.solver.deadline import Deadline
from lapcore.modelling.solver.matrix import sums_at
from lapcore.modelling.solver.search.routing import Router
from lapcore.modelling.solver.search.structure import Structure
from lapcore.modelling.study.distances import Floats
from lapcore.modelling.study.supply_paths import least_supply


def _supply_costs(instance: Instance) -> Floats:
    """For each route, the least that it costs to have its quantity at its depot."""
    routes, making = instance.routes, instance.production.groupby(["plant", "product"]).cost.min().to_dict()
    at_depot = least_supply(
        instance.network,
        instance.transfers.drop_duplicates(["origin", "destination", "product", "cost"]),
        "cost",
        lambda plant, product, parts: (
            making.get((plant, product), 0.0) + sum(each * cost for each, cost in parts)
        ),
    )
    supply = routes[["depot", "product"]].join(at_depot, on=["depot", "product"]).supply
    # A depot that cannot be supplied has only its opening stock, or returns.
    return (supply.fillna(max(at_depot, default=0.0)) * routes.quantity).to_numpy()


def first_router(instance: Instance, structure: Structure, deadline: Deadline) -> Router:
    program, demand = structure.program, instance.network.demand
    supply = _supply_costs(instance) / instance.money_unit
    estimate = program.cost + sums_at(program.share_columns, supply, len(program.cost))
    estimate -= program.priced(structure.with_lane_duals(estimate, np.zeros(len(program.row_lower))))
    fixed = instance.network.scenario.sourcing == "fixed"
    quantities = (demand.groupby("customer").quantity.sum() if fixed else demand.quantity).to_numpy()
    return Router(structure, estimate[structure.routes], quantities / instance.quantity_unit, deadline)
