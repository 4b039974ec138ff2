"""The sites that a model opens and shuts: what each may do, its sizes and costs, and what is forced."""

import numpy as np
import pandas as pd

from lapcore.modelling.study.legs import depots
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import listed
from lapcore.problems import InputError, Problem

TODAY = ""  # the name of the size in a site's own row
FROM_OWN_ROW = ["fixed_cost", "handling_cost", "production_cost", "throughput_capacity", "storage_capacity"]
_USE_NETWORK = "Use the model for any network (network)."


def sites_in_play(study: Study, scenario: Scenario) -> pd.DataFrame:
    """The sites' rows by name, with what the model lets each do.

    A `depot` serves customers. One that `stores` may hold stock. A `cross_dock` sends other sites only what
    reaches it in the same period. A `seasonal` site opens and shuts by period.
    """
    preset, sites = scenario.switches, study.sites.set_index("site")
    if not preset.any_lanes:
        sites = _chain(study, scenario, sites)
    sites = sites.assign(depot=depots(sites), seasonal=preset.open_closed & (sites.role == "rdc"))
    return sites.assign(
        stores=sites.depot | preset.any_lanes,
        cross_dock=(sites.role == "cdc") & (not preset.any_lanes),
        min_throughput=sites.min_throughput.where((sites.role == "rdc") & (not scenario.as_is)),
    )


def _chain(study: Study, scenario: Scenario, sites: pd.DataFrame) -> pd.DataFrame:
    """The paper's warehouses: the RDCs, and one CDC or all."""
    opening = pd.concat([study.opening_stock, study.opening_backlog])
    stocked = opening.site[opening.quantity > 0].tolist()
    cdcs, plants = sites[sites.role == "cdc"], sites.index[sites.role == "plant"]
    if cdcs.empty:
        cause = "No site is a CDC, and in this model all goods pass through one."
        remedy = f"Give a site the role cdc. Or {_USE_NETWORK.lower()}"
        raise InputError(Problem(cause, remedy, "sites", None, "role"))
    for site in plants.intersection(stocked):
        cause = f"'{site}' has opening stock or backlog, and in this model a plant holds nothing."
        raise InputError(Problem(cause, _USE_NETWORK, "sites"))
    if scenario.switches.cdc_choice:
        return sites.drop(plants)
    chosen = cdcs if len(cdcs) == 1 else cdcs[cdcs.status == "existing"]
    remedy = "Use the model that chooses between CDCs (multi-cdc)."
    if len(chosen) != 1:
        cause = f"This model has one CDC, but the study has {len(cdcs)}, of which {len(chosen)} exist today."
        raise InputError(Problem(cause, remedy, "sites"))
    others, only = cdcs.index.difference(chosen.index), chosen.index[0]
    for site in others.intersection([*scenario.force_open, *stocked]):
        cause = (
            f"'{site}' is forced open or has opening stock or backlog, but this model's one CDC is '{only}'."
        )
        raise InputError(Problem(cause, remedy, "sites"))
    if only in scenario.force_shut:
        raise InputError(
            Problem(f"'{only}' is this model's one CDC, so it cannot be shut.", remedy, "scenario")
        )
    return sites.drop([*plants, *others])


def size_choices(study: Study, scenario: Scenario, sites: pd.DataFrame) -> pd.DataFrame:
    """Every size that a site with a choice may take, TODAY's included, with no blank left to look up."""
    for site, size in scenario.force_sizes.items():
        known = study.sizes["size"][study.sizes.site == site].tolist()
        if size not in (TODAY, *known):
            remedy = f'Use {listed(known)}, or "" for today\'s.' if known else "Add it to the sizes table."
            raise InputError(Problem(f"'{site}' has no size '{size}'.", remedy, "scenario"))
    others = study.sizes[study.sizes.site.isin(sites.index) & (not scenario.as_is)]
    if others.empty:
        return others
    own = sites.loc[others.site].set_axis(others.index)
    others = others.fillna(own[FROM_OWN_ROW]).assign(
        min_throughput=others.min_throughput.where(own.role == "rdc")
    )
    today = sites.loc[others.site.unique()].reset_index().assign(size=TODAY, opening_cost=0.0)
    sizes = pd.concat([today[others.columns], others], ignore_index=True)
    allowed = [
        scenario.force_sizes.get(site, size) == size for site, size in sizes[["site", "size"]].to_numpy()
    ]
    return sizes[allowed].reset_index(drop=True)


def fixed_costs(study: Study, sites: pd.DataFrame) -> pd.DataFrame:
    """At today's size, as sites by periods."""
    costs = pd.DataFrame(dict.fromkeys(range(1, study.periods + 1), sites.fixed_cost / study.periods))
    for site, period, cost in study.site_costs[["site", "period", "fixed_cost"]].itertuples(index=False):
        costs.loc[site, period] = cost
    return costs


def forced_states(scenario: Scenario, sites: pd.DataFrame, periods: int) -> pd.DataFrame:
    """Sites by periods: 1 must be open, 0 must be shut, and NaN is to decide."""
    state = pd.Series(np.nan, index=sites.index)
    if scenario.as_is:
        state[:] = (sites.status == "existing").astype(float)
    state[sites.index.isin(scenario.force_open)] = 1.0
    state[sites.index.isin(scenario.force_shut)] = 0.0
    if not scenario.switches.cdc_choice:
        state[sites.role == "cdc"] = 1.0
    forced = pd.DataFrame(dict.fromkeys(range(1, periods + 1), state))
    for site, when in scenario.open_periods.items():
        if not sites.seasonal.get(site, False) or not set(when) <= set(forced):
            cause = f"'{site}' cannot be held open in just the periods {list(when)}."
            remedy = f"That needs an RDC, periods from 1 to {periods}, and the open/closed model."
            raise InputError(Problem(cause, remedy, "scenario"))
        forced.loc[site] = forced.columns.isin(when).astype(float)
    return forced
