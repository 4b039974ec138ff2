"""At most the rest of a target's demand takes lanes that are too long or too slow."""

from dataclasses import replace
from typing import Any

import pandas as pd

from lapcore.modelling.formulation.builder import Builder, Row
from lapcore.modelling.formulation.feature import Feature, Goal
from lapcore.modelling.plan.result import Finding
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.targets import in_area, within
from lapcore.modelling.wording import rounded_down


def _missed(network: Network, lanes: pd.DataFrame) -> dict[str, Any]:
    """For each target, the share of each lane's load that counts against it."""
    study = network.study
    return {
        f"missed_{row}": in_area(study, lanes.destination, target) * (1 - within(study, lanes, target))
        for row, target in enumerate(network.targets)
    }


def _demand(network: Network, row: int) -> float:
    return network.demand.quantity[
        in_area(network.study, network.demand.customer, network.targets[row])
    ].sum()


def _rules(builder: Builder) -> None:
    network, routes = builder.network, builder.instance.routes
    rows: dict[Any, Row] = {}
    for row, target in enumerate(network.targets):
        missed = builder.scaled(routes.quantity * routes[f"missed_{row}"])
        terms = [(weight, builder.shares[route]) for route, weight in missed[missed > 0].items()]
        rows[row] = (None, terms, builder.scaled((1 - target.share) * _demand(network, row)))
    builder.rule("targets", rows)


def _unmet(network: Network, least: dict[int, float], best: str) -> Finding:
    targets, sentences = list(network.targets), []
    for row, missed in least.items():
        reached = rounded_down(1 - missed / _demand(network, row), 3)
        earlier = ", with the targets before it," if row else ""
        sentences.append(
            f"The target of {targets[row]} cannot be met: the best share{earlier} {best} is "
            f"{100 * reached:.6g}%."
        )
        targets[row] = replace(targets[row], share=reached)
    action = f"Ask for {targets[row]}" if len(least) == 1 else "Ask for the shares that can be met"
    text = f"{' '.join(sentences)} Lower the target, or allow a site nearer to those customers."
    return Finding("targets", text, action, {"targets": [vars(target) for target in targets]})


FEATURE = Feature(
    applies=lambda network: bool(network.targets) and not network.scenario.as_is,
    rules=_rules,
    own_route_measures=_missed,
    goal=Goal("targets", _unmet),
)
