"""The study's sites: those that were listed, those that shipped, and proposals for what is missing."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

import numpy as np
import pandas as pd

from lapcore.inputs.importer.labels import unused_name
from lapcore.inputs.importer.mapping import SITE_AMOUNTS, Site
from lapcore.inputs.importer.places import find_places, town_of
from lapcore.inputs.importer.vocabulary import folded, meaning
from lapcore.inputs.places import gazetteer
from lapcore.inputs.places.cities import nearest_city
from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.modelling.study.distances import EARTH_RADIUS_KM, Floats, great_circle_km, unit_vectors
from lapcore.modelling.wording import counted, listing
from lapcore.problems import Problem

DEFAULT_CANDIDATES = 8
_MOST_SHIPPERS = 40
_TRIED_CENTRES = 60
_POINTS_AT_ONCE = 512  # their distances stay in the processor's cache
_SPACING = 0.4  # between sites, as a share of the mean distance from the centre of demand
_LEAST_SPACING_KM = 40
_KNOWN_TOWN = 50_000  # inhabitants: any word of a name may be some smaller place
_CITIES = ((500_000, 40), (200_000, 25), (50_000, 40))  # a site goes to the first that is within so many km


@dataclass(frozen=True, eq=False)
class History:
    """`shipped` has site, customer (a row of the customers) and quantity. `places` says where sites are."""

    shipped: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["site", "customer", "quantity"])
    )
    places: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Siting:
    """`table` has a Site's fields, latitude and longitude. `names` maps the history's names to sites."""

    table: pd.DataFrame
    names: dict[str, str]
    given: tuple[Site, ...]  # the listed sites and those that shipped, for a user to edit


def choose_sites(
    sites: Sequence[Site],
    history: History,
    customers: pd.DataFrame,
    candidates: int | None,
    remarks: Remarks,
    *,
    any_network: bool = False,
) -> Siting:
    """`customers` has latitude, longitude, quantity, area, and what `locate` found for them.

    With `any_network` there need be no CDC, and a site ships direct only if it is said to.
    """
    volumes = history.shipped.groupby("site").quantity.sum().sort_values(ascending=False, kind="stable")
    given, names = _with_shippers(sites, volumes, history, remarks)
    table = _placed(given, history.shipped.assign(site=history.shipped.site.map(names)), customers, remarks)
    table["shipped"] = table.name.map(volumes.groupby(names).sum()).fillna(0) if names else 0.0
    table.loc[table.shipped > 0, "status"] = "existing"
    if any_network:
        table = table.assign(role=table.role.replace("", "rdc"), ships_direct=table.ships_direct.eq(True))
    else:
        table = _with_cdc(table, customers, remarks)
        _say_who_ships_direct(table, remarks)
    if candidates is None:
        complete = sum(site.role != "plant" for site in sites) > 1 and (table.status == "candidate").any()
        candidates = (
            0 if complete or (table.role == "rdc").sum() >= 2 * DEFAULT_CANDIDATES else DEFAULT_CANDIDATES
        )
    table = _with_candidates(table, customers, candidates, remarks)
    depots = set(table.name[(table.role == "rdc") | table.ships_direct])
    if others := sorted({site for site in names.values() if site not in depots} & set(table.name)):
        remarks.notes.append(f"Orders from {listing(others, 5)} are demand, but are tied to no warehouse.")
    return Siting(table, {name: site for name, site in names.items() if site in depots}, tuple(given))


def serving_today(sites: pd.DataFrame) -> pd.DataFrame:
    """The existing sites that deliver to customers."""
    return sites[(sites.status == "existing") & ((sites.role == "rdc") | sites.ships_direct)]


def centre_of(points: pd.DataFrame) -> pd.Series:
    """The customer from which all demand is nearest. Unlike a barycentre, it is never out at sea."""
    weights = points.quantity.to_numpy()
    largest = np.argsort(-weights, kind="stable")
    # The largest are tried, and an even sample of the rest, in case all are of one size.
    tried = np.union1d(largest[:_TRIED_CENTRES], largest[:: len(largest) // _TRIED_CENTRES + 1])
    vectors = unit_vectors(points.latitude, points.longitude)
    blocks = (slice(start, start + _POINTS_AT_ONCE) for start in range(0, len(points), _POINTS_AT_ONCE))
    km = np.sum([weights[block] @ _km_apart(vectors[block], vectors[tried]) for block in blocks], axis=0)
    return points.iloc[tried[km.argmin()]]


def km_between(rows: pd.DataFrame, columns: pd.DataFrame) -> Floats:
    return _km_apart(*(unit_vectors(points.latitude, points.longitude) for points in (rows, columns)))


def _km_apart(rows: Floats, columns: Floats) -> Floats:
    closeness = rows @ columns.T
    return EARTH_RADIUS_KM * np.arccos(np.clip(closeness, -1, 1, out=closeness), out=closeness)


def mean_km_from_centre(customers: pd.DataFrame) -> float:
    centre = centre_of(customers)
    km = great_circle_km(customers.latitude, customers.longitude, centre.latitude, centre.longitude)
    return float(np.average(km, weights=customers.quantity))


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", folded(name)).lstrip("0") or name


def _bare(name: str) -> str:
    """ "Hamburg", of "WH_Hamburg 2"."""
    words = re.findall(r"[^\W_]+(?:['.][^\W_]+)*", name)
    plain = (word for word in words if not any(map(str.isdigit, word)) and "site" not in meaning(word))
    return " ".join(word for word in plain if not re.match("(?i)[cz]entral|regional|main$|3pl", word))


def _town_in(name: str, countries: set[str]) -> str:
    """ "Sevilla", of "Alm. Sevilla Sur": the longest run of words that is a large town, if only one is."""
    bare = _bare(name.replace(".", ". "))
    if gazetteer.towns_named(_bare(name)):
        return _bare(name)
    words = bare.split()[:8]
    for size in range(len(words) - 1, 0, -1):
        runs = {" ".join(words[at : at + size]) for at in range(len(words) - size + 1)}
        towns = [
            run
            for run in runs
            if len(run) > 3
            and any(
                town.population >= _KNOWN_TOWN and town.country in countries
                for town, _ in gazetteer.towns_named(run)
            )
        ]
        if towns:
            return towns[0] if len(towns) == 1 else bare
    return bare


def _with_shippers(
    sites: Sequence[Site], volumes: pd.Series, history: History, remarks: Remarks
) -> tuple[list[Site], dict[str, str]]:
    taken: set[str] = set()
    given = [replace(site, name=unused_name([site.name], taken)) for site in sites]
    known: dict[str, str] = {}
    for spell in (lambda site: site.name, lambda site: site.code, lambda site: _bare(site.name)):
        for site in sorted(given, key=lambda site: site.role == "plant"):
            known.setdefault(_key(spell(site)), site.name)
    known.pop("", None)
    names = {
        name: meant
        for name in volumes.index
        if (meant := known.get(_key(name)) or known.get(_key(_bare(name))))
    }
    unlisted = [name for name in volumes.index if name not in names]
    for name in unlisted[:_MOST_SHIPPERS]:
        names[name] = unused_name([name], taken)
        given.append(Site(names[name], history.places.get(name, ""), code=name))
    if sites and unlisted:
        added = listing(unlisted[:_MOST_SHIPPERS], 5)
        remarks.assume(f"The orders were also shipped from {added}, so the sites include that.", "sites")
    if rest := unlisted[_MOST_SHIPPERS:]:
        cause = f"Beyond the {_MOST_SHIPPERS} largest shipping sites there are {len(rest):,} more."
        remarks.problems.append(
            Problem(cause, "Their orders are demand, but they are not sites. List any that matter.")
        )
    return given, names


def _placed(
    sites: Sequence[Site], shipped: pd.DataFrame, customers: pd.DataFrame, remarks: Remarks
) -> pd.DataFrame:
    table = _table(sites)
    if not sites:
        return table
    countries = set(customers.country_code.unique())
    found = find_places([site.place or _town_in(site.name, countries) for site in sites], customers)
    by_site = shipped.groupby(["site", "customer"]).quantity.sum()
    guessed, by_name = [], []
    for row, (site, place) in enumerate(zip(sites, found.itertuples(), strict=True)):
        served = by_site.get(site.name, by_site.head(0).droplevel(0))
        usable = place.precision != "none" and (
            place.as_named if site.place else _fits(place, served, customers)
        )
        if usable:
            table.loc[row, ["latitude", "longitude"]] = place.latitude, place.longitude
            by_name += [f"{site.name} in {place.matched}"] * (not site.place)
            if place.doubtful and site.place:
                remarks.problems.append(Problem(f"The site “{site.name}”: {place.note}", "Check its place."))
        elif len(served):
            town, *point = _town_at(centre_of(customers.loc[served.index].assign(quantity=served)))
            table.loc[row, ["latitude", "longitude"]] = point
            guessed.append(f"{site.name} in {town}")
        else:
            cause = f"The site “{site.name}” is left out: “{site.place or site.name}” was not found."
            remarks.problems.append(Problem(cause, "Give its town and country, or its coordinates."))
            remarks.assume(cause, "sites")
    if by_name:
        remarks.assume(f"Sites are placed by their names: {'; '.join(by_name[:12])}.", "sites")
    if guessed:
        said = "Sites whose place is not known are put at the centre of what they shipped"
        remarks.assume(f"{said}: {listing(guessed, 12)}.", "sites")
        cause = f"No town is known for some sites, so these are guesses: {listing(guessed, 3)}."
        remarks.problems.append(
            Problem(cause, "Type the towns under Sites and costs, or add a list of sites.")
        )
    return table[table.latitude.notna()].reset_index(drop=True)


def _fits(place: pd.Series, served: pd.Series, customers: pd.DataFrame) -> bool:
    """Whether a site can be in the town that it is named like. There is a village called West."""
    if place.precision != "city" or place.doubtful:
        return False
    named = gazetteer.towns_named(town_of(place.matched))
    size = max((t.population for t, _ in named if t.km_to(place.latitude, place.longitude) < 5), default=0)
    at_home = (customers.country_code == place.country_code).any() or served.empty
    return size >= (5_000 if at_home else 100_000)


def _table(sites: Sequence[Site]) -> pd.DataFrame:
    columns = {
        name: np.array([getattr(site, name) for site in sites], float if name in SITE_AMOUNTS else object)
        for name in asdict(Site(""))
    }
    return pd.DataFrame(columns | {"latitude": np.nan, "longitude": np.nan, "shipped": 0.0})


def _town_at(customer: pd.Series) -> tuple[str, float, float]:
    for population, within_km in _CITIES:
        city = nearest_city(customer.latitude, customer.longitude, population)
        if great_circle_km(city.latitude, city.longitude, customer.latitude, customer.longitude) <= within_km:
            return city.name, city.latitude, city.longitude
    return town_of(customer.matched), customer.latitude, customer.longitude


def _added(table: pd.DataFrame, sites: Sequence[Site], points: Sequence[Sequence[float]]) -> pd.DataFrame:
    taken = set(table.name)
    rows = _table([replace(site, name=unused_name([site.name], taken)) for site in sites])
    rows[["latitude", "longitude"]] = np.array(points)
    return pd.concat([table, rows], ignore_index=True) if len(table) else rows


def _with_cdc(table: pd.DataFrame, customers: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    existing = table[table.status == "existing"]
    table = table.assign(role=table.role.replace("", "rdc"))
    if (existing.role == "cdc").any():
        return table
    if len(open_to := existing[existing.role == ""]):
        km = customers.quantity.to_numpy() @ km_between(customers, open_to)
        chosen = open_to.assign(km=km).sort_values(["shipped", "km"], ascending=[False, True]).iloc[0]
        table.loc[chosen.name, "role"] = "cdc"
        why = "ships most" if chosen.shipped else "is nearest to the demand"
        why = f", as it {why}" if len(open_to) > 1 else ""
        remarks.assume(f"{chosen['name']} is the central warehouse{why}. All goods pass through it.", "sites")
        return table
    town, *point = _town_at(centre_of(customers))
    remarks.assume(
        f"Today's central warehouse is not known. It is put in {town}, the centre of demand.", "sites"
    )
    return _added(table, [Site(f"{town} CDC", role="cdc")], [point])


def _say_who_ships_direct(table: pd.DataFrame, remarks: Remarks) -> None:
    """A CDC serves customers unless the list says not, or the history shows that only others do."""
    cdc, existing = table.role == "cdc", table.status == "existing"
    idle = existing & (table.shipped == 0) & (table.shipped[table.role == "rdc"].sum() > 0)
    direct = table.ships_direct.where(table.ships_direct.notna(), ~idle).astype(bool) & cdc
    if not (existing & (direct | (table.role == "rdc"))).any():
        direct |= cdc & existing
        remarks.assume("With no other warehouse today, the central one serves the customers.", "sites")
    elif (assumed := direct & table.ships_direct.isna() & (table.shipped == 0)).any() and len(table) > 1:
        remarks.assume(
            f"Customers can also be served straight from {listing(list(table.name[assumed]), 5)}.", "sites"
        )
    table["ships_direct"] = direct


def _with_candidates(
    table: pd.DataFrame, customers: pd.DataFrame, count: int, remarks: Remarks
) -> pd.DataFrame:
    """At the main town of each of the largest areas that have no warehouse near them."""
    if not count:
        return table
    crowding = DEFAULT_CANDIDATES / max(count, DEFAULT_CANDIDATES)
    spacing = max(_SPACING * mean_km_from_centre(customers), _LEAST_SPACING_KM) * crowding
    sizes = {
        name: customers.groupby(key).quantity.transform("sum")
        for name, key in (("of_area", ["area"]), ("of_town", ["area", "matched"]))
    }
    ranked = customers.assign(**sizes).sort_values([*sizes, "quantity"], ascending=False, kind="stable")
    towns = ranked.drop_duplicates("area").head(20 * count)
    others = table[table.role != "plant"]
    free = km_between(towns, others).min(axis=1) >= spacing
    apart = km_between(towns, towns) >= spacing
    chosen: dict[str, tuple[float, float]] = {}
    for row, customer in enumerate(towns.itertuples()):
        if free[row] and len(chosen) < count:
            town, north, east = _town_at(customer)
            free &= apart[row]
            clear = great_circle_km(others.latitude, others.longitude, north, east).min() >= spacing / 2
            if clear and f"{town} RDC" not in table.name.to_numpy():
                chosen.setdefault(town, (north, east))
    if not chosen:
        return table
    sites = counted(len(chosen), "candidate warehouse")
    remarks.assume(f"Proposed at the largest areas, {sites}: {listing(list(chosen), 12)}.", "sites")
    new = [Site(f"{town} RDC", role="rdc", status="candidate", ships_direct=False) for town in chosen]
    return _added(table, new, list(chosen.values()))
