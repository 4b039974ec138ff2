"""Turns rates and listed lanes into the lanes that a plan can use."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from lapcore.modelling.study.checks import Tables, leg_ends, needs_distance
from lapcore.modelling.study.distances import great_circle_km
from lapcore.problems import InputError, Problem

# The three stages of the network, and the legs of the rates table that belong to each.
STAGES = {"plant-cdc": "plant", "cdc-rdc": "inbound", "rdc-customer": "outbound", "cdc-customer": "outbound"}
MAX_LANES = 20_000_000
_IDENTITY = ["stage", "origin", "destination", "mode", "lead_days"]
_COLUMNS = [*_IDENTITY, "unit_cost", "distance_km", "co2_per_unit"]


def family_lanes(
    tables: Tables, legs: list[str], freight_factors: Mapping[str, float]
) -> dict[str, pd.DataFrame]:
    """Each family's lanes on these legs. Stage, origin, destination, mode and lead days identify a lane."""
    _check_size(tables, legs, len(freight_factors))
    rated = _joined([lanes for leg in legs for lanes in _from_rates(tables, leg)])
    listed = pd.concat([_listed(tables, leg) for leg in legs], ignore_index=True)
    return {family: _of_family(rated, listed, family, factor) for family, factor in freight_factors.items()}


def pooled_lanes(lanes: Mapping[str, pd.DataFrame], shares: Mapping[str, float]) -> pd.DataFrame:
    """The lanes of all families as one, each cost averaged by the families' shares of demand."""
    (first, pooled), *others = [(family, rows) for family, rows in lanes.items() if shares[family] > 0]
    for column in ("unit_cost", "co2_per_unit"):
        pooled = pooled.assign(**{column: pooled[column] * shares[first]})
    for family, rows in others:
        if not rows[_IDENTITY].equals(pooled[_IDENTITY]):
            both = pooled[_IDENTITY].merge(rows, how="outer", on=_IDENTITY, indicator=True)
            for lane in both[both["_merge"] != "both"].head(1).itertuples():
                cause = (
                    f"{first} and {family} differ in their lanes or lead times from {lane.origin} to "
                    f"{lane.destination}, so they cannot be pooled."
                )
                raise InputError(Problem(cause, "Plan each family on its own (--by-family).", "lanes"))
            rows = pooled[_IDENTITY].merge(rows, on=_IDENTITY)
        for column in ("unit_cost", "co2_per_unit"):
            pooled[column] += rows[column] * shares[family]
    return pooled


