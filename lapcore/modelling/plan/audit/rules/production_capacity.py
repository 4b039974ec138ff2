"""What a plant starts in a period, times each product's `capacity_use`, is at most its capacity."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import each, slack
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    capacity = plan.network.capacity
    made = plan.movements.made.merge(plan.network.makes, on=["plant", "product"])
    made = made.assign(quantity=made.quantity * made.capacity_use)
    load = made.groupby(["plant", "period"], as_index=False).agg({"quantity": "sum", "capacity_use": "max"})
    load["limit"] = capacity.to_numpy()[capacity.index.get_indexer(load.plant), load.period.clip(lower=1) - 1]
    beyond = load[load.quantity > load.limit + slack(plan) * load.capacity_use.clip(lower=1)]
    return each(
        beyond, "Plant '{plant}' starts {quantity:g} in period {period}, and its capacity is {limit:g}."
    )
