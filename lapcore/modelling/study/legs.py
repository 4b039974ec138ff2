"""Legs: the kinds of lane, by the roles of their two ends."""

from collections.abc import Mapping

import pandas as pd

Tables = Mapping[str, pd.DataFrame]

# The paper's chain. Only the network model has the others.
CHAIN_LEGS = ("plant-cdc", "cdc-rdc", "rdc-customer", "cdc-customer")
LEGS = (
    *CHAIN_LEGS,
    "plant-customer",
    "plant-rdc",
    "plant-plant",
    "cdc-cdc",
    "cdc-plant",
    "rdc-rdc",
    "rdc-cdc",
    "rdc-plant",
)


def stage_of(leg: str) -> str:
    """outbound ends at a customer. A lane between sites is plant if it starts at one, and else inbound."""
    return "outbound" if leg.endswith("customer") else "plant" if leg.startswith("plant") else "inbound"


def depots(sites: pd.DataFrame) -> pd.Series:
    """Which sites serve customers."""
    return (sites.role == "rdc") | (sites.ships_direct == "yes")


def leg_ends(tables: Tables, leg: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The origins and the destinations of a leg, each with its name in the column `name`."""
    start, end = leg.split("-")
    sites = tables["sites"].rename(columns={"site": "name"})
    origins = sites[sites.role == start]
    if end == "customer":
        return origins[depots(origins)], tables["customers"].rename(columns={"customer": "name"})
    return origins, sites[sites.role == end]


def listed_legs(tables: Tables) -> pd.Series:
    """The leg of each row of the lanes table, or "" where an end is not known.

    A name may be both a site's and a customer's. It means the site on a leg of the chain and from a plant
    that serves no customers, and else the customer.
    """
    lanes, sites = tables["lanes"], tables["sites"].drop_duplicates("site")
    if lanes.empty:
        return pd.Series(index=lanes.index, dtype="str")
    known = pd.Index(sites.site)
    origin, destination = known.get_indexer(lanes["from"]), known.get_indexer(lanes.to)
    customer = pd.Index(tables["customers"].customer.unique()).get_indexer(lanes.to) >= 0
    roles, serving = [*sites.role, ""], [*depots(sites), False]

    def leg(origin: int, destination: int, customer: bool) -> str:
        start, end = roles[origin], roles[destination]
        to_site = f"{start}-{end}" in CHAIN_LEGS or (start == "plant" and end and not serving[origin])
        end = "customer" if customer and not to_site else end
        return f"{start}-{end}" if start and end else ""

    kinds, distinct = pd.factorize((origin + 1) * 2 * len(roles) + (destination + 1) * 2 + customer)
    legs = [leg(kind // 2 // len(roles) - 1, kind // 2 % len(roles) - 1, kind % 2) for kind in distinct]
    return pd.Series(pd.array(legs, dtype="str").take(kinds), index=lanes.index)
