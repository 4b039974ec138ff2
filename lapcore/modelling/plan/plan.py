"""A plan: what is open, made, moved and stored, as tables."""

from dataclasses import dataclass, fields

import pandas as pd


@dataclass(frozen=True, eq=False)
class Plan:
    """The decisions alone. A flow names its lane by its two ends, its product, `mode` and `lead_days`.

    Periods of a lead-in are 0 and below. Rows with no quantity are left out.
    """

    # site, period: a row for each CDC and RDC in each period 1..T in which it is open
    open_sites: pd.DataFrame
    # plant ("" where plants are pooled), cdc, product, period (started), mode, lead_days, quantity
    production: pd.DataFrame
    # cdc, depot (the CDC itself where it ships direct), product, period (left), mode, lead_days, quantity
    transfers: pd.DataFrame
    # depot, customer, product, period (due at the customer), mode, lead_days, quantity, late_quantity (of it)
    deliveries: pd.DataFrame
    # depot, product, period, quantity (at the period's end)
    stock: pd.DataFrame
    # depot, cdc, product, quantity: opening stock moved out of a shut RDC
    returns: pd.DataFrame

    def tables(self) -> dict[str, pd.DataFrame]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
