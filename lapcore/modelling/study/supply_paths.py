"""The cheapest or quickest way to have each product at each site, whatever the capacities."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import pandas as pd

from lapcore.modelling.study.network import Network

Parts = list[tuple[float, float]]  # for each component: how much a unit takes, and the least value of one


def least_supply(
    network: Network,
    lanes: pd.DataFrame,
    weight: str,
    making: Callable[[str, str, Parts], float],
    given: Iterable[tuple[str, str]] = (),
) -> pd.Series:
    """The least sum of the lanes' `weight`, by depot (any site) and product, where there is a way.

    `making` takes a plant, a product and its parts, and gives the value of a unit made there. At the sites
    and products in `given` it is 0. Sites that are held shut play no part.
    """
    shut, bills = set(network.held_shut), defaultdict(list)
    for row in network.components.itertuples():
        bills[row.plant, row.product].append((row.quantity, (row.plant, row.component)))
    makes = [
        pair
        for pair in zip(network.makes.plant, network.makes["product"], strict=True)
        if pair[0] not in shut
    ]
    columns = (lanes[column].tolist() for column in ("origin", "destination", "product", weight))
    arcs = [((a, f), (b, f), length) for a, b, f, length in zip(*columns, strict=True) if not {a, b} & shut]
    least, improved = dict.fromkeys(given, 0.0), True
    while improved:  # Bellman and Ford's method; no weight is negative
        offers = [(end, least[start] + length) for start, end, length in arcs if start in least]
        offers += [
            (pair, making(*pair, [(quantity, least[part]) for quantity, part in bills[pair]]))
            for pair in makes
            if all(part in least for _, part in bills[pair])
        ]
        improved = False
        for place, value in offers:
            if place not in least or value < least[place]:
                least[place], improved = value, True
    rows = pd.DataFrame(
        [(*place, value) for place, value in least.items()], columns=["depot", "product", "supply"]
    )
    return (
        rows.astype({"depot": "str", "product": "str", "supply": float})
        .set_index(["depot", "product"])
        .supply
    )
