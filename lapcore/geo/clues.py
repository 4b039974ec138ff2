"""What the cells of one row say about a place, each recognised as far as it can be on its own."""

import re
from typing import NamedTuple

from lapcore.geo import gazetteer
from lapcore.geo.addresses import Address, take_apart
from lapcore.geo.context import Context, learn_countries, prominence, region_shares
from lapcore.geo.gazetteer import Candidates, country_named, regions_named, towns_named
from lapcore.geo.names import name_key, postcode_key, tidy
from lapcore.geo.postcodes import countries_with_postcode, country_prefix, find_postcode

_BESIDE_KM = 60
_SAMPLE = 1000  # places enough to tell where a file is about
_CONFIRMED = 10_000  # how far a postcode or a region that agrees outweighs a town's size
# A column of regions often holds sales territories, and some countries have regions of these names.
_TERRITORY = re.compile(r"([nsew]|nord|sud|est|ost|ouest|ovest|norte|sur|este|oeste|cent(er|re|ro|ral)|ern)+")


class Clues(NamedTuple):
    """`country` is a code; the rest is text. `notes` are doubts raised in reading the cells."""

    postcode: str
    city: str
    region: str
    country: str
    notes: tuple[str, ...] = ()

    def regions(self, country: str) -> frozenset[int]:
        if not self.region or (self.region.isdigit() and not country):
            return frozenset()
        # A French department's number loses its zero as a postcode does.
        return regions_named(self.region.zfill(2) if self.region.isdigit() else self.region, country)

    @property
    def region_is_binding(self) -> bool:
        """Whether a town outside the region is a contradiction. Numbers differ from system to system."""
        return not self.region.isdigit() and not _TERRITORY.fullmatch(name_key(self.region))


def read_clues(cells: Address, address: str = "") -> Clues:
    postcode, city, region, country_text = map(tidy, cells)
    country, notes = _read_country(country_text)
    if not country and country_text and not region and regions_named(country_text):
        region, notes = country_text, ()
    # "NA" is Namibia, but also North America and "not available".
    if country_text == "NA" and not towns_named(city, country):
        country = ""
    text = city or tidy(address)
    if text and not (city and towns_named(city, country)):
        parts = take_apart(text, country)
        if _cuts_a_name(city, parts):
            parts = parts._replace(city=city)
        postcode, city, region = postcode or parts.postcode, parts.city, region or parts.region
        country = country or (country_named(parts.country) if parts.country else "")
        if not (city or postcode or region or country):
            city = text
    return Clues(postcode, city, region, country or country_prefix(postcode), notes)


def _read_country(text: str) -> tuple[str, tuple[str, ...]]:
    if not text:
        return "", ()
    # "DE - Germany", "Korea (South)"
    for name in (text, *re.split(r"[,/()]| [-–] ", text)):
        if name.strip() and (code := country_named(name)):
            return code, ()
    if code := gazetteer.country_spelled_like(text):
        return code, (f"The country “{text}” was taken as {gazetteer.countries()[code].name}.",)
    return "", (f"The country “{text}” is not known.",)


def _cuts_a_name(city: str, parts: Address) -> bool:
    """A street may stand before the town in an address, but "Little Snoring" is not "Snoring"."""
    return (
        bool(parts.city)
        and parts == Address(city=parts.city)
        and city.endswith(f" {parts.city}")
        and (not re.search(r"[\d,;/]", city))
    )


def in_regions(candidates: Candidates, regions: frozenset[int]) -> Candidates:
    """The candidates in the regions, or else just outside: people put Leicester in Leicestershire."""
    inside = tuple(pair for pair in candidates if pair[0].lies_in(regions))
    if inside or not regions:
        return inside
    centres = [gazetteer.town(gazetteer.region(number).centre) for number in regions]
    return tuple(
        (town, naming)
        for town, naming in candidates
        if any(
            c.country == town.country and c.km_to(town.latitude, town.longitude) < _BESIDE_KM for c in centres
        )
    )


def country_fits(clues: Clues) -> dict[str, float]:
    """How well a place fits each country that it could be in."""
    if clues.country:
        return {clues.country: 1}
    regions = clues.regions("")
    fits: dict[str, float] = {}
    for town, naming in towns_named(clues.city) if clues.city else ():
        fit = prominence(town, naming) * (_CONFIRMED if town.lies_in(regions) else 1)
        postcode = find_postcode(clues.postcode, town.country) if clues.postcode else None
        if postcode and postcode.covers(town):
            fit *= _CONFIRMED
        fits[town.country] = max(fit, fits.get(town.country, 0))
    if fits:
        return fits
    by_region = {gazetteer.region(number).country for number in regions}
    by_postcode = set(countries_with_postcode(clues.postcode))
    possible = (
        (by_region & by_postcode)
        or (by_region if len(clues.region) > 3 else None)
        or by_postcode
        or by_region
    )
    return {code: gazetteer.population_of(code) ** 0.5 + 1 for code in sorted(possible)}


def learn_context(places: list[Clues]) -> Context:
    sample = places[:: len(places) // _SAMPLE + 1]
    countries = learn_countries([country_fits(clues) for clues in sample])
    home = Context(countries).home
    named = (towns_named(clues.city, clues.country or home) for clues in sample if clues.city)
    lengths = [len(postcode_key(clues.postcode)) for clues in places if clues.postcode]
    # A few short codes have lost their zeros. If all are that short, they were cut.
    zones = bool(lengths) and (max(lengths) <= 2 or (max(lengths) == 3 and len(lengths) > 3))
    return Context(countries, region_shares(found[0][0] for found in named if len(found) == 1), zones)
