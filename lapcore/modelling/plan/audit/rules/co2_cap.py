"""Transport emits at most so much CO2 over the horizon. AS-IS is not held to it."""

from collections.abc import Iterator

from lapcore.modelling.plan.audit.checking import TOLERANCE
from lapcore.modelling.plan.measures import emissions
from lapcore.modelling.plan.plan import Plan


def check(plan: Plan) -> Iterator[str]:
    cap = plan.network.study.settings.co2_cap
    if cap is None or plan.network.scenario.as_is:
        return
    if (emitted := emissions(plan).kg.sum()) > cap * (1 + TOLERANCE):
        yield f"Transport emits {emitted:g} kg of CO2, and the cap is {cap:g}."