def free_lanes(stage: str, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    """Lanes with no cost, delay or distance: pooled plants at a CDC, and a CDC that feeds itself."""
    lanes = pd.DataFrame(pairs, columns=["origin", "destination"], dtype="str")
    return lanes.assign(
        stage=stage, mode="", lead_days=0.0, unit_cost=0.0, distance_km=0.0, co2_per_unit=0.0
    )[_COLUMNS]


def _check_size(tables: Tables, legs: list[str], families: int) -> None:
    count = 0
    for leg in legs:
        origins, ends = leg_ends(tables, leg)
        rates = tables["rates"][tables["rates"].leg == leg]
        count += (
            families * len(ends) * (len(origins) * rates["from"].eq("").sum() + rates["from"].ne("").sum())
        )
    if count > MAX_LANES:
        cause = f"The rates would make {count:,} lanes, and the limit is {MAX_LANES:,}."
        raise InputError(Problem(cause, "Cluster the customers, or use fewer sites or families.", "rates"))


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([free_lanes("plant", []), *parts], ignore_index=True)


def _rates_for(tables: Tables, leg: str, origins: pd.Series) -> Iterator[tuple[pd.Series, np.ndarray]]:
    """Each rate of the leg, with the origins that it applies to."""
    rates = tables["rates"][tables["rates"].leg == leg]
    general = ~origins.isin(rates["from"])
    for _, rate in rates.iterrows():
        yield rate, (origins == rate["from"] if rate["from"] else general).to_numpy()


def _priced(pairs: pd.DataFrame, km: np.ndarray, rate: pd.Series) -> pd.DataFrame:
    travel = 0 if np.isnan(rate.km_per_day) else km / rate.km_per_day
    lanes = pairs.assign(
        stage=STAGES[rate.leg],
        mode=rate["mode"],
        lead_days=rate.fixed_days + travel,
        unit_cost=rate.cost_per_unit + np.nan_to_num(km) * rate.cost_per_unit_km,
        distance_km=km,
        co2_per_unit=km * rate.co2_per_unit_km,
    )
    return lanes[~(np.isnan(km) & needs_distance(rate)) & ~(km > rate.max_km)]


def _from_rates(tables: Tables, leg: str) -> Iterator[pd.DataFrame]:
    origins, ends = leg_ends(tables, leg)
    for rate, applies in _rates_for(tables, leg, origins.name):
        start = np.repeat(np.flatnonzero(applies), len(ends))
        end = np.tile(np.arange(len(ends)), applies.sum())
        pairs = pd.DataFrame(
            {"origin": origins.name.array.take(start), "destination": ends.name.array.take(end)}
        )
        yield _priced(pairs, _distances(origins, start, ends, end) * rate.detour_factor, rate)[_COLUMNS]


def _distances(origins: pd.DataFrame, start: np.ndarray, ends: pd.DataFrame, end: np.ndarray) -> np.ndarray:
    place = ["latitude", "longitude"]
    return great_circle_km(*origins[place].to_numpy()[start].T, *ends[place].to_numpy()[end].T)


def _listed(tables: Tables, leg: str) -> pd.DataFrame:
    """The rows of the lanes table on this leg, priced, with their `product` and `allowed`."""
    if tables["lanes"].empty:
        return free_lanes(STAGES[leg], []).assign(product="", allowed="")
    origins, ends = leg_ends(tables, leg)
    rows = tables["lanes"].rename(columns={"from": "origin", "to": "destination"})
    start, end = (
        pd.Index(origins.name).get_indexer(rows.origin),
        pd.Index(ends.name).get_indexer(rows.destination),
    )
    on_leg = (start >= 0) & (end >= 0)
    rows = rows[on_leg].assign(stage=STAGES[leg], co2_per_unit=np.nan)
    by_distance = rows.unit_cost.isna() & rows.distance_km.notna() & (rows.allowed == "yes")
    straight = pd.Series(_distances(origins, start[on_leg], ends, end[on_leg]), index=rows.index)
    given = rows.fillna({"unit_cost": 0.0, "lead_days": 0.0, "distance_km": straight})
    rates = list(_rates_for(tables, leg, rows.origin))
    any_mode = pd.Series(True, index=rows.index)  # unless the row's mode is that of one of its origin's rates
    for rate, applies in rates:
        any_mode &= ~(applies & (rows["mode"] == rate["mode"]) & (rate["mode"] != ""))
    # The rates may all be too short for the distance. The pair is listed all the same, so it keeps a row.
    parts = [rows[by_distance].assign(allowed="unpriced")]
    for rate, applies in rates:
        matches = applies & (any_mode | (rows["mode"] == rate["mode"]))
        # Each rate applies to a listed distance, unless the pair lists another for that rate's own mode.
        own = by_distance & (rows["mode"] == rate["mode"]) & (rate["mode"] != "")
        superseded = _among(rows, rows[own], ["origin", "destination", "product"]) & ~matches
        chosen = rows[applies & by_distance & ~superseded]
        priced = _priced(chosen, chosen.distance_km.to_numpy(), rate)
        days = rows.lead_days.where(matches).loc[priced.index]  # a flight's days say nothing of a lorry's
        parts.append(priced.assign(lead_days=days.fillna(priced.lead_days)))
        # A lane with a cost of its own still emits: it takes the factor of the first rate that fits it.
        given["co2_per_unit"] = given.co2_per_unit.fillna(
            (given.distance_km * rate.co2_per_unit_km).where(matches)
        )
    return pd.concat([given[~by_distance], *parts])[[*_COLUMNS, "product", "allowed"]]


def _of_family(rated: pd.DataFrame, listed: pd.DataFrame, family: str, factor: float) -> pd.DataFrame:
    pair = ["stage", "origin", "destination"]
    if listed.empty:
        return _cheapest_of_each(rated.assign(unit_cost=rated.unit_cost * factor))
    listed = listed[listed["product"].isin(["", family])]
    named, banned = listed["product"] != "", listed[listed.allowed == "no"]
    dropped = (
        (listed.allowed != "yes")
        | _among(listed, banned[banned["mode"] == ""], pair) & ~named
        | _among(listed, banned[(banned["mode"] == "") & (banned["product"] != "")], pair)
        | _among(listed, banned, [*pair, "mode"]) & ~named
        | _among(listed, listed[named], [*pair, "mode"]) & ~named
    )
    listed_costs = listed.assign(unit_cost=listed.unit_cost.where(named, listed.unit_cost * factor))
    rated = rated[~_among(rated, listed, pair)]
    return _cheapest_of_each(
        _joined([rated.assign(unit_cost=rated.unit_cost * factor), listed_costs.loc[~dropped, _COLUMNS]])
    )


def _cheapest_of_each(lanes: pd.DataFrame) -> pd.DataFrame:
    if lanes.duplicated(_IDENTITY).any():
        lanes = lanes.sort_values("unit_cost", kind="stable").drop_duplicates(_IDENTITY).sort_index()
    return lanes.reset_index(drop=True)


def _among(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> np.ndarray:
    if rows.empty or others.empty:
        return np.zeros(len(rows), dtype=bool)
    return pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))
