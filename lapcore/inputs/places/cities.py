"""Real cities, by name or by position: for sites that a user types, or that an analysis proposes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lapcore.inputs.places import gazetteer
from lapcore.inputs.places.addresses import Address
from lapcore.inputs.places.clues import read_clues
from lapcore.inputs.places.context import Context
from lapcore.inputs.places.matching import match
from lapcore.modelling.study.distances import Floats, unit_vectors


@dataclass(frozen=True)
class Place:
    """A town. Its population is 0 where GeoNames gives none."""

    name: str
    country: str
    latitude: float
    longitude: float
    population: int
    region: str
    country_code: str


def _place(town: gazetteer.Town) -> Place:
    country = gazetteer.countries()[town.country].name
    return Place(
        town.name, country, town.latitude, town.longitude, town.population, town.region_name, town.country
    )


def find_city(text: str) -> Place | None:
    """The town most likely meant by "Lyon" or "Springfield, IL, USA". A country or a region is not one."""
    found = match(read_clues(Address(city=text)), Context())
    return _place(found.town) if found and found.precision in ("city", "postcode") else None


def nearest_city(latitude: float, longitude: float, min_population: int = 50_000) -> Place:
    """The nearest city of at least that size, or the largest if none is. Suburbs do not count."""
    numbers, cities = _cities(min_population)
    return _place(gazetteer.town(int(numbers[(cities @ unit_vectors(latitude, longitude)[0]).argmax()])))


@lru_cache(maxsize=8)
def _cities(min_population: int) -> tuple[NDArray[np.intp], Floats]:
    population = gazetteer.column("towns", "population")
    large = population >= min(min_population, population.max())
    numbers = np.flatnonzero(large & ~gazetteer.column("towns", "suburb"))
    north, east = (gazetteer.column("towns", axis)[numbers] for axis in ("latitude", "longitude"))
    return numbers, unit_vectors(north, east)
