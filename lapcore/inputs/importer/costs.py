"""Freight rates and site costs for a study that came without them, scaled to its own data."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lapcore.inputs.importer.sites import km_between, mean_km_from_centre, serving_today
from lapcore.inputs.importer.units import KILOGRAMS, unit_in_cell
from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.modelling.study.distances import Floats, great_circle_km
from lapcore.modelling.wording import listing

_DETOUR = 1.25
_KM_PER_DAY = 600
_DELIVERY_DAYS = 0.5  # to pick and load
_PER_TONNE_KM = 0.17  # part loads by road, in euros or dollars
_BASE_KM = 100  # a delivery costs as much as this before it has gone anywhere
_KG_EACH = {"pallets": 500, "m3": 250, "hl": 100, "l": 1, "cases": 10}
_KG_OTHERWISE = 10
_SHARE_OF_SALES = 0.05
_TRUNK = 0.35  # full loads, against the delivery rate
_EXPRESS = 3
_OVERSEAS_KM = 6000  # by road, beyond which a cheaper and slower mode takes over
_OVERSEAS = 0.3
# Of the yearly cost of delivering everything from the centre of demand.
_SHARES = {"rdc_fixed": 0.03, "cdc_fixed": 0.15}
_HANDLING = 0.04  # of a unit's mean delivery cost
_ONE_OFF = {"opening": 0.5, "closing": 0.25}  # of a regional warehouse's yearly cost
_FEWEST_INVOICES = 20


@dataclass(frozen=True, eq=False)
class Scale:
    """What the data says about size. `paid` has customer, site, quantity and freight_paid."""

    customers: pd.DataFrame
    years: float
    periods: int
    unit: str
    currency: str
    sales_per_unit: float = np.nan
    paid: pd.DataFrame | None = None
    origins_known: bool = False

    def money(self, amount: float) -> str:
        digits = np.format_float_positional(amount, precision=3, fractional=False, trim="-")
        return f"{f'{amount:,.0f}' if amount >= 1000 else digits} {self.currency}".strip()

    @property
    def one(self) -> str:
        return self.unit.removesuffix("s") if self.unit in ("units", "pallets", "cases") else self.unit


@dataclass(frozen=True)
class Costs:
    """`values` has each of the mapping's COSTS. `basis` says where the delivery rate comes from."""

    values: dict[str, float]
    base_km: float
    basis: str


def propose_costs(sites: pd.DataFrame, scale: Scale, given: Mapping[str, float]) -> Costs:
    rate, base_km, basis = _delivery_rate(sites, scale)
    rate = given.get("delivery_rate", rate)
    per_unit = rate * (base_km + float(_charged_km(mean_km_from_centre(scale.customers))))
    yearly = per_unit * scale.customers.quantity.sum() / scale.years
    values = {"delivery_rate": rate, "trunk_rate": _rounded(_TRUNK * rate)}
    for name, share in _SHARES.items():
        values[name] = _typical(sites.fixed_cost[sites.role == name[:3]], share * yearly)
    values["handling"] = _typical(sites.handling_cost[sites.role != "plant"], _HANDLING * per_unit)
    values["holding"] = _rounded(per_unit)
    for name, share in _ONE_OFF.items():
        like = sites[f"{name}_cost"][sites.role == "rdc"]
        values[name] = _typical(like, share * given.get("rdc_fixed", values["rdc_fixed"]))
    return Costs(values | dict(given), base_km, "" if "delivery_rate" in given else basis)


