"""A plan's flows, joined to the lanes that they use."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.network import Network

_LANE_FACTS = ["shift", "unit_cost", "distance_km", "co2_per_unit"]


@dataclass(frozen=True, eq=False)
class Flows:
    """The plan's tables, each with its lane's shift, unit_cost, distance_km and co2_per_unit.

    `unit_cost` is NaN where the network has no such lane, which the audit reports.
    """

    production: pd.DataFrame  # also: arrives (the period in which it reaches the CDC)
    transfers: pd.DataFrame  # also: arrives
    deliveries: pd.DataFrame  # also: leaves (the period in which it is due to leave the depot)
    backlog: pd.DataFrame  # opening backlog: depot, customer, product, quantity, mode, lead_days, period
    returns: pd.DataFrame  # also: mode, lead_days, period

    @classmethod
    def of(cls, network: Network, plan: Plan) -> Self:
        wrap, first = network.horizon.wrap, network.horizon.first
        production = _on_lanes(plan.production, _lanes(network, "plant", "plant", "cdc"))
        inbound = _lanes(network, "inbound", "cdc", "depot")
        outbound = _lanes(network, "outbound", "depot", "customer")
        transfers, deliveries = _on_lanes(plan.transfers, inbound), _on_lanes(plan.deliveries, outbound)
        backlog = network.opening_backlog.rename(columns={"site": "depot"})
        return cls(
            production.assign(
                arrives=wrap(production.period + network.production_shift + production["shift"])
            ),
            transfers.assign(arrives=wrap(transfers.period + transfers["shift"])),
            deliveries.assign(leaves=wrap(deliveries.period - deliveries["shift"])),
            _on_cheapest(backlog, outbound).assign(period=first),
            _on_cheapest(plan.returns, inbound).assign(period=first),
        )


def _lanes(network: Network, stage: str, origin: str, destination: str) -> pd.DataFrame:
    lanes = network.stage(stage).rename(columns={"origin": origin, "destination": destination})
    return lanes[[origin, destination, "product", "mode", "lead_days", *_LANE_FACTS]]


def _on_lanes(rows: pd.DataFrame, lanes: pd.DataFrame) -> pd.DataFrame:
    def keyed(table: pd.DataFrame) -> pd.DataFrame:
        # Another machine may round a distance differently in its last digit.
        return table.assign(days=table.lead_days.astype(float).round(6))

    key = [*lanes.columns[:4], "days"]
    lanes = keyed(lanes[lanes.iloc[:, 0].isin(rows[lanes.columns[0]].unique())]).drop(columns="lead_days")
    lanes = lanes.sort_values("unit_cost", kind="stable").drop_duplicates(key)
    joined = keyed(rows).merge(lanes, how="left", on=key).drop(columns="days")
    return joined.assign(shift=joined["shift"].fillna(0).astype("int64"))


def _on_cheapest(rows: pd.DataFrame, lanes: pd.DataFrame) -> pd.DataFrame:
    pair = list(lanes.columns[:3])
    lanes = lanes[lanes.iloc[:, 0].isin(rows[pair[0]])]
    return rows.merge(
        lanes.sort_values(["unit_cost", "lead_days"]).drop_duplicates(pair), how="left", on=pair
    )
