"""Checks that the rate cards give each shipment one price."""

from collections.abc import Iterator
from difflib import get_close_matches

import pandas as pd

from lapcore.modelling.study.cells import faults
from lapcore.modelling.study.legs import Tables
from lapcore.modelling.study.settings import Settings
from lapcore.problems import Problem


def tariff_problems(tables: Tables, settings: Settings) -> Iterator[Problem]:
    rates, bands = tables["rates"], tables["tariffs"]
    if bands.empty:
        return
    yield from _overlaps(bands)
    outbound, carded = rates.leg.str.endswith("customer"), rates.tariff != ""
    yield from faults(
        "rates",
        "tariff",
        rates.leg[carded & ~outbound & (rates.leg != "")],
        "A rate card prices shipments to customers, and this leg is {}.".format,
        "Clear the cell. Between sites, use cost_per_unit, cost_per_unit_km and min_billed.",
    )
    cards = rates.tariff[outbound & carded & rates.tariff.isin(bands.tariff)]
    if cards.empty:
        return
    ordering = [
        rows.customer[rows.quantity > 0].unique() for rows in (tables["demand"], tables["opening_backlog"])
    ]
    customers = tables["customers"]
    customers = customers[customers.customer.isin(ordering[0]) | customers.customer.isin(ordering[1])]
    if settings.order_size is None:
        yield from _no_sizes(tables["order_sizes"], cards, customers)
    zones = list(bands.zone[bands.tariff.isin(cards)].unique())
    if "" not in zones:
        yield from _uncovered(customers.zone, zones)
        if carded[outbound].all():  # otherwise a customer with no zone can go by a plain rate
            yield from faults(
                "customers",
                "zone",
                customers.customer[(customers.zone == "") & ~customers.customer.isin(tables["lanes"].to)],
                "'{}' has no zone, and every row of the rate cards names one.".format,
                "Give its zone, or add rows with a blank zone to a card.",
            )


def _overlaps(bands: pd.DataFrame) -> Iterator[Problem]:
    key = ["tariff", "zone", "up_to_km", "up_to_quantity"]
    first = bands.assign(row=bands.index).groupby(key, dropna=False).row.transform("first")
    return faults(
        "tariffs",
        "up_to_quantity",
        first[first != bands.index],
        "This band overlaps that of row {}: the card, zone, up_to_km and up_to_quantity are the same.".format,
        "Keep one of the rows, or give each its own upper edge.",
    )


def _no_sizes(sizes: pd.DataFrame, cards: pd.Series, customers: pd.DataFrame) -> Iterator[Problem]:
    if sizes.empty:
        return faults(
            "rates",
            "tariff",
            cards.drop_duplicates(),
            "The card '{}' prices shipments, and the study has no shipment sizes.".format,
            "Add the order_sizes table, or give the setting order_size.",
        )
    return faults(
        "customers",
        "customer",
        customers.customer[~customers.customer.isin(sizes.customer.unique())],
        "'{}' has no shipment sizes, which the rate cards need.".format,
        "Add its rows to order_sizes, or give the setting order_size.",
    )


def _uncovered(cells: pd.Series, zones: list[str]) -> Iterator[Problem]:
    spellings = {zone.casefold(): zone for zone in zones}

    def cause(zone: str) -> str:
        close = get_close_matches(zone.casefold(), spellings, n=1, cutoff=0.8)
        return f"No rate card covers the zone '{zone}'." + (
            f" Is it '{spellings[close[0]]}'?" if close else ""
        )

    remedy = "Correct the zone, or give a card rows for it or rows with a blank zone."
    return faults("customers", "zone", cells[~cells.isin([*zones, ""])], cause, remedy)
