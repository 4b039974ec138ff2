"""At least a target's share of demand takes lanes that are short and fast enough. AS-IS is not held to it."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import TOLERANCE
from lapcore.modelling.plan.measures import share_reached
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    for target in () if plan.network.scenario.as_is else plan.network.targets:
        if (reached := share_reached(plan, target)) < target.share - TOLERANCE:
            yield f"The target is {target}, and the plan reaches {reached:.4%}."
