"""What the parts of a customer inherit, where an analysis splits one by depot or into its members."""

from collections.abc import Container

import numpy as np
import pandas as pd

from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.stock import deviations
from lapcore.modelling.study.study import Study


def with_family(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with their product spelt out, which may be left blank where there is only one."""
    return rows.assign(product=rows["product"].replace("", (study.product_names or [""])[0]))


def split_tables(study: Study, shares: pd.DataFrame, but: Container[str]) -> dict[str, pd.DataFrame]:
    """Each table that names customers, `but` some, with rows for a customer's parts in place of its own.

    `shares` has customer, part and the part's `share` of its demand: for each product, if it has that column.
    A part takes that share of a quantity and of a variance, so a depot that serves all the parts holds the
    safety stock that it would for the whole. Other numbers are copied.
    """
    tables = study.tables()
    split: dict[str, pd.DataFrame] = {}
    if len(study.variability) or study.settings.demand_cv:
        tables["variability"] = deviations(study)[study.variability.columns]
    for name, table in TABLES.items():
        for column in table.naming("customers") if name not in but and len(tables[name]) else ():
            rows, parts = split.get(name, tables[name]), shares.rename(columns={"customer": column})
            powers = {"quantity": 1.0} if "quantity" in rows else {}
            if table.clustering == "sum_squares":
                powers = {each.name: 0.5 for each in table.columns if each.kind == "number"}
            if powers and "product" in parts and "product" in rows:
                rows = with_family(study, rows)
            else:
                parts = parts.groupby([column, "part"], as_index=False, sort=False).share.mean()
            each = rows.merge(parts, how="left", on=[key for key in parts if key in (column, "product")])
            scaled = {cell: each[cell] * np.power(each.share.fillna(1.0), by) for cell, by in powers.items()}
            split[name] = each.assign(**scaled, **{column: each.part.fillna(each[column])})[rows.columns]
    return split
