"""What a plan makes, ships and stores, period by period."""

import pandas as pd

from lapcore.analysis.formats import Units, period_label
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.plan import Plan
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.production import POOLED_PLANT
from lapcore.modelling.study.study import Study

# Each stage's name in the paper's chain, and in any network.
_LEGS = {
    "plant": ("Plant to CDC", "Plant to site"),
    "inbound": ("CDC to RDC", "Warehouse to site"),
    "outbound": ("To customer", "To customer"),
    "return": ("Stock return", "Stock return"),
    "customer_return": ("Back from customer", "Back from customer"),
}
_FACTS = ["product", "period", "mode", "lead_days", "distance_km", "quantity", "unit_cost", "co2_per_unit"]


def plan_of(result: Result) -> Plan:
    if result.plan is None:
        raise ValueError(f"This result has no plan: its status is {result.status}.")
    return result.plan


def legs(any_lanes: bool) -> dict[str, str]:
    """The name of each stage of `moves`, in the order in which goods pass them."""
    return {stage: names[any_lanes] for stage, names in _LEGS.items()}


def plant_name(result: Result, plant: str = POOLED_PLANT) -> str:
    """Pooled plants have no name of their own, nor has the supply of a network without plants."""
    return plant or ("Supply" if result.scenario.switches.any_lanes else "All plants")


def families(result: Result) -> list[str]:
    """The families that the plan tells apart. Empty where they are pooled."""
    names = list(result.network.products.index)
    return names if len(names) > 1 else []


def components(study: Study) -> set[str]:
    """The products that only go into others."""
    inner = {*study.components.component, *study.products.returns_as} & set(study.product_names)
    return inner and inner - set(study.demand["product"][study.demand.quantity > 0].unique())


def goods(study: Study) -> list[str]:
    """The study's families, without its components."""
    inner = components(study)
    return [name for name in study.product_names if name not in inner]


def deliveries(result: Result) -> pd.DataFrame:
    """All that reaches customers, opening backlog included, with the period in which it `leaves`."""
    flows = result.movements
    if flows.backlog.empty:
        return flows.deliveries
    backlog = flows.backlog.assign(leaves=flows.backlog.period, late_quantity=0.0)
    return pd.concat([flows.deliveries, backlog], ignore_index=True)


def moves(result: Result, period: int | None = None, family: str | None = None) -> pd.DataFrame:
    """Every flow, with its stage (a key of `legs`), origin, destination and cost.

    `period_note` says in which period a flow counts.
    """
    flows = result.movements
    sent = deliveries(result).rename(columns={"depot": "origin", "customer": "destination"})
    back = flows.customer_returns.rename(columns={"customer": "origin", "depot": "destination"})
    parts = [
        flows.transfers,
        flows.stock_returns.assign(stage="return", late_quantity=0.0),
        sent.assign(stage="outbound"),
        back.assign(stage="customer_return", late_quantity=0.0),
    ]
    parts = [rows[[*_FACTS, "stage", "origin", "destination", "late_quantity"]] for rows in parts]
    rows = pd.concat(parts, ignore_index=True)
    rows = rows.assign(cost=rows.quantity * rows.unit_cost)
    if period is not None:
        rows = rows[rows.period == period]
    return rows if family is None else rows[rows["product"] == family]


def transported(rows: pd.DataFrame) -> pd.DataFrame:
    """The moves that travel: not those from pooled plants."""
    return rows[rows.origin != POOLED_PLANT]


def period_note(result: Result) -> str:
    if not result.scenario.switches.any_lanes:
        return "The period is the one in which goods start at a plant, leave a CDC, or are due at a customer."
    if result.movements.customer_returns.empty:
        return "The period is the one in which goods leave for another site, or are due at a customer."
    return "The period is the one in which goods leave for another site, are due at a customer, or come back."


def by_period(result: Result, rows: pd.DataFrame, column: str, amount: str = "quantity") -> pd.DataFrame:
    """Amounts with a row for every period, and a column for each value of `column`."""
    grid = rows.groupby(["period", column])[amount].sum().unstack(fill_value=0.0)
    return grid.reindex(result.network.horizon.all_periods, fill_value=0.0).astype(float)


