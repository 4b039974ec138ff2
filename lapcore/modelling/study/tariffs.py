"""Prices shipments on rate cards, which gives each lane to a customer one unit cost."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapcore.modelling.study.distances import Floats
from lapcore.modelling.study.legs import Tables

NO_BAND = -1
EDGE = 1 + 1e-9  # 0.1 + 0.2 belongs to the band that ends at 0.3
_AT_ONCE = 50_000  # shipments


class Quote(NamedTuple):
    """What shipments cost. One above the top band goes as whole top-band `loads` and a `rest`."""

    price: Floats
    loads: Floats
    load_price: Floats
    rest: Floats
    band: np.ndarray  # the band that prices the rest, which may be above its own


class Card:
    """A rate card. Its rows of one zone and distance band are a *scale*: bands of quantity, in order."""

    def __init__(self, rows: pd.DataFrame) -> None:
        rows = rows.fillna({"up_to_km": np.inf, "up_to_quantity": np.inf})
        rows = rows.sort_values(["zone", "up_to_km", "up_to_quantity"])
        scales = rows.groupby(["zone", "up_to_km"], sort=False)
        self.rows = rows.assign(
            scale=scales.ngroup(), band=scales.cumcount(), above=scales.up_to_quantity.shift(fill_value=0.0)
        )
        self.lead_days = scales.lead_days.max().to_numpy()
        self.by_km = scales.per_km.max().to_numpy() > 0
        self._top = scales.size().to_numpy() - 1
        self._bands = {
            name: _padded(self.rows.band, self.rows.scale, self.rows[name])
            for name in ("above", "up_to_quantity", "per_shipment", "per_unit", "per_km", "minimum")
        }
        firsts = self.rows[self.rows.band == 0]
        zone, self._zones = pd.factorize(firsts.zone)
        self._reach = _padded(firsts.groupby(zone).cumcount(), zone, firsts.up_to_km)
        self._scales = np.bincount(zone)

    def scale(self, zones: pd.Series, customer: np.ndarray, km: Floats) -> np.ndarray:
        """The scale of each lane to one of the customers that have these zones, or NO_BAND."""
        own = self._zones.get_indexer(zones)
        zone = np.where(own >= 0, own, self._zones.get_indexer([""])[0])[customer]
        passed = sum(km > reach[zone] * EDGE for reach in self._reach)
        first = np.cumsum(self._scales) - self._scales
        return np.where((zone >= 0) & (passed < self._scales[zone]), first[zone] + passed, NO_BAND)

    def quote(self, scale: np.ndarray, size: Floats, km: Floats) -> Quote:
        km, last = np.nan_to_num(km), self._top[scale]
        top = self._bands["up_to_quantity"][last, scale]
        loads = np.where(size > top * EDGE, np.ceil(size / (top * EDGE)) - 1, 0.0)
        load = np.where(loads > 0, top, 0.0)
        rest, load_price = size - loads * load, self._asked(last, scale, load, km)
        least, chosen = np.full(len(size), np.inf), last
        for band, (above, up_to) in enumerate(
            zip(self._bands["above"], self._bands["up_to_quantity"], strict=True)
        ):
            asked = self._asked(band, scale, np.maximum(rest, above[scale]), km)
            better = ((rest <= up_to[scale] * EDGE) | (band == last)) & (asked < least)
            least, chosen = np.where(better, asked, least), np.where(better, band, chosen)
        return Quote(loads * load_price + least, loads, load_price, rest, chosen)

    def _asked(self, band: int | np.ndarray, scale: np.ndarray, size: Floats, km: Floats) -> Floats:
        fixed, per_unit, per_km, minimum = (
            self._bands[name][band, scale] for name in ("per_shipment", "per_unit", "per_km", "minimum")
        )
        return np.maximum(minimum, fixed + per_unit * size + per_km * km)


@dataclass(frozen=True, eq=False)
class Tariffs:
    """A study's rate cards, with the shipments that they price."""

    tables: Tables

    @cached_property
    def cards(self) -> dict[str, Card]:
        return {str(name): Card(rows) for name, rows in self.tables["tariffs"].groupby("tariff")}

    @cached_property
    def customers(self) -> pd.Index:
        return pd.Index(self.tables["customers"].customer)

    @cached_property
    def shipments(self) -> pd.DataFrame:
        """`shipment_sizes` in the customers' order, with each one's position as `customer`."""
        rows = shipment_sizes(self.tables)
        rows = rows.assign(customer=self.customers.get_indexer(rows.customer))
        return rows[rows.customer >= 0].sort_values(["customer", "size"], ignore_index=True)

    def scales(self, name: str, customer: np.ndarray, km: Floats) -> np.ndarray:
        return self.cards[name].scale(self.tables["customers"].zone, customer, km)

    def price(self, name: str, customer: np.ndarray, km: Floats) -> tuple[Floats, Floats]:
        """The card's unit cost and lead days on lanes to the customers at these positions.

        The cost is NaN where the card has no band, or the customer no shipments.
        """
        card, scale = self.cards[name], self.scales(name, customer, km)
        lanes = np.flatnonzero((scale != NO_BAND) & (self.size_counts[customer] > 0))
        # Unless a scale charges by the km, all its lanes to one customer cost the same.
        alike = np.where(
            card.by_km[scale[lanes]], -1 - lanes, (scale * len(self.customers) + customer)[lanes]
        )
        _, first, same = np.unique(alike, return_index=True, return_inverse=True)
        batch = np.cumsum(self.size_counts[customer[lanes[first]]]) // _AT_ONCE
        batches = np.split(lanes[first], np.flatnonzero(np.diff(batch)) + 1)
        costs = [self._unit_costs(card, scale[some], customer[some], km[some]) for some in batches]
        cost = np.full(len(km), np.nan)
        cost[lanes] = np.concatenate(costs)[same]
        return cost, np.where(scale == NO_BAND, np.nan, card.lead_days[scale])

    @cached_property
    def size_counts(self) -> np.ndarray:
        return np.bincount(self.shipments.customer, minlength=len(self.customers))

    def _unit_costs(self, card: Card, scale: np.ndarray, customer: np.ndarray, km: Floats) -> Floats:
        counts = self.size_counts[customer]
        lane = np.repeat(np.arange(len(customer)), counts)
        row = np.arange(len(lane)) + (np.cumsum(self.size_counts)[customer] - np.cumsum(counts))[lane]
        size, count = (self.shipments[name].to_numpy()[row] for name in ("size", "count"))
        price = card.quote(scale[lane], size, km[lane]).price
        return np.bincount(lane, count * price) / np.bincount(lane, count * size)


def shipment_sizes(tables: Tables) -> pd.DataFrame:
    """customer, size and count: each customer's own order sizes, or else one of the setting order_size."""
    own, names, settings = tables["order_sizes"], tables["customers"].customer, tables["settings"]
    usual = pd.to_numeric(settings.value[settings.setting == "order_size"], errors="coerce").dropna()
    if usual.empty:
        return own
    others = names[~names.isin(own.customer.unique())].to_frame()
    return pd.concat([own, others.assign(size=float(usual.iloc[0]), count=1.0)], ignore_index=True)


def cards_by_distance(tariffs: pd.DataFrame) -> list[str]:
    return list(tariffs.tariff[tariffs.up_to_km.notna() | (tariffs.per_km > 0)].unique())


def _padded(row: pd.Series, column: pd.Series | np.ndarray, values: pd.Series) -> Floats:
    table = np.full((row.max() + 1, column.max() + 1), np.nan)
    table[row, column] = values
    return table
