"""The plan's tables stage by stage, as the paper has them: views of its flows, and the way back from them."""

from collections.abc import Mapping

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
_NOISE = 1e-9


def view(flows: pd.DataFrame, table: str) -> pd.DataFrame:
    return _named(flows[flows.stage == _TABLES[table][0]], table)


def production(network: Network, movements: Movements) -> pd.DataFrame:
    made, moved, sites = movements.made, movements.transfers, network.sites.index
    kept = made[made.plant.isin(sites)].assign(mode="", lead_days=0.0)
    parts = [moved[~moved.origin.isin(sites)], kept.assign(origin=kept.plant, destination=kept.plant)]
    return pd.concat([_named(part, "production") for part in parts], ignore_index=True)


def transfers(network: Network, movements: Movements) -> pd.DataFrame:
    sites, moved = network.sites, movements.transfers
    came, went = (rows.groupby(PLACE).quantity.sum() for rows in (movements.received, movements.sent))
    kept = came - went.reindex(came.index, fill_value=0.0)
    kept = kept[kept > _NOISE * came].reset_index()
    kept = kept[kept.site.isin(sites.index[sites.cross_dock & sites.depot])].assign(mode="", lead_days=0.0)
    parts = [kept.assign(origin=kept.site, destination=kept.site), moved[moved.origin.isin(sites.index)]]
    return pd.concat([_named(part, "transfers") for part in parts], ignore_index=True)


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


def _named(rows: pd.DataFrame, table: str) -> pd.DataFrame:
    _, ends, others = _TABLES[table]
    return rows[["origin", "destination", *others]].set_axis([*ends, *others], axis=1).reset_index(drop=True)
