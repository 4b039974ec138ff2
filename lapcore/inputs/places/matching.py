"""From what a row says to one point: by postcode, else city, region or country, with every doubt noted."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rapidfuzz import fuzz

from lapcore.inputs.places import gazetteer
from lapcore.inputs.places.clues import Clues, country_fits, in_regions, towns_meant
from lapcore.inputs.places.context import Context, prominence
from lapcore.inputs.places.gazetteer import Candidates, Naming, Town, towns_named
from lapcore.inputs.places.names import name_key
from lapcore.inputs.places.postcodes import Postcode, find_postcode, has_postcodes
from lapcore.inputs.places.spelling import towns_spelled_like

_CLEAR_LEAD = 5  # a town with under a fifth of the appeal, or a large one with a tenth, is no rival
_FAMOUS_RIVAL = 50  # unless it is this many times the size, and lost only by the rest of the file
_OVERSEAS = 0.2  # Saint-Denis in "France" is rather the one near Paris than the one on Réunion
_SUBURB = 0.5  # Salamanca is rather the city than the borough of Madrid, which is as large
_SAME_PLACE_KM = 30
_VILLAGE = 2000
_LARGE_TOWN = 20_000
_CITY = 100_000


class Match(NamedTuple):
    """A point, with the town that gives it a country and a region. `doubts` are sentences."""

    latitude: float
    longitude: float
    precision: str
    label: str
    town: Town
    as_named: bool = True
    doubts: tuple[str, ...] = ()

    def doubting(self, *doubts: str) -> "Match":
        return self._replace(doubts=(*self.doubts, *doubts)) if doubts else self


def match(clues: Clues, context: Context) -> Match | None:
    clues = _state_or_country(clues, context) if clues.or_state else clues
    country, country_doubts = (clues.country, ()) if clues.country else _likely_country(clues, context)
    postcode = find_postcode(clues.postcode, country, zones=context.zones) if clues.postcode else None
    found = _by_city(clues, country, postcode, context) if clues.city else None
    if found:
        # Unless the postcode chose the town, the rivals in other countries have been weighed already.
        return found.doubting(*clues.notes, *(country_doubts if found.precision == "postcode" else ()))
    found = _by_postcode(clues, postcode) if postcode else _by_area(clues, country)
    return found and found.doubting(*clues.notes, *country_doubts)


def _state_or_country(clues: Clues, context: Context) -> Clues:
    """The rest of the file decides, if it has places in only one of the two countries."""
    america, other = (context.pull_of_country(code) for code in ("US", clues.country))
    if america > _CLEAR_LEAD * other:
        return clues._replace(region=clues.country, country="US")
    if other > _CLEAR_LEAD * america:
        return clues
    name = gazetteer.countries()[clues.country].name
    doubt = f"“{clues.country}” was taken as {name}, but the American state has a {clues.city} too."
    return clues._replace(notes=(*clues.notes, doubt))


def _likely_country(clues: Clues, context: Context) -> tuple[str, tuple[str, ...]]:
    home = context.home
    # Most rows of a file are at home, and trying that first saves a search of every country.
    if (
        home
        and not clues.city
        and not clues.region
        and find_postcode(clues.postcode, home, zones=context.zones)
    ):
        return home, ()
    fits = {code: fit * context.pull_of_country(code) for code, fit in country_fits(clues).items()}
    if not fits:
        return home, ()
    best, *others = sorted(fits, key=fits.__getitem__, reverse=True)
    if others and fits[others[0]] * _CLEAR_LEAD > fits[best]:
        taken, rival = (gazetteer.countries()[code].name for code in (best, others[0]))
        return best, (f"No country is given: {taken} was taken, but {rival} fits too.",)
    return best, ()


def _by_city(clues: Clues, country: str, postcode: Postcode | None, context: Context) -> Match | None:
    regions = clues.regions(country)
    exact = towns_meant(clues.city, clues.country) or (towns_meant(clues.city, country) if country else ())
    if postcode:
        covered = [town for town, _ in exact if postcode.covers(town)]
        if covered or (not exact and _resembles(clues.city, postcode.town.name)):
            return _agreed(clues, postcode, max(covered, key=lambda t: t.population, default=postcode.town))
    stray = not clues.country and not in_regions(exact, regions) and _all_stray(exact, context)
    if stray and country and (at_home := next(filter(None, towns_spelled_like(clues.city, country)), ())):
        candidates, respelled = at_home, True
    else:
        candidates, respelled = _named_towns(clues, country, exact, regions, postcode)
    if not candidates:
        return None
    if clues.region and not clues.country and not respelled and in_regions(candidates, regions):
        # The region tells the country only if no other has such a town in such a region: "Córdoba, Córdoba".
        anywhere = clues.regions("")
        candidates += tuple(pair for pair in exact if pair[0].lies_in(anywhere) and pair not in candidates)
    town, rivalry = _most_likely(clues, candidates, context)
    if town.country != country and not clues.country and town.lies_in(clues.regions("")):
        regions = clues.regions(town.country)
    found = _at_town(town)
    if respelled:
        found = found.doubting(f"“{clues.city}” is not a known name, and was taken as {town.name}.")
    elif stray:
        found = found.doubting(f"No country is given, and no other place is in that of {town.label}.")
    if postcode and postcode.covers(town):
        return _agreed(clues, postcode, town)
    if postcode and postcode.exact:
        return _disputed(clues, found, postcode, regions, spelled_right=not respelled)
    abroad = not clues.country and context.home != town.country and (context.home or town.population < _CITY)
    vouched = town.lies_in(regions) and not gazetteer.country_named(clues.region)
    if abroad and not vouched and clues.postcode and has_postcodes(town.country):
        found = found.doubting(f"No country is given, and postcode {clues.postcode} is not of {town.label}.")
    if regions and clues.region_is_binding and not in_regions(candidates, regions):
        if town.population < _CITY or rivalry:
            return None
        return found.doubting(f"No {clues.city} is known in {clues.region}; {town.label} was taken.")
    return found.doubting(*(rivalry or _namesake_abroad(clues, town, regions)))


def _namesake_abroad(clues: Clues, town: Town, regions: frozenset[int]) -> tuple[str, ...]:
    """Germany has a hamlet called Salzburg, but the country in such a row is more likely a mistake."""
    city = _large_namesake(clues.city)
    if city and city.country != town.country and town.population < _VILLAGE and not town.lies_in(regions):
        return (f"A village of that name was taken. Is it {city.label}?",)
    return ()


def _large_namesake(name: str) -> Town | None:
    largest = max(towns_named(name), key=lambda pair: prominence(*pair), default=None)
    return largest[0] if largest and prominence(*largest) >= _CITY else None


def _all_stray(candidates: Candidates, context: Context) -> bool:
    return bool(candidates) and all(context.is_stray(town) for town, _ in candidates)


def _resembles(city: str, town: str) -> bool:
    return fuzz.partial_ratio(name_key(city), name_key(town)) >= 80


def _named_towns(
    clues: Clues, country: str, exact: Candidates, regions: frozenset[int], postcode: Postcode | None
) -> tuple[Candidates, bool]:
    """The towns that the name may mean, and whether it had to be respelled to fit the rest of the row."""
    if fitting := in_regions(exact, regions):
        return fitting, False
    well_known = any(prominence(*pair) >= _CITY for pair in exact)
    if well_known or (exact and not (regions and clues.region_is_binding)):
        return exact, False
    # Basel in Germany is a mistake in the country, not a misspelled Kasel.
    abroad = _large_namesake(clues.city)
    first: Candidates = ()
    for near in _near_names(clues, country):
        fitting = tuple(p for p in near if p[0].lies_in(regions) or (postcode and postcode.covers(p[0])))
        if abroad and not fitting:
            near = tuple(pair for pair in near if prominence(*pair) >= _CITY)
        if not near:
            continue
        first = first or near
        if fitting or not (regions or postcode):
            first, exact = fitting or near, ()
            break
    if exact or not first:
        return exact, False
    return first, True


def _near_names(clues: Clues, country: str) -> Iterator[Candidates]:
    if not clues.country and country:
        at_home, anywhere = towns_spelled_like(clues.city, country), towns_spelled_like(clues.city, "")
        spellings = [tuple(dict.fromkeys(a + b)) for a, b in zip(at_home, anywhere, strict=True)]
    else:
        spellings = towns_spelled_like(clues.city, country)
    yield from filter(None, spellings)
    # "Hamburg-Altenwerder", "Greater London": a town's name beside a word that the gazetteer lacks.
    words = re.split(r"[\s-]+", clues.city)
    for length in range(min(len(words) - 1, 4), 0, -1):
        for part in (" ".join(words[:length]), " ".join(words[-length:])):
            towns = towns_named(part, clues.country) if len(name_key(part)) > 3 else ()
            if large := tuple(pair for pair in towns if prominence(*pair) >= _LARGE_TOWN / 2):
                yield large


def _most_likely(clues: Clues, candidates: Candidates, context: Context) -> tuple[Town, tuple[str, ...]]:
    if len(candidates) == 1:
        return candidates[0][0], ()

    def appeal(town: Town, naming: int) -> float:
        overseas = clues.country and town.country != clues.country
        return context.appeal(town, naming) * (_OVERSEAS if overseas else 1)

    (town, naming), *others = sorted(
        candidates, key=lambda pair: appeal(*pair) * (_SUBURB if pair[0].suburb else 1), reverse=True
    )
    for rival in others:
        lead = _CLEAR_LEAD * (2 if prominence(*rival) >= 2 * _LARGE_TOWN else 1)
        close = appeal(*rival) * lead > appeal(town, naming)
        famous = prominence(*rival) > _FAMOUS_RIVAL * prominence(town, naming)
        # Bruges is a small town in France, but far more often what the French call Brugge.
        famous |= not clues.country and _is_foreign_name(*rival, town)
        if (close or famous) and (km := town.km_to(rival[0].latitude, rival[0].longitude)) > _SAME_PLACE_KM:
            other = rival[0].label_beside(town)
            return town, (f"“{clues.city}” is ambiguous: it could also be {other}, {km:,.0f} km away.",)
    return town, ()


def _is_foreign_name(rival: Town, naming: int, town: Town) -> bool:
    large = rival.population >= max(_CITY, _CLEAR_LEAD * town.population)
    return large and naming == Naming.OTHER and town.population < _LARGE_TOWN


def _at_town(town: Town) -> Match:
    return Match(town.latitude, town.longitude, "city", town.label, town)


def _at_postcode(postcode: Postcode, town: Town) -> Match:
    return Match(postcode.latitude, postcode.longitude, "postcode", f"{postcode.code} {town.label}", town)


def is_zone(code: str) -> bool:
    return code.isdigit() and len(code) < 4


def _agreed(clues: Clues, postcode: Postcode, town: Town) -> Match:
    # Some postcodes' points are estimates, and then the town's own is the better one.
    precise = postcode.exact and not is_zone(postcode.code) and postcode.lies_at(town)
    found = _at_postcode(postcode, town) if precise else _at_town(town)
    regions = clues.regions(town.country)
    # The postcode and the town outvote the region, unless the region has a town of that name too.
    if not town.lies_in(regions) and not postcode.town.lies_in(regions) and clues.region_is_binding:
        rivals = in_regions(towns_named(clues.city, town.country), regions)
        rival = max((pair[0] for pair in rivals), key=lambda t: t.population, default=None)
        if rival and not postcode.covers(rival):
            return _disputed(clues, _at_town(rival), postcode, regions, spelled_right=True)
    return found


def _disputed(
    clues: Clues, city: Match, postcode: Postcode, regions: frozenset[int], *, spelled_right: bool
) -> Match:
    """The postcode is far from the town. The region decides; without it, a large or unique name does."""
    town = city.town
    if town.lies_in(regions) != postcode.town.lies_in(regions):
        city_wins = town.lies_in(regions)
    else:
        unique = town.population > 0 and len(towns_named(clues.city, town.country)) == 1
        city_wins = spelled_right and (unique or town.lies_in(regions) or town.population >= _LARGE_TOWN)
    if not city_wins and not spelled_right:
        return _by_postcode(clues, postcode)
    km = town.km_to(postcode.latitude, postcode.longitude)
    return (city if city_wins else _at_postcode(postcode, postcode.town)).doubting(
        f"Postcode and city disagree: {clues.postcode} is at {postcode.town.label}, {km:,.0f} km from "
        f"{town.label}. The {'city' if city_wins else 'postcode'} was used."
    )


def _by_postcode(clues: Clues, postcode: Postcode) -> Match:
    found = _at_postcode(postcode, postcode.town)
    if not postcode.exact:
        found = found.doubting(f"Postcode {clues.postcode} is not listed; it was put among its neighbours.")
    regions = clues.regions(postcode.town.country)
    states = frozenset(number for number in regions if gazetteer.region(number).top_level)
    if states and not postcode.town.lies_in(regions) and clues.region_is_binding:
        return found.doubting(f"Postcode {clues.postcode} is not in {clues.region}. The postcode was used.")
    return found


def _by_area(clues: Clues, country: str) -> Match | None:
    """The last resort. A country that only the rest of the file suggests is no place to put anything."""
    regions = sorted(clues.regions(country)) if clues.region_is_binding or clues.country else []
    if regions:
        area = max(map(gazetteer.region, regions), key=lambda r: (r.country == country, r.top_level))
        precision, label = "region", f"{area.name}, {gazetteer.countries()[area.country].name}"
    elif clues.country:
        area = gazetteer.countries()[clues.country]
        precision, label = "country", area.name
    else:
        return None
    centre = gazetteer.town(area.centre)
    missed = clues.city or clues.postcode or ("" if regions or not clues.region_is_binding else clues.region)
    found = Match(centre.latitude, centre.longitude, precision, label, centre, as_named=not missed)
    if not missed:
        return found
    doubt = (
        f"“{missed}” was not found in {area.name}, so the {precision}'s centre of population stands for it."
    )
    if elsewhere := _large_namesake(missed):
        doubt += f" Is it {elsewhere.label}?"
    return found.doubting(doubt)
