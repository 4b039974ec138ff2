"""Takes returns off the deliveries of the same customer and family."""

import numpy as np
import pandas as pd

from lapcore.inputs.importer.labels import Codes, combinations, sums
from lapcore.modelling.study.distances import Floats

_DUST = 1e-12  # of what was added up: 0.3 - 0.1 - 0.2 is not 0 in binary


def net_demand(
    customer: Codes, product: Codes, period: Codes, quantity: Floats
) -> tuple[pd.DataFrame, Floats]:
    """Demand by customer, product and period, all above 0, and for each line what could not be netted.

    A return comes off its own period, then off the periods before it, latest first, then off later ones. One
    with no family (product 0) comes off any of the customer's.
    """
    cells, first = combinations([customer, product, period])
    net = sums(cells, quantity)
    who, what, when = customer[first], product[first], period[first]
    excess = np.zeros(len(quantity))
    if len(back := np.flatnonzero(quantity < 0)):
        net[np.abs(net) <= _DUST * np.bincount(cells, np.abs(quantity))] = 0
        _settle(net, who, what, when)
        own = cells[back]
        excess[back] = np.minimum(net[own], 0) * (quantity[back] / np.bincount(own, quantity[back])[own])
    order = np.argsort((who * (what.max() + 1) + what) * (when.max() + 1) + when)
    order = order[net[order] > 0]
    columns = {"customer": who, "product": what, "period": when, "quantity": net}
    return pd.DataFrame({name: values[order] for name, values in columns.items()}, copy=False), excess


def _settle(net: Floats, who: Codes, what: Codes, when: Codes) -> None:
    """Takes each amount below 0 off the customer's other cells, as far as they reach."""
    order = np.argsort(who, kind="stable")
    starts = np.searchsorted(who[order], np.arange(who.max() + 2))
    for cell in sorted(np.flatnonzero(net < 0), key=lambda cell: (what[cell] == 0, when[cell])):
        own = order[starts[who[cell]] : starts[who[cell] + 1]]
        own = own[(net[own] > 0) & ((what[own] == what[cell]) | (what[cell] == 0))]
        own = own[np.lexsort((np.abs(when[own] - when[cell]), when[own] > when[cell]))]
        owed = -net[cell]
        taken = np.diff(np.minimum(np.cumsum(net[own]), owed), prepend=0)
        net[own] = np.where(net[own] - taken > _DUST * owed, net[own] - taken, 0)
        net[cell] = 0 if owed - taken.sum() <= _DUST * owed else taken.sum() - owed
