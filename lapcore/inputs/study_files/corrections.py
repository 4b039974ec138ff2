"""Values that a study's checks would refuse or pass, where the file means something else."""

import numpy as np
import pandas as pd

from lapcore.inputs.spreadsheets.remarks import Remarks


def net_returns(demand: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """A negative row comes off the same customer's demand in that period. A larger one stays a fault."""
    if "quantity" not in demand or not pd.api.types.is_float_dtype(demand.quantity):
        return demand
    keys = [name for name in ("customer", "product", "period") if name in demand]
    if not keys or not (returned := (demand.quantity < 0).to_numpy()).any():
        return demand
    groups = demand.groupby(keys, dropna=False).quantity
    net, group = groups.transform("sum").round(9).to_numpy(), groups.ngroup().to_numpy()
    netted = np.isin(group, group[returned]) & (net >= 0) & demand.quantity.notna().to_numpy()
    if not netted.any():
        return demand
    rows = demand.index[netted & returned]
    more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    remarks.notes.append(
        f"demand: negative quantities (row {rows[0]}{more}) are taken off the same customer's demand "
        "in that period."
    )
    repeated = pd.Series(np.where(netted, group, -1)).duplicated().to_numpy()
    return demand.assign(quantity=np.where(netted, net, demand.quantity))[~(netted & repeated)]


def note_origins(tables: dict[str, pd.DataFrame], remarks: Remarks) -> None:
    """Systems write (0, 0) for a place that they do not know. A made-up study may mean it."""
    for table in ("sites", "customers"):
        rows = tables.get(table, pd.DataFrame()).reindex(columns=["latitude", "longitude"])
        if len(found := rows.index[rows.eq(0).all(axis="columns")]):
            more = f" and {len(found) - 1:,} more" if len(found) > 1 else ""
            remarks.notes.append(
                f"{table}, row {found[0]}{more}: the coordinates (0, 0) lie in the Atlantic. "
                "Correct them if they stand for “not known”."
            )
