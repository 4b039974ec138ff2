"""Free text such as "12 High St, Leeds LS1 4AP, UK", taken apart into postcode, city, region and country."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lapcore.geo import gazetteer
from lapcore.geo.gazetteer import Town, country_named, regions_named, towns_named

_POSTCODE = re.compile(
    r"""(?<![\w-])(
        [A-Z]{1,2}\d[A-Z\d]?\s?\d[A-Z]{2}     # United Kingdom
      | [A-Z]\d[A-Z]\s?\d[A-Z]\d              # Canada
      | [A-Z]\d[\dW]\s(?-i:[A-Z\d]{4})        # Ireland
      | \d{4}\s?(?-i:[A-Z]{2})(?=\s\w)        # Netherlands
      | ([A-Z]{1,3}-)?(\d{2,5}-\d{3,4}|\d{4,7}|\d{3}\s\d{2}(?!\s?\d))
    )(?![\w-])""",
    re.IGNORECASE | re.VERBOSE,
)
_NOT_BEFORE_A_POSTCODE = re.compile(
    r"(\b(box|suite|ste|unit|apt|postfach|postbus|bp|cs|no|nr)\.?|#)\s*$", re.I
)
_SEPARATOR = re.compile(r"[,;|/()]| [-–] ")
# "Lyon Cedex 03", "Paris 15e", "Dublin 2"
_SORTING_OFFICE = re.compile(r"\s+(cedex\b.*|\d{1,2}(e|er|ème|eme|th)?( arr.*)?\.?)$", re.IGNORECASE)
_LONGEST_NAME = 5  # words
_LARGE_TOWN = 20_000
_BESIDE_KM = 30

Parts = tuple[str, ...]


class Address(NamedTuple):
    postcode: str = ""
    city: str = ""
    region: str = ""
    country: str = ""


def take_apart(text: str, country: str = "") -> Address:
    """The reading of the text that explains most of its words. `country` is its code, if known already.

    "Springfield, IL" is in Illinois and "Haifa, IL" in Israel, because only those readings find a town.
    """
    postcode, rest = _split_postcode(text)
    parts = tuple(_SORTING_OFFICE.sub("", part.strip(" .-")) for part in _SEPARATOR.split(rest))
    parts = tuple(part for part in parts if part and not part.isdigit())
    best = max(_readings(parts, country), default=None)
    return (best[1] if best else _without_known_town(parts, country))._replace(postcode=postcode)


def _split_postcode(text: str) -> tuple[str, str]:
    for match in reversed(list(_POSTCODE.finditer(text))):
        before, after = text[: match.start()], text[match.end() :]
        if not _NOT_BEFORE_A_POSTCODE.search(before) and not (
            match[1].isdigit() and _in_street(before, after)
        ):
            return match[1], f"{before},{after}"
    return "", text


def _in_street(before: str, after: str) -> bool:
    """Whether a number is that of a house: "1600 Main St, Dover", but not "69001 Lyon, France"."""
    if _SEPARATOR.search(before):
        return False
    following, *later = (part.strip() for part in _SEPARATOR.split(after))
    if before and following:
        return False
    beside = following or before.strip()
    if not beside or towns_named(_SORTING_OFFICE.sub("", beside)):
        return False
    return any(part and not country_named(part) for part in later) or (not before and len(beside.split()) > 3)


def _endings(parts: Parts) -> Iterator[tuple[str, Parts]]:
    """Each run of words that ends the text, longest first, with what comes before it."""
    words = parts[-1].split() if parts else []
    for start in range(max(len(words) - _LONGEST_NAME, 0), len(words)):
        yield " ".join(words[start:]), (*parts[:-1], " ".join(words[:start])) if start else parts[:-1]


def _readings(parts: Parts, known_country: str) -> Iterator[tuple[tuple[float, int], Address]]:
    """Every way to read the end of the text as a town that lies in the region and the country after it."""
    for country, rest in [("", parts), *(end for end in _endings(parts) if country_named(end[0]))]:
        code = country_named(country) if country else known_country
        if known_country and code not in gazetteer.territories(known_country):
            continue
        for region, head in [("", rest), *(end for end in _endings(rest) if regions_named(end[0], code))]:
            regions = regions_named(region, code) if region else None
            for city, penalty in _possible_towns(head):
                towns = [town for town, _ in towns_named(city, code) if not regions or town.lies_in(regions)]
                largest = max(towns, key=lambda town: town.population, default=None)
                if largest and (regions or not _is_rather_a_region(city, code, largest, len(head) > 1)):
                    words = len(f"{city} {region} {country}".split())
                    yield (words - penalty, largest.population), Address("", city, region, country)
        # The town may be followed by a county that the gazetteer lacks, or draws differently.
        if len(rest) > 1 and not country_named(rest[-1]) and towns_named(rest[-2], code):
            yield (len(country.split()) + 0.75, 0), Address("", rest[-2], rest[-1], country)


def _possible_towns(parts: Parts) -> Iterator[tuple[str, float]]:
    """Names that may be the town, each with a penalty for the words that it leaves unexplained."""
    for name, before in _endings(parts):
        if len(before) < len(parts):
            yield name, 0
        elif len(name) > 3:
            yield name, 0.5


def is_rather_an_area(name: str, country: str) -> bool:
    """Whether a name on its own means a country or a state, though there are towns of that name too."""
    largest = max((town for town, _ in towns_named(name, country)), key=lambda town: town.population)
    if not country and len(name) > 2 and country_named(name) not in ("", largest.country):
        return True
    states = frozenset(n for n in regions_named(name, country) if gazetteer.region(n).top_level)
    local = any(gazetteer.region(n).country == largest.country for n in states)
    # Where regions are as small as towns, a town may lie just outside the one that is named after it.
    centres = [gazetteer.town(gazetteer.region(n).centre) for n in states]
    beside = any(largest.km_to(centre.latitude, centre.longitude) < _BESIDE_KM for centre in centres)
    return local and largest.population < _LARGE_TOWN and not largest.lies_in(states) and not beside


def _is_rather_a_region(name: str, country: str, town: Town, follows_a_name: bool) -> bool:
    """Whether a town only shares the name of a state or a country, as Texas in Maryland does."""
    states = frozenset(n for n in regions_named(name, country) if gazetteer.region(n).top_level)
    elsewhere = bool(states) and not town.lies_in(states)
    if not country and country_named(name) not in ("", town.country):
        return True
    if town.population < _LARGE_TOWN:
        return elsewhere or len(name) <= 3 or (not country and bool(country_named(name)))
    return elsewhere and follows_a_name and any(gazetteer.region(n).country == town.country for n in states)


def _without_known_town(parts: Parts, known_country: str) -> Address:
    """Country and region from the end; what stands before them may be a misspelled town."""
    region = country = ""
    code = country_named(parts[-1]) if parts else ""
    if code and (not known_country or code in gazetteer.territories(known_country)):
        # "Springfeld, IL": after a name, two letters are more often an American state than a country.
        state = len(parts) > 1 and regions_named(parts[-1], known_country or "US")
        if not state or code == known_country or regions_named(parts[-2], code):
            country, parts = parts[-1], parts[:-1]
    code = country_named(country) if country else known_country
    if parts and regions_named(parts[-1], code):
        region, parts = parts[-1], parts[:-1]
    elif parts and (last := parts[-1].rpartition(" "))[2].isupper() and len(last[2]) == 2 and last[0]:
        region, parts = last[2], (*parts[:-1], last[0])
    return Address("", parts[-1] if parts else "", region, country)
