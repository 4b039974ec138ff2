"""Checks across rows and tables. Each table is typed, and its index holds the row numbers to report."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import partial
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lapcore.modelling.study.cells import faults
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import Settings
from lapcore.modelling.study.text_columns import TEXT, as_chunks, mask
from lapcore.problems import Problem

Tables = Mapping[str, pd.DataFrame]
_BY_PRODUCT = ("demand", "opening_stock", "opening_backlog", "shipments")


def check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    yield from _presence(tables)
    yield from _repeated_keys(tables)
    yield from _references(tables)
    yield from _periods(tables, settings)
    yield from _lanes(tables)
    for leg in ("cdc-rdc", "rdc-customer", "cdc-customer"):  # plants need a place in some models only
        yield from unplaced(tables, leg)
    yield from _half_placed(tables)


def product_names(tables: Tables) -> list[str]:
    source = tables["products"] if len(tables["products"]) else tables["demand"]
    return [name for name in source["product"].unique() if name]


def depots(sites: pd.DataFrame) -> pd.Series:
    """Which sites hold stock and serve customers."""
    return (sites.role == "rdc") | ((sites.role == "cdc") & (sites.ships_direct == "yes"))


def leg_ends(tables: Tables, leg: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The origins and the destinations of a leg, each with its name in the column `name`."""
    start, end = leg.split("-")
    sites = tables["sites"].rename(columns={"site": "name"})
    origins = sites[sites.role == start]
    if end == "customer":
        return origins[depots(origins)], tables["customers"].rename(columns={"customer": "name"})
    return origins, sites[sites.role == end]


def needs_distance(rates: pd.DataFrame | pd.Series) -> Any:
    """Whether distance matters to a rate, or to each of several. A flat one needs no coordinates."""
    return (rates.cost_per_unit_km > 0) | pd.notna(rates.km_per_day) | pd.notna(rates.max_km)


def unplaced(tables: Tables, leg: str) -> Iterator[Problem]:
    """Places without coordinates that a rate of this leg would have to measure a distance to."""
    rates = tables["rates"][tables["rates"].leg == leg]
    measuring = rates["from"][needs_distance(rates)]
    if measuring.empty:
        return
    origins, ends = leg_ends(tables, leg)
    tariffs = origins.name.where(origins.name.isin(rates["from"]), "")
    origins = origins[tariffs.isin(measuring)]
    if origins.latitude.notna().all() and ends.latitude.notna().all():
        return
    lanes = tables["lanes"]
    listed = lanes[lanes["from"].isin(origins.name) & lanes.to.isin(ends.name)].drop_duplicates(
        ["from", "to"]
    )
    end_table = "customers" if leg.endswith("customer") else "sites"
    for table, places, side, others in (("sites", origins, "from", ends), (end_table, ends, "to", origins)):
        covered = places.name.map(listed[side].value_counts()).fillna(0) >= len(others)
        yield from faults(
            table,
            "latitude",
            places.name[places.latitude.isna() & places.longitude.isna() & ~covered],
            lambda name: f"'{name}' has no coordinates, and the freight rates need its distances.",
            "Give its latitude and longitude, or list all its lanes in the lanes table.",
        )


def _presence(tables: Tables) -> Iterator[Problem]:
    for table in TABLES.values():
        if table.required and tables[table.name].empty:
            yield Problem("This table is missing or empty.", f"Add it. {table.help}", table.name)
    sites, demand = tables["sites"], tables["demand"]
    if tables["rates"].empty and tables["lanes"].empty:
        yield Problem("There are neither rates nor lanes, so nothing can move.", "Add either table.", "rates")
    if len(sites) and sites.role.ne("").all() and not sites.role.eq("cdc").any():
        yield Problem(
            "No site is a CDC, and all goods pass through one.",
            "Give a site the role cdc.",
            "sites",
            None,
            "role",
        )
    if len(demand) and demand.quantity.eq(0).all():
        yield Problem("Every quantity is 0.", "Enter the demand to plan for.", "demand", None, "quantity")


def _repeated(key: tuple[str, ...], name: str) -> str:
    return f"An earlier row has the same {' and '.join(key)}" + (f" ('{name}')." if name else ".")


def _repeated_keys(tables: Tables) -> Iterator[Problem]:
    for table in TABLES.values():
        rows = tables[table.name]
        if table.key and len(rows):
            repeated = rows.duplicated(list(table.key))
            if len(table.key) == 1:
                repeated &= rows[table.key[0]] != ""
            yield from faults(
                table.name,
                table.key[0],
                rows[table.key[0]][repeated],
                partial(_repeated, table.key),
                "Keep one of the rows, or make them differ.",
            )


def _unknown(tables: Tables, table: str, column: str, known: Iterable[str], what: str) -> Iterator[Problem]:
    cells, names = tables[table][column], list(known)

    def cause(name: str) -> str:
        close = get_close_matches(name, names[:5000], n=1, cutoff=0.8)
        return f"'{name}' is not {what}." + (f" Is it '{close[0]}'?" if close else "")

    if len(cells):
        # pandas' own `isin` converts the names one by one.
        fitting = mask(pc.is_in(as_chunks(cells), pa.array([*names, ""], TEXT)))
        yield from faults(table, column, cells[~fitting], cause, "Correct the name, or add what it names.")


