"""Applies a scenario's changes to a study."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from lapcore.modelling.study.clustering import cluster
from lapcore.modelling.study.scenario import Scenario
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
    if scenario.lead_in_periods is not None:
        study = study.replace(settings=replace(study.settings, lead_in_periods=int(scenario.lead_in_periods)))
    return study if scenario.cluster is None else cluster(study, scenario.cluster)


def _unknown_names(study: Study, scenario: Scenario) -> Iterator[Problem]:
    warehouses = set(study.sites.site[study.sites.role != "plant"])
    sites = {*study.sites.site, *(site.name for site in scenario.new_sites)}
    for names, known, what in (
        ([*scenario.force_open, *scenario.force_shut, *scenario.open_periods], sites, "a site"),
        ([site.like for site in scenario.new_sites], warehouses, "a CDC or an RDC"),
        (scenario.area_factors, set(study.customers.area) if scenario.area_factors else (), "an area"),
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
    sites, rates, site_costs = [study.sites], [study.rates], [study.site_costs]
    for new in scenario.new_sites:
        model = study.sites[study.sites.site == new.like]
        place = {"site": new.name, "latitude": new.latitude, "longitude": new.longitude}
        sites.append(model.assign(**place, role="rdc", status="candidate", ships_direct="no"))
        site_costs.append(study.site_costs[study.site_costs.site == new.like].assign(site=new.name))
        outbound = study.rates[study.rates.leg == f"{model.role.iloc[0]}-customer"]
        own = outbound[outbound["from"] == new.like]
        tariff = own if len(own) else outbound[outbound["from"] == ""]
        if tariff.empty or not study.rates.leg.eq("cdc-rdc").any():
            cause = (
                f"'{new.name}' would have no lanes, since there are no rates to and from a site like "
                f"'{new.like}'."
            )
            raise InputError(Problem(cause, "Add rates for the legs cdc-rdc and rdc-customer.", "rates"))
        rates.append(tariff.assign(**{"leg": "rdc-customer", "from": new.name}))
    return study.replace(sites=pd.concat(sites), rates=pd.concat(rates), site_costs=pd.concat(site_costs))


def _scaled_tables(study: Study, scenario: Scenario) -> Iterator[tuple[str, pd.DataFrame]]:
    def scaled(rows: pd.DataFrame, factor: float | pd.Series, *columns: str) -> pd.DataFrame:
        return rows.assign(**{column: rows[column] * factor for column in columns})

    if scenario.demand_factor != 1 or scenario.area_factors or scenario.family_factors:
        demand = study.demand
        area = demand.customer.map(study.customers.set_index("customer").area)
        family = demand["product"].replace("", (study.product_names or [""])[0])
        by_area = area.map(scenario.area_factors).astype(float).fillna(1)
        by_family = family.map(scenario.family_factors).astype(float).fillna(1)
        changed = scaled(demand, scenario.demand_factor * by_area * by_family, "quantity")
        yield "demand", changed
        if len(study.members):
            growth = changed.groupby("customer").quantity.sum() / demand.groupby("customer").quantity.sum()
            yield "members", scaled(study.members, study.members.point.map(growth).fillna(1), "quantity")
    if scenario.freight_factor != 1:
        yield "rates", scaled(study.rates, scenario.freight_factor, "cost_per_unit", "cost_per_unit_km")
        yield "lanes", scaled(study.lanes, scenario.freight_factor, "unit_cost")
    if scenario.fixed_cost_factor != 1 or scenario.site_capacity_factor != 1:
        sites = scaled(study.sites, scenario.fixed_cost_factor, "fixed_cost")
        yield "sites", scaled(sites, scenario.site_capacity_factor, "throughput_capacity", "storage_capacity")
        yield "site_costs", scaled(study.site_costs, scenario.fixed_cost_factor, "fixed_cost")
    if scenario.capacity_factor != 1:
        yield "capacity", scaled(study.capacity, scenario.capacity_factor, "capacity")
    if scenario.extra_lead_days:
        days = (study.customers.max_lead_days + scenario.extra_lead_days).clip(lower=0)
        yield "customers", study.customers.assign(max_lead_days=days)
