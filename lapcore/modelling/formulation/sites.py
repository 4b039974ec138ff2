"""Which sites are open, and what it costs to keep, open and close them."""

import math
from typing import Any

from pyomo.core import Binary

from lapcore.modelling.formulation.builder import Draft, Term

# The variable that says whether a site is open, by site and period. The lead-in shares that of period 1.
IsOpen = dict[tuple[str, int], Any]


def add_sites(draft: Draft) -> IsOpen:
    network, periods = draft.network, draft.horizon.all_periods
    rdcs = network.sites.index[network.sites.role == "rdc"].tolist()
    seasonal = rdcs if network.scenario.switches.open_closed else []
    decision = {
        (site, t): (site, max(t, 1) if site in seasonal else 1)
        for site in network.sites.index
        for t in periods
    }
    opened = draft.variables("open", dict.fromkeys(decision.values()), Binary)
    is_open = {key: opened[decided] for key, decided in decision.items()}

    forced, fixed_costs = network.forced.stack().to_dict(), network.fixed_costs.stack().to_dict()
    for key, variable in opened.items():
        if not math.isnan(forced[key]):
            variable.bounds = (forced[key], forced[key])
    draft.charge(fixed_costs.values(), (is_open[key] for key in fixed_costs))

    _add_site_changes(draft, seasonal, is_open)
    if (count := network.scenario.open_rdcs) is not None:
        draft.rule("site_count", {1: (count, [(1, is_open[site, 1]) for site in rdcs], count)})
    return is_open


def _add_site_changes(draft: Draft, seasonal: list[str], is_open: IsOpen) -> None:
    """open(t) - open(t-1) = opens(t) - closes(t), from the site's status before period 1."""
    sites = draft.network.sites.to_dict("index")
    index = [(site, t) for site in seasonal for t in range(1, draft.horizon.periods + 1)]
    opens, closes = draft.variables("opens", index), draft.variables("closes", index)
    rows = {}
    for site, t in index:
        terms: list[Term] = [(1, is_open[site, t]), (-1, opens[site, t]), (1, closes[site, t])]
        before = float(t == 1 and sites[site]["status"] == "existing")
        rows[site, t] = (before, terms if t == 1 else [*terms, (-1, is_open[site, t - 1])], before)
    draft.rule("site_changes", rows)
    draft.charge((sites[site]["opening_cost"] for site, _ in index), opens.values())
    draft.charge((sites[site]["closing_cost"] for site, _ in index), closes.values())