def rates_table(sites: pd.DataFrame, scale: Scale, costs: Costs, remarks: Remarks) -> pd.DataFrame:
    """Rates under which every customer can be reached in time from today's sites."""
    delivery, trunk = costs.values["delivery_rate"], costs.values["trunk_rate"]
    customers = scale.customers
    last_legs = ["rdc-customer", "cdc-customer"]
    first_legs = ["plant-cdc"] * bool((sites.role == "plant").any()) + ["cdc-rdc"]
    tariffs = [(leg, 0.0, trunk) for leg in first_legs] + [
        (leg, delivery * costs.base_km, delivery) for leg in last_legs
    ]
    rows: list[tuple[object, ...]] = [
        (leg, "road", base, rate, _DETOUR, _KM_PER_DAY, _DELIVERY_DAYS) for leg, base, rate in tariffs
    ]
    said = (
        f"Delivery costs {scale.money(delivery * costs.base_km)} per {scale.one} "
        f"plus {scale.money(delivery)} per {scale.one} and km{costs.basis}. "
        f"Transport between sites costs {scale.money(trunk)} per {scale.one} and km."
    )
    remarks.assume(said, "rates")
    remarks.assume(
        f"Roads are {_DETOUR} times the straight line, and goods travel {_KM_PER_DAY} km a day.", "rates"
    )
    km = km_between(customers, sites) * _DETOUR
    if max(km.max(), km_between(sites, sites).max() * _DETOUR) > _OVERSEAS_KM:
        far = (1 - _OVERSEAS) * _OVERSEAS_KM
        rows += [
            (leg, "overseas", base + rate * far, rate * _OVERSEAS, _DETOUR, _KM_PER_DAY, 5)
            for leg, base, rate in tariffs
        ]
        remarks.assume(
            f"Each km beyond {_OVERSEAS_KM:,} goes overseas, at {_OVERSEAS:.0%} of the rate.", "rates"
        )
    if customers.max_lead_days.notna().any():
        days = min(1, customers.max_lead_days.min())
        rows += [
            (leg, "express", _EXPRESS * delivery * costs.base_km, _EXPRESS * delivery, _DETOUR, np.nan, days)
            for leg in last_legs
        ]
        remarks.assume(
            f"Where the road is too slow, express meets any delivery time at {_EXPRESS} times the cost.",
            "rates",
        )
    columns = [
        "leg",
        "mode",
        "cost_per_unit",
        "cost_per_unit_km",
        "detour_factor",
        "km_per_day",
        "fixed_days",
    ]
    rates = pd.DataFrame(rows, columns=columns)
    return rates.assign(
        **{name: rates[name].map(lambda cost: float(f"{cost:.10g}")) for name in columns[2:4]}
    )


def site_tables(
    sites: pd.DataFrame, scale: Scale, costs: Costs, given: Mapping[str, float], remarks: Remarks
) -> dict[str, pd.DataFrame]:
    """The study's sites and capacity, with yearly amounts scaled to the horizon and its periods."""
    warehouse, rdc = sites.role != "plant", sites.role == "rdc"
    wanted = {
        "cdc_fixed": ("fixed_cost", sites.role == "cdc", "A central warehouse costs {} a year"),
        "rdc_fixed": ("fixed_cost", rdc, "A regional warehouse costs {} a year"),
        "handling": ("handling_cost", warehouse, f"Handling costs {{}} per {scale.one}"),
        "opening": (
            "opening_cost",
            warehouse & (rdc | (sites.status == "candidate")),
            "Opening a warehouse costs {}",
        ),
        "closing": ("closing_cost", rdc, "Closing a warehouse costs {}"),
    }
    sites = sites.copy()
    for name, (column, needed, sentence) in wanted.items():
        missing = needed & sites[column].isna()
        some = sites[column][needed].notna().any()
        sites.loc[missing, column] = costs.values[name]
        if missing.any() and name not in given:
            basis = (
                f" at {listing(list(sites.name[missing]), 4)}, as at the others"
                if some
                else ", in proportion to its yearly cost"
                if name in _ONE_OFF
                else ", in proportion to the freight"
            )
            remarks.assume(sentence.replace("{}", scale.money(costs.values[name]), 1) + f"{basis}.", "sites")
    if scale.years != 1:
        remarks.notes.append(
            f"Yearly site costs and capacities are scaled to the window: times {scale.years:.3g}."
        )
    a_period = sites.capacity * scale.years / scale.periods
    table = sites.rename(columns={"name": "site"}).assign(
        fixed_cost=sites.fixed_cost.where(warehouse) * scale.years,
        throughput_capacity=a_period.where(warehouse),
        ships_direct=np.where(sites.ships_direct, "yes", "no"),
    )
    limited = ~warehouse & a_period.notna()
    return {
        "sites": table.drop(columns=["place", "code", "capacity", "shipped"]),
        "capacity": pd.DataFrame({"plant": sites.name[limited], "capacity": a_period[limited]}),
    }


