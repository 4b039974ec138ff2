"""Costs, traced from the sites that cause them along the flows to the customers' deliveries.

Goods of one product mix at a site, so all that leaves it carries the same cost per unit: to its customers, to
other sites, and as components into other products.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import spsolve

from lapcore.modelling.plan.plan import Plan

_GOODS = ["site", "product"]


def traced(plan: Plan, delivered: pd.Series, charges: pd.DataFrame) -> pd.DataFrame:
    """What the deliveries of each depot and product bear, with a column for each cost key. Nothing is lost.

    `delivered` is the quantity by depot and product. `charges` has cost, site, product, amount, and
    `shared_by` as a `Cost` has it.
    """
    arcs, count = _arcs(plan, delivered)
    keys = pd.Index(charges.cost.unique())
    placed, heads = np.zeros((count, len(keys))), arcs["to"].to_numpy()
    sums = charges.groupby(["cost", "shared_by", *_GOODS], as_index=False).amount.sum()
    for key, shared_by, site, product, amount in sums.to_numpy():
        weights = next(each for each in _bearers(plan, arcs, shared_by, site, product) if each.sum() > 0)
        placed[:, keys.get_loc(key)] += np.bincount(heads, amount * weights / weights.sum(), count)
    if len(keys):
        moving = arcs[arcs.quantity > 0]
        shares = moving.quantity / moving.groupby("from").quantity.transform("sum")
        onward = sparse.csc_array((shares, (moving["to"], moving["from"])), shape=(count, count))
        placed = spsolve(sparse.eye_array(count, format="csc") - onward, placed).reshape(placed.shape)
    return pd.DataFrame(placed[: len(delivered)], index=delivered.index, columns=keys)


def _arcs(plan: Plan, delivered: pd.Series) -> tuple[pd.DataFrame, int]:
    """Each way on from a site's goods that leads to a customer, and the count of nodes.

    The first nodes are the rows of `delivered`. The others are the goods of each product at each site.
    """
    sent = plan.transfers.groupby(["cdc", "depot", "product"], as_index=False).quantity.sum()
    sent = sent.rename(columns={"cdc": "site", "depot": "next_site"}).assign(into=sent["product"])
    used = plan.movements.used.groupby([*_GOODS, "into"], as_index=False).quantity.sum()
    own = delivered.rename_axis(_GOODS).rename("delivered").reset_index()
    # Of what passes a cross-dock, its own customers take what it puts on its shelves.
    shelved = own.merge(sent[sent.site == sent.next_site], how="left", on=_GOODS).quantity.fillna(0.0)
    own["quantity"] = shelved.where(own.site.map(plan.network.sites.cross_dock), own.delivered)
    onward = [sent[sent.site != sent.next_site], used.assign(next_site=used.site, used=used.quantity)]
    arcs = pd.concat([own, *onward], ignore_index=True).fillna({"delivered": 0.0, "used": 0.0})
    ends = [arcs[_GOODS], arcs[["next_site", "into"]].iloc[len(own) :].set_axis(_GOODS, axis="columns")]
    nodes = pd.concat(ends).groupby(_GOODS).ngroup().to_numpy() + len(own)
    arcs["from"], arcs["to"] = nodes[: len(arcs)], np.r_[: len(own), nodes[len(arcs) :]]
    count, live = int(nodes.max()) + 1, arcs[arcs.quantity > 0]
    # Search backwards, from one more node that stands behind all deliveries.
    pairs = np.r_[live["to"], np.full(len(own), count)], np.r_[live["from"], : len(own)]
    backwards = sparse.csr_array((np.ones(len(pairs[0])), pairs), shape=(count + 1, count + 1))
    return arcs[arcs["to"].isin(breadth_first_order(backwards, count)[0])], count


def _bearers(plan: Plan, arcs: pd.DataFrame, shared_by: str, site: str, product: str) -> Iterator[np.ndarray]:
    """Weights on the arcs, in ever wider circles: the rent of an idle site finds no goods of its own."""
    here, same = (arcs.site == site).to_numpy(), (arcs["product"] == product).to_numpy()
    quantity, delivered, used = (arcs[column].to_numpy() for column in ("quantity", "delivered", "used"))
    if shared_by == "customer" or (shared_by == "stock" and plan.network.sites.cross_dock.get(site)):
        yield from (delivered * here * same, delivered * here)
    else:
        yield from (quantity * here * same, (quantity - used) * here)
    yield from ((delivered + used) * same, delivered)
