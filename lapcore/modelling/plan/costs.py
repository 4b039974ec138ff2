"""What a plan costs, worked out from the network and the plan's tables."""

import pandas as pd

from lapcore.modelling.plan.flows import Flows
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.network import Network, lookup

COST_LABELS = {
    "production": "Production",
    "plant_transport": "Transport, plants to CDC",
    "inbound_transport": "Transport, CDC to RDCs",
    "outbound_transport": "Transport to customers",
    "cdc_handling": "CDC handling",
    "rdc_handling": "RDC handling",
    "cdc_fixed": "CDC fixed cost",
    "rdc_fixed": "RDC fixed cost",
    "holding": "Inventory holding",
    "opening": "Opening sites",
    "closing": "Closing sites",
    "stock_return": "Returning stock",
}


def ledger(network: Network, plan: Plan, flows: Flows) -> pd.DataFrame:
    """Every cost as rows of cost (a key of COST_LABELS), site, product, period and amount.

    `site` is the one that causes the cost: the plant for production, the receiving site for transport
    between sites, and the depot for deliveries. `product` is "" for a site's own costs.
    """
    sites, products = network.sites, network.products
    made, moved = flows.production, flows.transfers
    to_rdcs = moved[moved.depot.map(sites.role) == "rdc"]
    making = lookup(made["product"], products.production_cost) + lookup(made.plant, network.plants)
    fixed = network.fixed_costs.stack().rename_axis(["site", "period"]).rename("amount").reset_index()
    fixed = plan.open_sites.merge(fixed)
    changes = site_changes(network, plan)
    parts = [
        _charge("production", made, "plant", making),
        _charge("plant_transport", made, "cdc", made.unit_cost),
        _charge("cdc_handling", made, "cdc", lookup(made.cdc, sites.handling_cost)),
        _charge("inbound_transport", moved, "depot", moved.unit_cost),
        _charge("rdc_handling", to_rdcs, "depot", lookup(to_rdcs.depot, sites.handling_cost)),
        _charge("outbound_transport", flows.deliveries, "depot", flows.deliveries.unit_cost),
        _charge("outbound_transport", flows.backlog, "depot", flows.backlog.unit_cost),
        _charge("holding", plan.stock, "depot", lookup(plan.stock["product"], products.holding_cost)),
        _charge("stock_return", flows.returns, "depot", flows.returns.unit_cost),
        fixed.assign(cost=fixed.site.map(sites.role).astype("str") + "_fixed", product=""),
        changes[changes.in_total].assign(product=""),
    ]
    key = ["cost", "site", "product", "period"]
    rows = pd.concat([part[[*key, "amount"]] for part in parts], ignore_index=True)
    return rows[rows.amount != 0].groupby(key, as_index=False, sort=False).amount.sum()


def site_changes(network: Network, plan: Plan) -> pd.DataFrame:
    """Each opening and closing, as rows of cost ("opening" or "closing"), site, period, amount and in_total.

    Only the open/closed model charges them, and only for RDCs. The others are one-off costs beside the total.
    """
    opened = set(zip(plan.open_sites.site, plan.open_sites.period, strict=True))
    rows = []
    for site in network.sites.itertuples():
        was_open = site.status == "existing"
        in_total = network.scenario.switches.open_closed and site.role == "rdc"
        for period in range(1, network.horizon.periods + 1):
            is_open = (site.Index, period) in opened
            if is_open != was_open:
                cost, amount = ("opening", site.opening_cost) if is_open else ("closing", site.closing_cost)
                rows.append((cost, site.Index, period, amount, in_total))
            was_open = is_open
    types = {"cost": "str", "site": "str", "period": "int64", "amount": float, "in_total": bool}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _charge(cost: str, rows: pd.DataFrame, site: str, rate: pd.Series) -> pd.DataFrame:
    return rows[["product", "period"]].assign(cost=cost, site=rows[site], amount=rows.quantity * rate)