def _rounded(amount: float, digits: int = 2) -> float:
    # Nudged, so that a half rounds the same way in any unit.
    return float(f"{amount * (1 + 1e-9):.{digits}g}")


def _typical(known: pd.Series, otherwise: float) -> float:
    return float(known.median()) if known.notna().any() else _rounded(otherwise)


def _charged_km(straight_km: Floats | float) -> Floats:
    km = np.asarray(straight_km) * _DETOUR
    return np.minimum(km, _OVERSEAS_KM + _OVERSEAS * (km - _OVERSEAS_KM))


def _delivery_rate(sites: pd.DataFrame, scale: Scale) -> tuple[float, float, str]:
    """The rate per unit and km, the km that stand for a delivery's fixed part, and what they rest on."""
    depots = serving_today(sites)
    nearest = pd.Series(km_between(scale.customers, depots).min(axis=1), scale.customers.index)
    if scale.paid is not None and scale.paid.freight_paid.sum() > 0:
        paid = scale.paid
        site, names = pd.factorize(paid.site, use_na_sentinel=False)
        start = sites.set_index("name")[["latitude", "longitude"]].reindex(names).iloc[site]
        end = scale.customers[["latitude", "longitude", "max_lead_days"]].loc[paid.customer]
        km = great_circle_km(start.latitude, start.longitude, end.latitude, end.longitude)
        km = np.where(np.isnan(km), nearest[paid.customer], km)
        hurried = _DELIVERY_DAYS + km * _DETOUR / _KM_PER_DAY > end.max_lead_days.to_numpy()
        km = _charged_km(km)
        base_km = _fitted_base(km[~hurried], paid[~hurried]) if scale.origins_known else _BASE_KM
        rate = paid.freight_paid.sum() / (
            paid.quantity.to_numpy() @ ((base_km + km) * np.where(hurried, _EXPRESS, 1))
        )
        return _rounded(rate, 3), base_km, ", which adds up to the freight paid"
    unit = unit_in_cell(scale.unit)
    if scale.sales_per_unit > 0 and unit not in KILOGRAMS:
        mean_km = _BASE_KM + float(
            np.average(_charged_km(nearest.to_numpy()), weights=scale.customers.quantity)
        )
        basis = f", which makes it {_SHARE_OF_SALES:.0%} of sales"
        return _rounded(_SHARE_OF_SALES * scale.sales_per_unit / mean_km), _BASE_KM, basis
    kg = KILOGRAMS.get(unit) or _KG_EACH.get(unit, _KG_OTHERWISE)
    basis = ", a placeholder for part loads by road" + ("" if unit in KILOGRAMS else f" at {kg} kg each")
    return _rounded(_PER_TONNE_KM * kg / 1000), _BASE_KM, basis


def _fitted_base(km: Floats, paid: pd.DataFrame) -> float:
    """Where the invoices rise with distance, the fixed part of a delivery that they show."""
    if len(km) < _FEWEST_INVOICES or np.ptp(km) < _BASE_KM:
        return _BASE_KM
    quantity = paid.quantity.to_numpy()
    slope, level = np.polyfit(km, paid.freight_paid.to_numpy() / quantity, 1, w=np.sqrt(quantity))
    most = 5 * np.average(km, weights=quantity)
    return _rounded(np.clip(level / slope, 0, most) if slope > 0 else _BASE_KM)
