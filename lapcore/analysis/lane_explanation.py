"""How one lane's unit cost was reached, in a few sentences and a table that adds up to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.lane_costs import LANE, PARTS, LaneCosts
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.study.lanes import NO_RATE
from lapcore.modelling.study.tariffs import EDGE
from lapcore.modelling.wording import amount, counted, decimals, fixed, percent


@dataclass(frozen=True, eq=False)
class Explanation:
    """`label` tells a lane from the others of its pair. The last row of `table` is the sum of the rest."""

    label: str
    text: str
    table: DisplayTable


class _Line(NamedTuple):
    part: str
    how: str
    cost: float
    share: float = np.nan  # of the customer's volume


def explain(costs: LaneCosts, origin: str, destination: str) -> list[Explanation]:
    """Each lane from one place to the other, the cheapest first."""
    pair = costs.between(origin, destination)
    lanes = pair.lanes[(pair.lanes.origin == origin) & (pair.lanes.destination == destination)]
    return [
        _explained(pair, lane, lanes) for _, lane in lanes.sort_values("unit_cost", kind="stable").iterrows()
    ]


def _explained(pair: LaneCosts, lane: pd.Series, lanes: pd.DataFrame) -> Explanation:
    units = Units.of(pair.study)
    cost = f"{_price(units, lane.unit_cost)} {units.per_unit}"
    by, of = (
        f" {word} {name}" if name else "" for word, name in (("by", lane["mode"]), ("for", lane["product"]))
    )
    takes = f", and takes {counted(lane.lead_days, 'day')}" if lane.lead_days else ""
    sentences = [f"{lane.origin} to {lane.destination}{by} costs {cost}{of}{takes}."]
    if lane.alike:
        sentences += _how_measured(pair, lane)
        lines = list(_lines(pair, lane))
    else:
        sentences.append("The families' costs differ, and are averaged by their shares of all demand.")
        lines = list(_family_lines(pair, lane))
    shared = lanes[(lanes.stage == lane.stage) & (lanes["mode"] == lane["mode"])]
    if least := shared.min_billed.max():
        sentences.append(
            f"If it is used at all, it is billed for at least {units.quantity(least)} a period, on average. "
            "Any shortfall is charged on top, as unused transport."
        )
    title = units.money_title(f"Cost {units.per_unit}")
    rows = pd.DataFrame([*lines, _Line("Total", "", lane.unit_cost)])
    titles = {"part": "Part", "how": "How it is priced", "share": "Share of volume", "cost": title}
    rows = rows[list(titles)].dropna(axis="columns", how="all").rename(columns=titles)
    table = DisplayTable("Lane cost", rows, {title: "price", titles["share"]: "percent"}, strong=[len(lines)])
    label = ", ".join(filter(None, [lane["mode"], lane["product"], cost]))
    return Explanation(label, " ".join(sentences), table)


def _how_measured(pair: LaneCosts, lane: pd.Series) -> Iterator[str]:
    km = amount(lane.distance_km, "km") if lane.distance_by else ""
    way = {"road": "by road, as estimated", "straight": "in a straight line", "listed": "as listed"}
    if lane.distance_by and lane.detour_factor != 1 and pd.notna(lane.detour_factor):
        route = amount(lane.distance_km / lane.detour_factor, "km")
        yield f"It is {km}: {route} {way[lane.distance_by]}, times a detour factor of {lane.detour_factor:g}."
    elif lane.distance_by:
        yield f"It is {km} {way[lane.distance_by]}."
    if lane.tariff:
        band = _bands(pair, lane).iloc[0]
        zone, reach = f"zone {band.zone}" * bool(band.zone), f"trips of up to {_exact(band.up_to_km)} km"
        rows = " and ".join(filter(None, [zone, reach * bool(np.isfinite(band.up_to_km))]))
        yield f"Shipments are priced on the card {lane.tariff}" + (
            f", by its rows for {rows}." if rows else "."
        )


def _family_lines(pair: LaneCosts, lane: pd.Series) -> Iterator[_Line]:
    for family, share in pair.shares.items():
        if share > 0:
            rows = pair.families[family]
            for line in _lines(pair, rows[(rows[LANE] == lane[LANE]).all(axis="columns")].iloc[0], family):
                how = f"{line.how}; {family} is {percent(share)} of demand"
                yield _Line(f"{family}: {line.part}", how, share * line.cost, line.share)


def _lines(pair: LaneCosts, lane: pd.Series, family: str = "") -> Iterator[_Line]:
    units = Units.of(pair.study)
    if lane.rate == NO_RATE:
        how = "From the lanes table" if lane.listed_cost else "The lanes table gives it no cost"
        yield _Line("Listed cost", how, lane.listed_cost)
    else:
        rate = pair.study.rates.loc[lane.rate]
        if rate.cost_per_unit or not (rate.cost_per_unit_km or rate.tariff):
            yield _Line("Base rate", f"The {rate.leg} rate, whatever the distance", lane.cost_per_unit)
        if rate.cost_per_unit_km:
            per_km = f"{_exact(rate.cost_per_unit_km)} {units.per_unit} and km"
            yield _Line("Distance", f"{amount(lane.distance_km, 'km')} at {per_km}", lane.distance_cost)
        if rate.tariff:
            yield from _shipment_lines(pair, lane)
    if lane.freight_factor != 1:
        whose = (
            "the families' average by demand"
            if pair.pooled is not None and not family
            else "the family's own"
        )
        extra = lane.freight_factor - 1
        how = f"{lane.freight_factor:.4g}, {whose}: {percent(extra, signed=True)} on the above"
        yield _Line("Freight factor", how, extra * lane[PARTS].sum())


def _bands(pair: LaneCosts, lane: pd.Series) -> pd.DataFrame:
    """The rows of its card that price a lane, in order of quantity."""
    scale = pair.tariffs.scales(lane.tariff, np.array([0]), np.array([lane.distance_km])).item()
    rows = pair.tariffs.cards[lane.tariff].rows
    return rows[rows.scale == scale]


def _shipment_lines(pair: LaneCosts, lane: pd.Series) -> Iterator[_Line]:
    units, bands = Units.of(pair.study), _bands(pair, lane)
    counts = pair.tariffs.shipments.groupby("size")["count"].sum()
    sizes, km = counts.index.to_numpy(), np.nan_to_num(lane.distance_km)
    scale = np.full(len(sizes), bands.scale.iloc[0])
    quote = pair.tariffs.cards[lane.tariff].quote(scale, sizes, np.full(len(sizes), km))
    volume = counts @ sizes
    for size, count, price, loads, load_price, rest, chosen in zip(sizes, counts, *quote, strict=True):
        how = _band_price(units, bands.iloc[chosen], rest, km)
        if loads:
            top = bands.up_to_quantity.iloc[-1]
            whole = rest * EDGE >= top
            full = f"{amount(loads + whole)} × {_size(units, top)} at {_price(units, load_price)}"
            how = f"above the top band, so {full}" + ("" if whole else f", and {_size(units, rest)} {how}")
        part, how = f"{_size(units, size)} shipments", f"{_price(units, price)} each: {how}"
        yield _Line(part, how, count * price / volume, count * size / volume)


def _band_price(units: Units, band: pd.Series, size: float, km: float) -> str:
    if np.isfinite(band.up_to_quantity):
        name = f"band up to {_size(units, band.up_to_quantity)}"
    else:
        name = f"band above {_size(units, band.above)}" if band.above else "only band"
    charged = max(size, band.above)
    higher = band.above * EDGE >= size and band.above > 0
    where = f"as {_size(units, charged)} in the {name}, which is cheaper" if higher else f"in the {name}"
    if band.minimum > band.per_shipment + band.per_unit * charged + band.per_km * km:
        return f"{where}, at its minimum charge"
    if band.per_shipment and not (band.per_unit or band.per_km):
        return f"{where}, at its flat price"
    terms = [
        f"{_exact(band.per_shipment)} a shipment" * bool(band.per_shipment),
        f"{_exact(band.per_unit)} {units.per_unit}" * bool(band.per_unit),
        f"{_exact(band.per_km)} per km" * bool(band.per_km),
    ]
    return f"{where}, at {' + '.join(filter(None, terms)) or 'no charge'}"


def _exact(value: float) -> str:
    """A figure of the user's own, which is not rounded to three digits."""
    return f"{value:,.8f}".rstrip("0").rstrip(".")


def _size(units: Units, size: float) -> str:
    return f"{_exact(size)} {units.unit or ('unit' if size == 1 else 'units')}"


def _price(units: Units, price: float) -> str:
    """To the cent at least, so that it can be held against an invoice."""
    space = " " * units.currency[-1:].isalpha()
    return f"{units.currency}{space}{fixed(price, max(decimals(price), 2))}"
