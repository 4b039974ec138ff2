"""A first idea of what each route costs, before anything has been solved."""

from lapcore.modelling.formulation.instance import Instance
from lapcore.modelling.study.distances import Floats


def landed_costs(instance: Instance) -> Floats:
    """What each route costs, with the cheapest way to supply its depot."""
    routes, production, transfers = instance.routes, instance.production, instance.transfers
    at_cdc = production.groupby(["cdc", "product"]).cost.min().rename("before").reset_index()
    supplied = transfers.drop_duplicates(["cdc", "depot", "product", "shift"]).merge(at_cdc)
    at_depot = (supplied.cost + supplied.before).groupby([supplied.depot, supplied["product"]]).min()
    supply = routes[["depot", "product"]].join(at_depot.rename("cost"), on=["depot", "product"]).cost
    dearest = at_depot.max() if len(at_depot) else 0.0  # such a depot has only its opening stock
    return ((routes.unit_cost + supply.fillna(dearest)) * routes.quantity).to_numpy()