def production_plan(result: Result) -> DisplayTable:
    rows = plan_of(result).production.sort_values(["period", "plant", "cdc", "product"])
    network = result.network
    rows["arrives"] = network.horizon.wrap(
        rows.period + network.production_shift + network.horizon.shift(rows.lead_days)
    )
    rows = rows.assign(plant=rows.plant.replace(POOLED_PLANT, plant_name(result)))
    if not network.scenario.switches.any_lanes:
        headers = {"plant": "Plant", "product": "Family", "cdc": "For CDC", "arrives": "Arrives in period"}
    else:
        where = "Site" if network.sources else "Plant"
        headers = {"cdc": where, "product": "Product", "arrives": "Ready in period"}
    return plan_table("Production", result, rows, headers, {"quantity": "Started"})


def shipment_plan(result: Result, period: int | None = None, family: str | None = None) -> DisplayTable:
    rows = transported(moves(result, period, family))
    rows = _with_legs(result, rows)
    rows = rows.sort_values(["period", "order", "origin", "destination", "product"])
    quantities = {"quantity": "Quantity", "late_quantity": "Of it, late"}
    return plan_table("Shipments", result, rows, _LANE_HEADERS, quantities, "Freight", period_note(result))


def late_deliveries(result: Result) -> DisplayTable:
    rows = result.movements.deliveries
    rows = rows[rows.late_quantity > 0].sort_values(["period", "depot", "customer", "product"])
    headers = {"depot": "Depot", "customer": "Customer", "product": "Family"}
    quantities = {"quantity": "Due", "late_quantity": "One period late"}
    return plan_table("Late deliveries", result, rows, headers, quantities)


_LANE_HEADERS = {
    "stage": "Leg",
    "origin": "From",
    "destination": "To",
    "product": "Family",
    "mode": "Mode",
    "distance_km": "Distance (km)",
    "lead_days": "Days",
}


def lane_totals(result: Result, period: int | None = None, family: str | None = None) -> DisplayTable:
    """The shipments of each lane, summed over the periods."""
    units, key = Units.of(result.study), list(_LANE_HEADERS)
    rows = transported(moves(result, period, family))
    rows = rows.groupby(key, as_index=False, dropna=False)[["quantity", "cost"]].sum()
    rows = _with_legs(result, rows)
    rows = rows.sort_values(["order", "quantity"], ascending=[True, False], ignore_index=True)
    quantity, cost = units.quantity_title("Quantity"), units.money_title("Freight")
    rows = rows.drop(columns="order").rename(columns={**_LANE_HEADERS, "quantity": quantity, "cost": cost})
    return DisplayTable(
        "Flows", rows, {quantity: "quantity", cost: "money"}, "A row for each lane that is used."
    )


def _with_legs(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    names = legs(result.scenario.switches.any_lanes)
    return rows.assign(order=rows.stage.map(list(names).index), stage=rows.stage.map(names))


def plan_table(
    title: str,
    result: Result,
    rows: pd.DataFrame,
    headers: dict[str, str],
    quantities: dict[str, str],
    cost: str = "",
    note: str = "",
) -> DisplayTable:
    """Rows by period, under these headers and with the study's units."""
    units, horizon = Units.of(result.study), result.network.horizon
    amounts = {column: units.quantity_title(header) for column, header in quantities.items()}
    formats = {"Period": "count", **dict.fromkeys(amounts.values(), "quantity")}
    if cost:
        amounts["cost"] = units.money_title(cost)
        formats[amounts["cost"]] = "money"
    when = {"period": "Period"}
    if horizon.start_date:
        when["starts"] = "Starts"
        rows = rows.assign(
            starts=rows.period.map({t: horizon.starts(t) for t in rows.period.unique().tolist()})
        )
    columns = when | headers | amounts
    return DisplayTable(
        title, rows[list(columns)].rename(columns=columns).reset_index(drop=True), formats, note
    )


def period_labels(result: Result) -> list[str]:
    horizon = result.network.horizon
    return [period_label(horizon, period) for period in horizon.all_periods]
