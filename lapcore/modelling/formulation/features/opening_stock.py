"""Opening stock joins its depot in the first period, or goes back to another site if the depot is shut."""

from typing import Any

import pandas as pd

from lapcore.modelling.formulation.builder import Builder, Row, sums
from lapcore.modelling.formulation.feature import Feature
from lapcore.modelling.study.network import Network


def ways_back(network: Network) -> pd.DataFrame:
    """origin (the depot), destination, product, quantity, and the cheapest lane's figures the other way."""
    lanes = network.site_lanes.rename(columns={"origin": "destination", "destination": "origin"})
    lanes = lanes[lanes.destination.isin(network.sites.index.difference(network.held_shut))]
    lanes = lanes.merge(network.opening_stock.rename(columns={"site": "origin"}))
    key = ["origin", "destination", "product"]
    cheapest = lanes.sort_values([*key, "unit_cost", "lead_days"]).drop_duplicates(key, ignore_index=True)
    return cheapest[[*key, "quantity", "unit_cost", "co2_per_unit"]]


def _variables(builder: Builder) -> None:
    network, first, ways = builder.network, builder.horizon.first, ways_back(builder.network)
    returned = list(builder.variables("returned", range(len(ways))).values())
    builder.charge_per_unit(ways.unit_cost, returned)
    builder.emitted += zip(ways.co2_per_unit * builder.instance.quantity_unit, returned, strict=True)
    builder.flows["returned"] = ways.assign(stage="return", period=first)
    for (site, product), terms in sums(ways, ["destination", "product"], 1.0, returned).items():
        builder.received[site, product, first] += terms

    sent_back, rows = sums(ways, ["origin", "product"], 1.0, returned), {}
    for stock in network.opening_stock.itertuples():
        kept = (builder.scaled(stock.quantity), builder.is_open[stock.site, 1])
        builder.gained[stock.site, stock.product, first].append(kept)
        rows[stock.site, stock.product] = (kept[0], [kept, *sent_back[stock.site, stock.product]], kept[0])
    builder.rule("opening_stock", rows)
    if network.scenario.switches.any_lanes:
        builder.rule("opening_stock", _to_the_cheapest(builder, ways, returned), "cheapest")


def _to_the_cheapest(builder: Builder, ways: pd.DataFrame, returned: list[Any]) -> dict[Any, Row]:
    """If a site is open, nothing goes to one with a dearer lane."""
    rows: dict[Any, Row] = {}
    for _, rivals in ways.groupby(["origin", "product"]):
        for way in rivals.itertuples():
            if dearer := [(1.0, returned[other]) for other in rivals.index[rivals.unit_cost > way.unit_cost]]:
                stock = builder.scaled(way.quantity)
                rows[way.Index] = (None, [*dearer, (stock, builder.is_open[way.destination, 1])], stock)
    return rows


FEATURE = Feature(
    applies=lambda network: len(network.opening_stock) > 0, variables=_variables, by_quantity=True
)
