"""The plan's tables stage by stage, as the paper has them: views of its flows, and the way back from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import pandas as pd

from lapcore.modelling.plan.movements import PLACE, Movements, flow_table
from lapcore.modelling.study.network import Network

_LANE = ["product", "period", "mode", "lead_days", "quantity"]
# Each table's stage, its names for the two ends, and its other columns.
_TABLES = {
    "production": ("plant", ["plant", "cdc"], _LANE),
    "transfers": ("inbound", ["cdc", "depot"], _LANE),
    "deliveries": ("outbound", ["depot", "customer"], [*_LANE, "late_quantity"]),
    "returns": ("return", ["depot", "cdc"], ["product", "quantity"]),
}
_STAYING = {
    "mode": "",
    "lead_days": 0.0,
    "shift": 0,
    "unit_cost": 0.0,
    "distance_km": 0.0,
    "co2_per_unit": 0.0,
}
_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Stages:
    """Those tables and the opening backlog, with their lanes' shift, cost, distance and CO2."""

    production: pd.DataFrame
    transfers: pd.DataFrame
    deliveries: pd.DataFrame
    backlog: pd.DataFrame
    returns: pd.DataFrame

    @classmethod
    def of(cls, movements: Movements) -> Self:
        sites, made, moved = movements.network.sites, movements.made, movements.transfers
        came, went = (rows.groupby(PLACE).quantity.sum() for rows in (movements.received, movements.sent))
        kept = came - went.reindex(came.index, fill_value=0.0)
        kept = kept[kept > _NOISE * came].reset_index()
        kept = kept[kept.site.isin(sites.index[sites.cross_dock & sites.depot])]
        at_plants, between = made[made.plant.isin(sites.index)], moved.origin.isin(sites.index)

        def with_own(
            table: str, rows: pd.DataFrame, own: pd.DataFrame, site: str, arrives: str
        ) -> pd.DataFrame:
            """With goods that stay where they are, as if on a free lane from their site to itself."""
            own = own.assign(origin=own[site], destination=own[site], arrives=own[arrives], **_STAYING)
            columns = ["origin", "destination", "product", "period", "arrives", "quantity", *_STAYING]
            return _with_ends(pd.concat([own[columns], rows[columns]], ignore_index=True), table)

        return cls(
            with_own("production", moved[~between], at_plants, "plant", "ready"),
            with_own("transfers", moved[between], kept, "site", "period"),
            movements.deliveries,
            movements.backlog,
            _with_ends(movements.stock_returns, "returns"),
        )


def view(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    """The table of that name, from the flows of its stage or from its table of `Stages`."""
    stage, ends, others = _TABLES[table]
    rows = _with_ends(rows[rows.stage == stage], table) if "stage" in rows else rows
    return rows[[*ends, *others]].reset_index(drop=True)


def flows_of(network: Network, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The flows of a plan of the paper's models, from these tables. Version 1 saved its plans so."""
    horizon = network.horizon
    made, moved, sent, returned = (
        tables[table]
        .rename(columns=dict(zip(ends, ["origin", "destination"], strict=True)))
        .assign(stage=stage)
        for table, (stage, ends, _) in _TABLES.items()
    )
    started = made.groupby(["origin", "product", "period"], as_index=False, sort=False).quantity.sum()
    return flow_table(
        [
            started.assign(stage="production", destination=started.origin),
            made.assign(period=horizon.wrap(made.period + network.production_shift)),
            moved[moved.origin != moved.destination],
            returned.assign(period=horizon.first),
            sent,
        ]
    )


def _with_ends(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    return rows.rename(columns=dict(zip(["origin", "destination"], _TABLES[table][1], strict=True)))
