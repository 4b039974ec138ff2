"""A study as one scenario sees it: pooled or by family, with its sites in play and all their lanes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from lapcore.modelling.study import checks
from lapcore.modelling.study.horizon import Horizon
from lapcore.modelling.study.lanes import STAGES, family_lanes, free_lanes, pooled_lanes
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.problems import InputError, Problem

ALL_PRODUCTS = "All products"
POOLED_PLANT = ""
_PENALTY_MULTIPLE = 100


@dataclass(frozen=True, eq=False)
class Network:
    """The facts that both the model and its audit start from."""

    scenario: Scenario
    horizon: Horizon
    sites: pd.DataFrame  # the CDCs and RDCs in play, by name; `depot` says which serve customers
    customers: pd.DataFrame  # by name
    products: pd.DataFrame  # by name: production_cost, holding_cost
    plants: pd.Series  # each plant's own production cost, by name; POOLED_PLANT stands for all of them
    capacity: pd.DataFrame  # plants by periods 1..T; inf is no limit
    production_shift: int
    demand: pd.DataFrame  # customer, product, period, quantity: summed, and above 0
    # stage (plant, inbound, outbound), origin, destination, product, mode, lead_days, shift, unit_cost,
    # distance_km, co2_per_unit. Lanes that are too slow for their customer are here too.
    lanes: pd.DataFrame
    fixed_costs: pd.DataFrame  # sites by periods 1..T
    forced: pd.DataFrame  # sites by periods 1..T: 1 must be open, 0 must be shut, NaN is to decide
    opening_stock: pd.DataFrame  # site, product, quantity
    opening_backlog: pd.DataFrame  # site, customer, product, quantity
    late_penalty: float

    @classmethod
    def of(cls, study: Study, scenario: Scenario) -> Self:
        """The network of a study to which `apply_scenario` has been applied."""
        horizon = Horizon.of(study)
        sites = _sites_in_play(study, scenario)
        plants, capacity = _plants(study, scenario)
        families = _families(study)
        lanes = _lanes(study, scenario, sites, list(plants.index), families)
        products = families[["production_cost", "holding_cost"]]
        pooled = not scenario.switches.by_family and len(families) > 1
        if pooled:
            products = products.mul(families.share, axis="index").sum().to_frame(ALL_PRODUCTS).T

        def summed(rows: pd.DataFrame, *key: str) -> pd.DataFrame:
            rows = rows[rows.quantity > 0]
            if len(products) == 1:
                rows = rows.assign(product=pd.Series(products.index[0], index=rows.index, dtype="str"))
            return rows.groupby(list(key), as_index=False, sort=False).quantity.sum()

        demand = summed(study.demand, "customer", "product", "period")
        fixed_costs = _fixed_costs(study, sites)
        penalty = study.settings.late_penalty
        if penalty is None:
            unit_costs = (
                products.production_cost.max() + products.holding_cost.max() * horizon.periods + plants.max()
            )
            unit_costs += lanes.groupby("stage").unit_cost.max().sum() + 2 * sites.handling_cost.max()
            unit_costs += fixed_costs.to_numpy().sum() / demand.quantity.sum()
            penalty = float(f"{_PENALTY_MULTIPLE * unit_costs:.2g}") or 1.0
        return cls(
            scenario=scenario,
            horizon=horizon,
            sites=sites,
            customers=study.customers.set_index("customer"),
            products=products,
            plants=plants,
            capacity=capacity,
            production_shift=int(horizon.shift(study.settings.production_lead_days)),
            demand=demand,
            lanes=lanes.assign(shift=horizon.shift(lanes.lead_days)),
            fixed_costs=fixed_costs,
            forced=_forced(scenario, sites, horizon),
            opening_stock=summed(study.opening_stock, "site", "product"),
            opening_backlog=summed(study.opening_backlog, "site", "customer", "product"),
            late_penalty=penalty,
        )

    def stage(self, name: str) -> pd.DataFrame:
        """The lanes of one stage: plant, inbound or outbound."""
        return self.lanes[self.lanes.stage == name]


def lookup(names: pd.Series, values: pd.Series) -> pd.Series:
    """Each name's number. `map` alone would leave an empty column as text."""
    return names.map(values).astype(float)


