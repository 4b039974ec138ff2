"""What a plan achieves beside its cost: service, emissions, and the loads on lanes with a minimum."""

import pandas as pd

from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.study.network import BILLED_LANE, lookup
from lapcore.modelling.study.scenario import Target
from lapcore.modelling.study.targets import in_area, within

_ROUNDING = 1e-12  # a lane that is filled to its minimum may add up to this much less


def share_reached(plan: Plan, target: Target, *, by_member: bool = True) -> float:
    """The share of the target's demand that is served within its distance and time. 1 if there is none.

    Without `by_member`, a cluster is judged as a whole, at its barycentre.
    """
    study, sent = plan.network.study, plan.movements.deliveries
    sent = sent[in_area(study, sent.customer, target)]
    lanes = sent.rename(columns={"depot": "origin", "customer": "destination"})
    near = within(study, lanes, target, by_member=by_member)
    return float(sent.quantity @ near / sent.quantity.sum()) if len(sent) else 1.0


def emissions(plan: Plan) -> pd.DataFrame:
    """stage, site, customer ("" between sites), product, period and `kg` of CO2. With no factor, it is 0."""
    moves = plan.movements
    parts = [
        moves.transfers.assign(site=moves.transfers.destination, customer=""),
        moves.stock_returns.assign(stage="return", site=moves.stock_returns.origin, customer=""),
        *(rows.assign(stage="outbound", site=rows.depot) for rows in (moves.deliveries, moves.backlog)),
        moves.customer_returns.assign(stage="customer_return", site=moves.customer_returns.depot),
    ]
    key = ["stage", "site", "customer", "product", "period"]
    rows = pd.concat([part[[*key, "quantity", "co2_per_unit"]] for part in parts], ignore_index=True)
    return rows[key].assign(
        period=rows.period.clip(upper=plan.network.horizon.periods),
        kg=rows.quantity * rows.co2_per_unit.fillna(0.0),
    )


def billed_loads(plan: Plan) -> pd.DataFrame:
    """The lanes with a minimum that are used, as in `Network.billed`, with what they `carried` and `unused`.

    Both are over the horizon, and count a unit as its freight factor.
    """
    network, moved = plan.network, plan.movements.transfers
    moved = moved.assign(carried=moved.quantity * lookup(moved["product"], network.products.freight_factor))
    rows = network.billed.merge(moved.groupby(BILLED_LANE, as_index=False).carried.sum())
    least = rows.min_billed * network.horizon.periods
    return rows.assign(unused=(least - rows.carried).where(rows.carried < least * (1 - _ROUNDING), 0.0))
