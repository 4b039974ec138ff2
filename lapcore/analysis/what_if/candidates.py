"""Where new RDCs might go: at the heaviest barycentres, moved to real cities, or at cities that are typed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from lapcore.analysis.what_if.promises import serving
from lapcore.analysis.what_if.scenarios import free_name
from lapcore.inputs.places.cities import Place, find_city, nearest_city
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.study.scenario import NewSite, Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem

DEFAULT_COUNT = 4
_SAME_PLACE_KM = 50.0
# Within a city region, 50 km would rule out every place: there it is this share of the customers' spread.
_SAME_PLACE_SHARE = 0.05
_TOO_FAR_KM = 100.0
_SMALL_TOWN = 1_000


@dataclass(frozen=True)
class Candidate:
    site: NewSite
    where: str  # the city's region and country
    area: str = ""  # whose barycentre it stands for; "" if it was typed
    demand: float | None = None  # of that area
    moved_km: float | None = None


def candidates(
    study: Study, base: Scenario, count: int, cities: Sequence[str], like: str | None
) -> list[Candidate]:
    """The typed cities, then `count` more. Each copies the site `like`, or else the RDC nearest to it."""
    if count < 0 or count % 1:
        raise InputError(Problem(f"There cannot be {count} candidates.", "Use a whole number from 0."))
    if like is not None and like not in set(study.sites.site[study.sites.role != "plant"]):
        raise InputError(Problem(f"'{like}' is not a CDC or an RDC in this study.", "Copy the costs of one."))
    if study.sites.role.eq("plant").all():
        cause = "The study has no CDC or RDC whose costs and rates a new RDC could take."
        raise InputError(Problem(cause, "Add one RDC as a candidate, with its costs and rates.", "sites"))
    if study.customers.latitude.isna().all():
        cause = "No customer has coordinates, so no lane to a new site can be priced."
        raise InputError(Problem(cause, "Give the customers' latitudes and longitudes.", "customers"))
    seen = apply_scenario(study, base.replace(cluster=(base.cluster or "area") if count else None))
    taken = {*seen.sites.site, *study.customers.customer, *seen.customers.customer}

    def site_at(city: Place) -> NewSite:
        name = free_name(f"{city.name} RDC", taken)
        taken.add(name)
        return NewSite(
            name, round(city.latitude, 5), round(city.longitude, 5), like or _nearest_rdc(study, city)
        )

    typed = _typed(cities)
    found = [Candidate(site_at(city), _where(city)) for city in typed]
    present = serving(seen, base).dropna(subset="latitude")
    occupied = [
        *zip(present.latitude, present.longitude, strict=True),
        *((c.latitude, c.longitude) for c in typed),
    ]
    for _, (city, area, demand, km) in zip(range(int(count)), _heaviest(seen, occupied), strict=False):
        found.append(Candidate(site_at(city), _where(city), area, demand, km))
    return found


def barycentres(study: Study) -> pd.DataFrame:
    """A clustered study's places of demand, heaviest first: customer, latitude, longitude, quantity."""
    demand = study.demand.groupby("customer").quantity.sum()
    points = study.customers.assign(
        quantity=study.customers.customer.map(demand).fillna(0.0),
        customer=study.customers.area.where(study.customers.area != "", study.customers.customer),
    )
    places = points.groupby(["customer", "latitude", "longitude"], as_index=False).quantity.sum()
    return places[places.quantity > 0].sort_values("quantity", ascending=False, kind="stable")


def _heaviest(study: Study, occupied: list[tuple[float, float]]) -> Iterator[tuple[Place, str, float, float]]:
    """The city of each barycentre that has no depot beside it yet, with the area, its demand and the move."""
    places = barycentres(study)
    if places.empty:
        return
    centre = places.iloc[0]
    spread = great_circle_km(centre.latitude, centre.longitude, places.latitude, places.longitude).max()
    near = max(min(_SAME_PLACE_KM, _SAME_PLACE_SHARE * spread), 1.0)
    for area, latitude, longitude, demand in places.itertuples(index=False):
        city = nearest_city(latitude, longitude)
        if _km(city, latitude, longitude) > min(_TOO_FAR_KM, 2 * near):
            city = nearest_city(
                latitude, longitude, _SMALL_TOWN if near < _SAME_PLACE_KM else 20 * _SMALL_TOWN
            )
        if all(_km(city, *place) > near for place in occupied):
            occupied.append((city.latitude, city.longitude))
            yield city, area, demand, _km(city, latitude, longitude)


def _typed(cities: Sequence[str]) -> list[Place]:
    found = {text: find_city(text) for text in ([cities] if isinstance(cities, str) else cities)}
    remedy = "Check the spelling, or add the country, as in 'Lyon, France'."
    if problems := [
        Problem(f"No city called '{text}' was found.", remedy) for text in found if not found[text]
    ]:
        raise InputError(problems)
    return list(dict.fromkeys(filter(None, found.values())))


def _nearest_rdc(study: Study, city: Place) -> str:
    """Or a CDC, in a study with no RDC."""
    rdcs = study.sites[study.sites.role == "rdc"]
    sites = rdcs if len(rdcs) else study.sites[study.sites.role == "cdc"]
    km = pd.Series(
        great_circle_km(city.latitude, city.longitude, sites.latitude, sites.longitude), sites.site
    )
    return str(km.fillna(float("inf")).idxmin())


def _where(city: Place) -> str:
    return ", ".join(filter(None, (city.region, city.country)))


def _km(city: Place, latitude: float, longitude: float) -> float:
    return float(great_circle_km(city.latitude, city.longitude, latitude, longitude))