def _sites_in_play(study: Study, scenario: Scenario) -> pd.DataFrame:
    sites = study.sites[study.sites.role != "plant"]
    sites = sites.assign(depot=checks.depots(sites)).set_index("site")
    if scenario.switches.cdc_choice:
        return sites
    cdcs = sites[sites.role == "cdc"]
    chosen = cdcs if len(cdcs) == 1 else cdcs[cdcs.status == "existing"]
    remedy = "Use the model that chooses between CDCs (multi-cdc)."
    if len(chosen) != 1:
        cause = f"This model has one CDC, but the study has {len(cdcs)}, of which {len(chosen)} exist today."
        raise InputError(Problem(cause, remedy, "sites"))
    others = cdcs.index.difference(chosen.index)
    opening = pd.concat([study.opening_stock, study.opening_backlog])
    for site in [*scenario.force_open, *opening.site[opening.quantity > 0]]:
        if site in others:
            cause = (
                f"'{site}' is forced open or has opening stock or backlog, but this model's one CDC is "
                f"'{chosen.index[0]}'."
            )
            raise InputError(Problem(cause, remedy, "sites"))
    if chosen.index[0] in scenario.force_shut:
        raise InputError(
            Problem(f"'{chosen.index[0]}' is this model's one CDC, so it cannot be shut.", remedy, "scenario")
        )
    return sites.drop(others)


def _plants(study: Study, scenario: Scenario) -> tuple[pd.Series, pd.DataFrame]:
    """The plants' own costs and their capacities."""
    plants = study.sites[study.sites.role == "plant"].set_index("site")
    running = ~plants.index.isin(scenario.force_shut) & ~(scenario.as_is & (plants.status == "candidate"))
    capacity = pd.DataFrame(
        np.inf, index=plants.index if len(plants) else [POOLED_PLANT], columns=range(1, study.periods + 1)
    )
    for plant, period, limit in study.capacity.sort_values("period", na_position="first").itertuples(
        index=False
    ):
        capacity.loc[plant, slice(None) if np.isnan(period) else int(period)] = (
            np.inf if np.isnan(limit) else limit
        )
    capacity.loc[plants.index[~running]] = 0.0
    if scenario.switches.plants and len(plants):
        return plants.production_cost, capacity
    return pd.Series({POOLED_PLANT: 0.0}), capacity.sum().to_frame(POOLED_PLANT).T


def _families(study: Study) -> pd.DataFrame:
    """Each family's costs and share of demand."""
    names = study.product_names or [ALL_PRODUCTS]
    families = study.products.set_index("product").reindex(names)
    families = families.fillna({"production_cost": 0.0, "holding_cost": 0.0, "freight_factor": 1.0})
    demand = study.demand.groupby("product").quantity.sum().reindex(names, fill_value=0.0)
    return families.assign(share=demand / demand.sum() if len(names) > 1 else 1.0)


def _lanes(
    study: Study, scenario: Scenario, sites: pd.DataFrame, plants: list[str], families: pd.DataFrame
) -> pd.DataFrame:
    tables = study.tables()
    tables["sites"] = study.sites[study.sites.site.isin([*sites.index, *plants])]
    cdcs = sites[sites.role == "cdc"]
    free = [free_lanes("inbound", [(cdc, cdc) for cdc in cdcs.index[cdcs.depot]])]
    legs = list(STAGES)
    if plants == [POOLED_PLANT]:
        legs.remove("plant-cdc")
        free.append(free_lanes("plant", [(POOLED_PLANT, cdc) for cdc in cdcs.index]))
    elif unplaced := list(
        checks.unplaced(tables | {"sites": tables["sites"].rename(index=lambda row: row + 2)}, "plant-cdc")
    ):
        raise InputError(unplaced)
    lanes = family_lanes(tables, legs, families.freight_factor.to_dict())
    if not scenario.switches.by_family and len(families) > 1:
        lanes = {ALL_PRODUCTS: pooled_lanes(lanes, families.share.to_dict())}
    return pd.concat(
        [part.assign(product=name) for name, rows in lanes.items() for part in (*free, rows)],
        ignore_index=True,
    )


def _fixed_costs(study: Study, sites: pd.DataFrame) -> pd.DataFrame:
    costs = pd.DataFrame(dict.fromkeys(range(1, study.periods + 1), sites.fixed_cost / study.periods))
    for site, period, cost in study.site_costs.itertuples(index=False):
        costs.loc[site, period] = cost
    return costs


def _forced(scenario: Scenario, sites: pd.DataFrame, horizon: Horizon) -> pd.DataFrame:
    state = pd.Series(np.nan, index=sites.index)
    if scenario.as_is:
        state[:] = (sites.status == "existing").astype(float)
    state[sites.index.isin(scenario.force_open)] = 1.0
    state[sites.index.isin(scenario.force_shut)] = 0.0
    if not scenario.switches.cdc_choice:
        state[sites.role == "cdc"] = 1.0
    forced = pd.DataFrame(dict.fromkeys(range(1, horizon.periods + 1), state))
    for site, periods in scenario.open_periods.items():
        if (
            not scenario.switches.open_closed
            or sites.role.get(site) != "rdc"
            or not set(periods) <= set(forced)
        ):
            cause = f"'{site}' cannot be held open in just the periods {list(periods)}."
            remedy = f"That needs an RDC, periods from 1 to {horizon.periods}, and the open/closed model."
            raise InputError(Problem(cause, remedy, "scenario"))
        forced.loc[site] = forced.columns.isin(periods).astype(float)
    return forced
