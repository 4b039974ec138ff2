"""A first estimate of what each route costs, before anything has been solved."""

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.study.distances import Floats
from lapcore.modelling.study.supply_paths import least_supply


def supply_costs(instance: Instance) -> Floats:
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