def _references(tables: Tables) -> Iterator[Problem]:
    sites, products = tables["sites"], product_names(tables)
    customers = tables["customers"].customer.tolist()
    unsure = sites.role == ""  # already reported: what names such a site is not a second fault

    def named(chosen: pd.Series) -> list[str]:
        return sites.site[chosen | unsure].tolist()

    if customers:
        for table in ("demand", "opening_backlog", "shipments"):
            yield from _unknown(tables, table, "customer", customers, "in the customers table")
        yield from _unknown(tables, "members", "point", customers, "in the customers table")
    for table in (*_BY_PRODUCT, "lanes"):
        yield from _unknown(tables, table, "product", products, "one of the products")
    for table in _BY_PRODUCT if len(products) > 1 else ():
        cells = tables[table]["product"]
        yield from faults(
            table,
            "product",
            cells[cells == ""],
            lambda _: "The product is blank, and there are several.",
            "Name the product.",
        )
    if sites.empty:
        return
    for table in ("opening_stock", "opening_backlog", "shipments"):
        yield from _unknown(tables, table, "site", named(depots(sites)), "an RDC, or a CDC that ships direct")
    yield from _unknown(tables, "site_costs", "site", named(sites.role == "rdc"), "an RDC in the sites table")
    yield from _unknown(
        tables, "capacity", "plant", named(sites.role == "plant"), "a plant in the sites table"
    )
    yield from _unknown(tables, "lanes", "from", sites.site, "in the sites table")
    yield from _unknown(tables, "lanes", "to", [*sites.site, *customers], "a site or a customer")
    rates = tables["rates"]
    for role in ("plant", "cdc", "rdc"):
        of_role = {"rates": rates[rates.leg.str.startswith(role)]}
        yield from _unknown(
            of_role, "rates", "from", named(sites.role == role), f"a site with the role {role}"
        )
    if sites.role.eq("plant").any():
        cells = tables["capacity"].plant
        yield from faults(
            "capacity",
            "plant",
            cells[cells == ""],
            lambda _: "The plant is blank, but the study has plants.",
            "Name the plant.",
        )


def _periods(tables: Tables, settings: Settings) -> Iterator[Problem]:
    last = settings.periods or tables["demand"].period.max()
    if pd.isna(last):
        return
    for table in ("demand", "capacity", "site_costs", "shipments"):
        periods = tables[table].period
        yield from faults(
            table,
            "period",
            periods[periods > last],
            lambda period: f"Period {period:g} is after the horizon's last, {last:g}.",
            "Raise periods in the settings, or delete the row.",
        )
    for plant, rows in tables["capacity"].groupby("plant"):
        missing = sorted(set(range(1, int(last) + 1)) - set(rows.period))
        if missing and rows.period.notna().all():
            listed = ", ".join(map(str, missing[:12])) + (" and more" if len(missing) > 12 else "")
            cause = f"{plant or 'Production'} has no capacity for period {listed}."
            remedy = "Add those rows, or one with a blank period as the default."
            yield Problem(cause, remedy, "capacity", int(rows.index[0]), "period")


def _lanes(tables: Tables) -> Iterator[Problem]:
    lanes, sites = tables["lanes"], tables["sites"].drop_duplicates("site")
    if lanes.empty:
        return

    def among(column: str, chosen: pd.Series) -> pd.Series:
        return lanes[column].isin(sites.site[chosen])

    to_customer = lanes.to.isin(tables["customers"].customer)
    from_cdc, to_rdc = among("from", sites.role == "cdc"), among("to", sites.role == "rdc")
    legs = {
        "plant-cdc": among("from", sites.role == "plant") & among("to", sites.role == "cdc"),
        "cdc-rdc": from_cdc & to_rdc,
        "rdc-customer": among("from", sites.role == "rdc") & to_customer,
        "cdc-customer": from_cdc & to_customer & ~to_rdc,
    }
    known = among("from", sites.role != "") & (among("to", sites.role != "") | to_customer)
    yield from faults(
        "lanes",
        "to",
        lanes.to[known & ~pd.DataFrame(legs).any(axis="columns")],
        lambda name: f"Goods cannot go to '{name}' from this origin.",
        "A lane runs from a plant to a CDC, from a CDC to an RDC, or from a depot to a customer.",
    )
    yield from faults(
        "lanes",
        "to",
        lanes.to[from_cdc & among("from", depots(sites)) & to_rdc & to_customer],
        lambda name: f"'{name}' is both an RDC and a customer, so this lane could mean either.",
        "Rename one of them.",
    )
    rates = tables["rates"]
    for leg, on_leg in legs.items():
        origins = rates["from"][rates.leg == leg]
        unrated = on_leg & ~lanes["from"].isin(origins) & (not origins.eq("").any())
        yield from faults(
            "lanes",
            "unit_cost",
            lanes.to[unrated & lanes.unit_cost.isna() & lanes.distance_km.notna() & (lanes.allowed == "yes")],
            f"The lane to '{{}}' has a distance but no cost, and there is no {leg} rate to apply.".format,
            "Give its unit_cost, or add a rate for the leg.",
        )


def _half_placed(tables: Tables) -> Iterator[Problem]:
    for table, name in (("sites", "site"), ("customers", "customer")):
        rows = tables[table]
        for absent, given in (("latitude", "longitude"), ("longitude", "latitude")):
            yield from faults(
                table,
                absent,
                rows[name][rows[absent].isna() & rows[given].notna()],
                lambda place: f"'{place}' has only one of its two coordinates.",
                "Give both latitude and longitude.",
            )
