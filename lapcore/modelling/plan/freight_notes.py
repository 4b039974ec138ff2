"""Notes on rate cards, roads and emission factors: what makes no lane, plays no part, or wants checking."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

import pandas as pd

from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.study.lanes import NOT_LISTED
from lapcore.modelling.study.missing_lanes import missing_in, why_missing
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.production import POOLED_PLANT
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import amount, listed, number

_ZONES_COMPARED = 200


def freight_notes(network: Network) -> Iterator[str]:
    yield from why_missing(missing_in(network))
    yield from _cards(network.study)
    yield from _emission_factors(network)


def extreme_detours(result: Result) -> Iterator[str]:
    """The lanes in use whose estimate by road is far beyond the straight line."""
    study, lanes, moves = result.study, result.network.lanes, result.movements
    by_road = study.rates.index[study.rates.route == "road"]
    if by_road.empty:
        return
    from lapcore.modelling.study.roads import extreme_detour

    outbound = pd.concat([moves.deliveries, moves.backlog])
    used = [
        outbound.rename(columns={"depot": "origin", "customer": "destination"}).assign(to_customer=True),
        moves.transfers.assign(to_customer=False),
    ]
    key = ["origin", "destination", "mode", "unit_cost", "to_customer"]
    lanes = lanes[lanes.rate.isin(by_road) & (lanes.row == NOT_LISTED)]
    lanes = lanes.assign(to_customer=lanes.stage == "outbound")
    lanes = lanes.merge(pd.concat(used)[key].drop_duplicates()).drop_duplicates([*key[:2], "to_customer"])
    road, straight = lanes.distance_km / lanes.rate.map(study.rates.detour_factor), straight_km(study, lanes)
    lanes = lanes.assign(road=road, straight=straight, excess=road - straight)[extreme_detour(road, straight)]
    if len(lanes):
        named = [
            f"{lane.origin} to {lane.destination} ({amount(lane.road, 'km')}, against "
            f"{amount(lane.straight)} in a straight line)"
            for lane in lanes.sort_values("excess", ascending=False).itertuples()
        ]
        yield (
            f"The plan goes a long way round by road: {listed(named, most=4)}. If the map lacks a ferry or a "
            "bridge there, list the lane with its true distance_km."
        )


def straight_km(study: Study, lanes: pd.DataFrame) -> pd.Series:
    """The great circle between the ends of each lane."""
    place = ["latitude", "longitude"]
    sites, customers = study.sites.set_index("site")[place], study.customers.set_index("customer")[place]
    end = sites.reindex(lanes.destination).to_numpy(copy=True)
    outbound = (lanes.stage == "outbound").to_numpy()
    end[outbound] = customers.reindex(lanes.destination[outbound]).to_numpy()
    return pd.Series(great_circle_km(*sites.reindex(lanes.origin).to_numpy().T, *end.T), lanes.index)


def _cards(study: Study) -> Iterator[str]:
    bands, used = study.tariffs, study.tariffs.tariff.isin(study.rates.tariff)
    if idle := list(bands.tariff[~used].unique()):
        yield f"No rate names {listed(idle)} as its tariff, so those rows of the tariffs table are not used."
    if not used.any():
        given = {
            "the order_sizes table": len(study.order_sizes),
            "the setting order_size": study.settings.order_size,
        }
        if unused := [name for name, there in given.items() if there]:
            yield f"No rate has a card to price shipments, so the plan takes no account of {listed(unused)}."
        return
    carded, real = (
        [zone for zone in zones.unique() if zone] for zones in (bands.zone[used], study.customers.zone)
    )
    if empty := sorted(set(carded) - set(real)):
        yield f"No customer has the zone {listed(empty)}, so the cards' rows for it are not used."
    for zone in sorted(set(real) - set(carded))[:_ZONES_COMPARED]:
        # Zones that differ in a number, such as Zone 1 and Zone 2, are meant to differ.
        alike = {other.casefold(): other for other in carded if _digits(other) == _digits(zone)}
        for close in get_close_matches(zone.casefold(), alike, n=1, cutoff=0.85):
            yield f"No card names the zone '{zone}', so it is priced as having none. Is it '{alike[close]}'?"


def _digits(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,18}", text)]


def _emission_factors(network: Network) -> Iterator[str]:
    settings = network.study.settings
    rules = [
        name for name, on in (("price", settings.co2_price), ("cap", settings.co2_cap is not None)) if on
    ]
    if not rules:
        return
    lanes = network.lanes[network.lanes.origin != POOLED_PLANT]
    unknown, key = lanes[lanes.co2_per_unit.isna()], ["stage", "origin", "destination", "mode"]
    remedy = "It takes a co2_per_unit_km on the leg's rate, and a distance."
    if len(unknown) == len(lanes):
        yield f"No lane has a figure for CO2, so nothing counts towards the CO2 {listed(rules)}. {remedy}"
    elif len(unknown):
        some, every = (len(rows.drop_duplicates(key)) for rows in (unknown, lanes))
        first = unknown.iloc[0]
        example = f"{first.origin} to {first.destination}" + (f" by {first['mode']}" if first["mode"] else "")
        yield (
            f"There is no figure for CO2 on {number(some)} of {number(every)} lanes, such as {example}. They "
            f"count as 0 towards the CO2 {listed(rules)}, which favours them. {remedy}"
        )
