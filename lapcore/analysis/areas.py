"""How a study's customers merge into points of demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import pandas as pd

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.study.changes import apply_scenario
from lapcore.modelling.study.clustering import cluster
from lapcore.modelling.study.distances import great_circle_km
from lapcore.modelling.study.scenario import Scenario, Target
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, listing, number


@dataclass(frozen=True, eq=False)
class Areas:
    study: Study
    # customer, latitude, longitude, max_lead_days, quantity, point, area ("" if it is not merged), moved_km
    customers: pd.DataFrame
    # customer (the point's name), latitude, longitude, area, max_lead_days, customers (how many), quantity
    points: pd.DataFrame
    # area, latitude, longitude, customers, quantity: the barycentres, largest first
    centres: pd.DataFrame
    split_by_targets: bool = False

    @property
    def finding(self) -> str:
        customers = counted(len(self.customers), "customer")
        if self.centres.empty:
            return f"{customers}, each served as a point of demand of its own."
        points = counted(len(self.points), "point")
        return f"{customers} in {counted(len(self.centres), 'area')}, served as {points} of demand."

    @property
    def detail(self) -> str:
        rows = self.customers
        total = rows.quantity.sum()
        demand = (
            f"Demand is {Units.of(self.study).quantity(total)} over {counted(self.study.periods, 'period')}."
        )
        if self.centres.empty:
            return f"{demand} Distances are exact, and a large study takes longer to solve."
        moved = (rows.moved_km * rows.quantity).sum() / (total or 1)
        splits = ["delivery time", *["zone"] * bool(self.points.zone.any())]
        splits += ["area that a target names"] * self.split_by_targets
        return (
            f"{demand} An area has one point for each {listing(splits)}, at its barycentre, which lies "
            f"{number(round(moved))} km from the average unit of its demand."
        )

    def by_delivery_time(self) -> DisplayTable:
        groups = self.points.groupby("max_lead_days", dropna=False)
        rows = groups.agg(
            points=("customer", "size"), customers=("customers", "sum"), quantity=("quantity", "sum")
        )
        demand = Units.of(self.study).quantity_title("Demand")
        shown = {
            "Delivery time": [_days(days) for days in rows.index],
            "Points": rows.points.to_numpy(),
            "Customers": rows.customers.to_numpy(),
            demand: rows.quantity.to_numpy(),
            "Share": rows.quantity.to_numpy() / (rows.quantity.sum() or 1),
        }
        return DisplayTable(
            "Points by delivery time", pd.DataFrame(shown), {demand: "quantity", "Share": "percent"}
        )

    def point_table(self) -> DisplayTable:
        titles = {"customer": "Point of demand", "area": "Area", "customers": "Customers"}
        return self._table("Points of demand", self.points, titles)

    def customer_table(self) -> DisplayTable:
        titles = {"customer": "Customer", "point": "Point of demand", "moved_km": "Distance to it (km)"}
        return self._table("Customers", self.customers, titles)

    def _table(self, title: str, rows: pd.DataFrame, titles: dict[str, str]) -> DisplayTable:
        demand = Units.of(self.study).quantity_title("Demand")
        titles |= {"max_lead_days": "Delivery time (days)", "quantity": demand}
        titles |= {"latitude": "Latitude", "longitude": "Longitude"}
        ranked = rows.sort_values("quantity", ascending=False, kind="stable", ignore_index=True)
        return DisplayTable(title, ranked[list(titles)].rename(columns=titles), {demand: "quantity"})


@lru_cache(maxsize=4)
def areas(study: Study, by: Literal["area"] | int | None, targets: Sequence[Target] | None = None) -> Areas:
    """`by` and `targets` are a scenario's `cluster` and `targets`."""
    if targets is not None:
        # One whose area has left the study splits nothing. The Solve page reports it.
        known = {"", *study.customers.area}
        study = apply_scenario(study, Scenario(targets=tuple(each for each in targets if each.area in known)))
    demand = study.demand.groupby("customer").quantity.sum()
    rows = study.customers.assign(quantity=study.customers.customer.map(demand).fillna(0.0))
    # A study that was clustered before has members of its own, which are not its customers.
    solved = study if by is None else cluster(study.replace(members=study.members.head(0)), by)
    members = solved.members.head(0) if by is None else solved.members
    point_of = dict(zip(members.customer, members.point, strict=True))
    rows["point"] = [point_of.get(customer, customer) for customer in rows.customer]
    points = solved.customers.set_index("customer")
    # A point of an automatic area that lies in a target's area has that one as its own, and both in its name.
    split = points.area.isin(set(study.targets.area) - {""}) & isinstance(by, int)
    split &= points.index.isin(members.point[members.point != members.customer])
    points.loc[split, "area"] = [name.rpartition(f" ({area}")[0] for name, area in points.area[split].items()]
    kept_apart = {*study.lanes.to, *study.opening_backlog.customer}
    is_merged = ~rows.customer.isin(kept_apart) & (by is not None)
    rows["area"] = rows.point.map(points.area).where(is_merged, "")
    to = points.reindex(rows.point)
    rows["moved_km"] = great_circle_km(rows.latitude, rows.longitude, to.latitude, to.longitude).round(1)
    sizes = rows.groupby("point").agg(customers=("customer", "size"), quantity=("quantity", "sum"))
    points = points.join(sizes).reset_index()
    centres = (
        points[points.customer.isin(rows.point[rows.area != ""])]
        .groupby(["area", "latitude", "longitude"], as_index=False)[["customers", "quantity"]]
        .sum()
    )
    centres = centres.sort_values("quantity", ascending=False, ignore_index=True)
    return Areas(study, rows, points, centres, bool(split.any()))


def _days(days: float) -> str:
    return "No limit" if pd.isna(days) else f"{days:g} day{'' if days == 1 else 's'}"
