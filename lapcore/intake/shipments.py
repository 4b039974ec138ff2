"""Which site sent what to whom, and what was paid for it."""

import numpy as np
import pandas as pd

from lapcore.geo.sphere import Floats
from lapcore.intake.labels import Codes, combinations, sums


def sum_shipments(keys: dict[str, Codes], quantity: Floats, freight: Floats) -> pd.DataFrame:
    """What was shipped, net. Deliveries without an invoice stay apart, to keep freight per unit true."""
    paid = np.where((freight > 0) & (quantity > 0), freight, 0)
    if not keys["site"].any() and not paid.any():
        return pd.DataFrame(keys).head(0).assign(quantity=0.0, freight_paid=0.0)
    cells, first = combinations(list(keys.values()))
    invoiced, back = paid > 0, quantity < 0
    # A return comes off the invoiced deliveries, if there are any.
    invoiced[back] = np.bincount(cells, paid)[cells[back]] > 0
    if invoiced.any() and not invoiced.all():
        cells, first = combinations([cells, invoiced])
    net, total = sums(cells, quantity), sums(cells, paid)
    columns = {name: codes[first] for name, codes in keys.items()}
    columns |= {"quantity": net, "freight_paid": np.where(total > 0, tidied(total), np.nan)}
    return pd.DataFrame(columns, copy=False)[net > 1e-12 * np.bincount(cells, np.abs(quantity))]


def routes_of(sent: pd.DataFrame) -> pd.DataFrame:
    """The quantity and the freight paid, by site, customer, and whether there is an invoice."""
    paid = sent.freight_paid.fillna(0).to_numpy()
    keys = {"site": sent.site.to_numpy(), "customer": sent.customer.to_numpy(), "invoiced": paid > 0}
    route, first = combinations(list(keys.values()))
    routes = pd.DataFrame({name: codes[first] for name, codes in keys.items()})
    return routes.assign(quantity=sums(route, sent.quantity.to_numpy()), freight_paid=sums(route, paid))


def tidied(amounts: Floats) -> Floats:
    """To 14 digits, so that 0.1 and 0.2 make 0.3."""
    scale = 10.0 ** np.clip(13 - np.floor(np.log10(np.where(amounts > 0, amounts, 1))), 0, 300)
    return np.round(amounts * scale) / scale
