"""The pairs of places between which a rate makes no lane, for want of a road or of a band on its card."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from lapcore.modelling.study.lanes import offered_pairs
from lapcore.modelling.study.legs import CHAIN_LEGS, LEGS, Tables, stage_of
from lapcore.modelling.study.network import Network
from lapcore.modelling.study.tariffs import NO_BAND, Tariffs
from lapcore.modelling.wording import amount, counted

_COLUMNS = ["stage", "origin", "destination", "distance_km", "tariff", "lacks"]


def missing_in(network: Network) -> pd.DataFrame:
    """`missing_lanes` of the sites and legs that the network's model has."""
    study = network.study
    sites = study.sites[study.sites.site.isin([*network.sites.index, *network.plants.index])]
    legs = LEGS if network.scenario.switches.any_lanes else CHAIN_LEGS
    return missing_lanes(study.tables() | {"sites": sites}, legs)


def missing_lanes(tables: Tables, legs: Sequence[str]) -> pd.DataFrame:
    """stage, origin, destination, distance_km, tariff, and what it `lacks`: road, band or sizes."""
    rates, tariffs, parts = tables["rates"], Tariffs(tables), []
    rates = rates[(rates.tariff != "") | (rates.route == "road")]
    for leg in rates.leg[rates.leg.isin(legs)].unique():
        for rate, pairs in offered_pairs(tables, leg):
            km, end = pairs.distance_km.to_numpy(), pairs.end.to_numpy()
            lacks = {"road": np.isinf(km)}
            if rate.tariff:
                asked = ~np.isinf(km) & ~(km > rate.max_km)
                lacks["band"] = asked & (tariffs.scales(rate.tariff, end, km) == NO_BAND)
                lacks["sizes"] = asked & ~lacks["band"] & (tariffs.size_counts[end] == 0)
            parts += [
                pairs[where].assign(stage=stage_of(leg), tariff=rate.tariff, lacks=what)[_COLUMNS]
                for what, where in lacks.items()
            ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS)


def why_missing(missing: pd.DataFrame) -> Iterator[str]:
    """A sentence for each cause, which counts its pairs and names the nearest."""
    if missing.empty:
        return
    missing = missing.assign(tariff=missing.tariff.where(missing.lacks == "band", ""))
    for (lacks, card), rows in missing.groupby(["lacks", "tariff"]):
        pairs = rows.sort_values("distance_km", kind="stable").drop_duplicates(_COLUMNS[:3])
        first = pairs.iloc[0]
        named = f"{first.origin} to {first.destination}"
        if lacks == "band" and pd.notna(first.distance_km):
            named += f" ({amount(first.distance_km, 'km')})"
        which = named if len(pairs) == 1 else f"{counted(len(pairs), 'pair')} of places, such as {named}"
        yield {
            "road": f"The road map has no road or ferry for {which}, so a road rate makes no lane there.",
            "band": f"The card {card} has no band for the zone and distance of {which}, so it makes no lane "
            "there.",
            "sizes": f"The cards make no lane for {which}: the customer has no demand or shipment sizes.",
        }[lacks]
