"""Applies a scenario's changes to a study."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lapcore.modelling.study.clustering import cluster
from lapcore.modelling.study.legs import listed_legs
from lapcore.modelling.study.scenario import OFF, OVERRIDES, NewSite, Scenario
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem


def apply_scenario(study: Study, scenario: Scenario) -> Study:
    """The study that the scenario solves: with its new sites and factors, and then clustered."""
    if problems := list(_unknown_names(study, scenario)):
        raise InputError(problems)
    if scenario.new_sites:
        study = _with_new_sites(study, scenario)
    if changed := dict(_scaled_tables(study, scenario)):
        study = study.replace(**changed)
    if given := {name: value for name in OVERRIDES if (value := getattr(scenario, name)) is not None}:
        settings: dict[str, Any] = {name: None if value == OFF else value for name, value in given.items()}
        study = study.replace(settings=replace(study.settings, **settings))
    if scenario.targets is not None:
        study = study.replace(targets=pd.DataFrame(map(vars, scenario.targets)))
    return study if scenario.cluster is None else cluster(study, scenario.cluster)


def _unknown_names(study: Study, scenario: Scenario) -> Iterator[Problem]:
    warehouses = set(study.sites.site[study.sites.role != "plant"])
    sites = {*study.sites.site, *(site.name for site in scenario.new_sites)}
    areas = [*scenario.area_factors, *(target.area for target in scenario.targets or () if target.area)]
    for names, known, what in (
        (
            [*scenario.force_open, *scenario.force_shut, *scenario.open_periods, *scenario.force_sizes],
            sites,
            "a site",
        ),
        ([site.like for site in scenario.new_sites], warehouses, "a CDC or an RDC"),
        (areas, set(study.customers.area) if areas else (), "an area"),
        (scenario.family_factors, study.product_names, "a product family"),
    ):
        for name in names:
            if name not in known:
                yield Problem(
                    f"'{name}' is not {what} in this study.", "Correct the name, or remove it.", "scenario"
                )
    taken = set(study.sites.site)
    for site in scenario.new_sites:
        if site.name in taken:
            yield Problem(
                f"There already is a site called '{site.name}'.", "Give the new one another name.", "scenario"
            )
        taken.add(site.name)


def _with_new_sites(study: Study, scenario: Scenario) -> Study:
    inherited = [name for name, table in TABLES.items() if table.inherited]
    tables = study.tables()
    parts = {name: [tables[name]] for name in ("sites", "rates", *inherited)}
    for new in scenario.new_sites:
        like = study.sites[study.sites.site == new.like]
        place = {"site": new.name, "latitude": new.latitude, "longitude": new.longitude}
        parts["sites"].append(like.assign(**place, role="rdc", status="candidate", ships_direct="no"))
        parts["sites"][-1][["replenishment_days", "average_stock"]] = np.nan  # they belong to the place
        for name in inherited:
            parts[name].append(tables[name][tables[name].site == new.like].assign(site=new.name))
        parts["rates"].append(_rates_of(study, scenario, new, like.role.iloc[0]).assign(**{"from": new.name}))
    return study.replace(**{name: pd.concat(rows) for name, rows in parts.items()})


def _rates_of(study: Study, scenario: Scenario, new: NewSite, role: str) -> pd.DataFrame:
    """The rates that a new site takes from the one that it is like."""
    rates, any_lanes = study.rates, scenario.on(study).switches.any_lanes
    outbound, own = rates[rates.leg == f"{role}-customer"], rates["from"] == new.like
    tariff = outbound[outbound["from"] == (new.like if own[outbound.index].any() else "")]
    supplied = rates.leg.str.endswith("-rdc") if any_lanes else rates.leg.eq("cdc-rdc")
    source = any_lanes and _is_source(study, new.like, role)
    if tariff.empty or not (supplied.any() or source):
        cause = (
            f"'{new.name}' would have no lanes, since there are no rates to and from a site like "
            f"'{new.like}'."
        )
        supply = "plant-rdc or cdc-rdc," if any_lanes else "cdc-rdc"
        raise InputError(Problem(cause, f"Add rates for the legs {supply} and rdc-customer.", "rates"))
    # A source's rates would lead back into it, and goods would no longer start there.
    between_sites = rates[
        own & rates.leg.str.startswith("rdc") & (rates.leg != "rdc-customer") & (not source)
    ]
    return pd.concat([tariff.assign(leg="rdc-customer"), between_sites])


def _is_source(study: Study, site: str, role: str) -> bool:
    """Whether goods start there: in a study without plants, no lane leads into it."""
    rated = study.rates.leg[study.rates["from"] != site]
    legs = pd.concat([rated, listed_legs(study.tables())[study.lanes.to == site]])
    return not (study.sites.role.eq("plant").any() or legs.str.endswith(f"-{role}").any())


def _scaled_tables(study: Study, scenario: Scenario) -> Iterator[tuple[str, pd.DataFrame]]:
    tables = study.tables()
    for name, table in TABLES.items():
        rows = tables[name]
        factors = {c.name: _factor(study, scenario, c.scaled_by, rows) for c in table.columns if c.scaled_by}
        scaled = {column: rows[column] * factor for column, factor in factors.items() if np.any(factor != 1)}
        if scaled and len(rows):
            tables[name] = rows.assign(**scaled)
            yield name, tables[name]
    if len(study.members) and tables["demand"] is not study.demand:
        now, before = (rows.groupby("customer").quantity.sum() for rows in (tables["demand"], study.demand))
        growth = study.members.point.map(now / before).fillna(1)
        yield "members", study.members.assign(quantity=study.members.quantity * growth)
    if scenario.extra_lead_days:
        days = (study.customers.max_lead_days + scenario.extra_lead_days).clip(lower=0)
        yield "customers", tables["customers"].assign(max_lead_days=days)


def _factor(study: Study, scenario: Scenario, name: str, rows: pd.DataFrame) -> float | pd.Series:
    """The scenario's factor of that name. The one on demand differs by area and family."""
    factor = getattr(scenario, name)
    if name != "demand_factor" or not (scenario.area_factors or scenario.family_factors):
        return factor
    area = rows.customer.map(study.customers.set_index("customer").area)
    family = rows["product"].replace("", (study.product_names or [""])[0])
    by_area = area.map(scenario.area_factors).astype(float).fillna(1)
    return factor * by_area * family.map(scenario.family_factors).astype(float).fillna(1)
