"""Measure the error and the speed of road distances, for docs/roads.md.

python -m benchmarks.roads TABLE.csv ...

A table has the columns from_lat, from_lon, to_lat, to_lon and road_km.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from lapcore.modelling.study.distances import Floats, great_circle_km
from lapcore.modelling.study.roads import road_km
from lapcore.resources import DATA

USUAL_FACTOR = 1.25
SITES, CUSTOMERS = 50, 10_000
# South, north, west and east.
AREAS = {"World": (-90, 90, -180, 180), "Europe": (36, 62, -10, 30), "Great Britain": (50, 58, -5, 2)}


def estimates(table: pd.DataFrame) -> Floats:
    """The estimate for each row."""
    origins, row = np.unique(table[["from_lat", "from_lon"]].to_numpy(), axis=0, return_inverse=True)
    destinations, column = np.unique(table[["to_lat", "to_lon"]].to_numpy(), axis=0, return_inverse=True)
    return road_km(*origins.T, *destinations.T)[row, column]


def errors(estimated_km: Floats, true_km: Floats) -> tuple[float, float, float]:
    """In percent: the median and the ninth decile of the error's size, and the median with its sign."""
    error = 100 * (estimated_km / true_km - 1)
    median, decile = np.quantile(np.abs(error), [0.5, 0.9], method="inverted_cdf")
    return float(median), float(decile), float(np.median(error))


def error_lines(paths: list[Path]) -> Iterator[str]:
    yield f"| Table | Pairs | Median trip, km | Error, % | Bias, % | Great circle × {USUAL_FACTOR}, % |"
    yield "|---|--:|--:|--:|--:|--:|"
    for path in paths:
        table = pd.read_csv(path)
        true = table["road_km"].to_numpy()
        straight = great_circle_km(table["from_lat"], table["from_lon"], table["to_lat"], table["to_lon"])
        ours, usual = errors(estimates(table), true), errors(USUAL_FACTOR * straight, true)
        yield (
            f"| {path.stem} | {len(table):,} | {np.median(true):,.0f} | {ours[0]:.1f}, {ours[1]:.1f} "
            f"| {ours[2]:+.1f} | {usual[0]:.1f}, {usual[1]:.1f} |"
        )


def speed_lines() -> Iterator[str]:
    """Times between towns drawn at random. The first includes loading the map."""
    towns = pd.read_parquet(DATA / "places" / "towns.parquet", columns=["latitude", "longitude"]) / 1000
    yield f"| {SITES} sites by {CUSTOMERS:,} customers | First time, s | Again, s |"
    yield "|---|--:|--:|"
    for name, (south, north, west, east) in AREAS.items():
        inside = towns[towns["latitude"].between(south, north) & towns["longitude"].between(west, east)]
        places = inside.sample(SITES + CUSTOMERS, random_state=0).to_numpy()
        seconds = []
        for _ in range(2):
            start = time.perf_counter()
            road_km(*places[:SITES].T, *places[SITES:].T)
            seconds.append(time.perf_counter() - start)
        yield f"| {name} | {seconds[0]:.1f} | {seconds[1]:.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", type=Path)
    tables = parser.parse_args().tables
    print(*speed_lines(), sep="\n")
    if tables:
        print("", *error_lines(tables), sep="\n")


if __name__ == "__main__":
    main()
