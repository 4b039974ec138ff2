"""What customers send back in one plan, and what becomes of it."""

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import plan_of
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.costs import returns_by_depot
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.network import RETURN_PERIODS
from lapcore.modelling.wording import percent
from lapcore.views import palette
from lapcore.views.charts.charts import Chart, Series
from lapcore.views.exhibits.exhibit import Exhibit

_MOST_BARS = 10


def has_returns(result: Result) -> bool:
    return not result.movements.customer_returns.empty


def returns(result: Result) -> Exhibit:
    units, network, rows = Units.of(result.study), result.network, returns_by_depot(plan_of(result))
    if rows.empty:
        return Exhibit("Returns", "Customers send nothing back.")
    came, kept, scrapped = rows.returned.sum(), rows.kept.sum(), rows.scrapped.sum()
    finding = f"Customers send back {units.quantity(came)}, of which {percent(kept / came)} is kept."
    back = result.movements.customer_returns
    points = [
        f"The plan keeps {units.quantity(kept)} and scraps {units.quantity(scrapped)}.",
        f"The way back costs {units.money(back.quantity @ back.unit_cost)}.",
    ]
    if scrapping := rows.scrapped @ rows["product"].map(network.products.scrap_cost):
        points.append(f"Scrapping costs {units.money(scrapping)}.")
    if beyond := rows.returned[rows.period > network.horizon.periods].sum():
        points.append(f"What comes back after the last period, {units.quantity(beyond)}, counts as scrapped.")
    amounts = ["returned", "kept", "scrapped"]
    depots = rows.groupby("site")[amounts].sum()
    top = depots.nlargest(_MOST_BARS, "returned")
    series = [
        Series("Kept", top.kept.tolist(), palette.CATEGORIES[0]),
        Series("Scrapped", top.scrapped.tolist(), palette.CATEGORIES[1]),
    ]
    chart = Chart(
        list(top.index), series, units.quantity_title("Returned"), layout="stacked", horizontal=True
    )
    detail = f"Goods come back to the depot that sent them, {RETURN_PERIODS} periods after they were due."
    if len(top) < len(depots):
        detail += f" The chart has the {len(top)} depots that get most."
    rows = rows.groupby(["site", "product"], as_index=False)[amounts].sum()
    if ((kept_as := rows["product"].map(network.products.returns_as)) != rows["product"]).any():
        rows.insert(2, "Kept as", kept_as)
    headers = {amount: units.quantity_title(amount.capitalize()) for amount in amounts}
    rows = rows.rename(columns={"site": "Depot", "product": "Family", **headers})
    table = DisplayTable("Returns", rows, dict.fromkeys(headers.values(), "quantity"))
    return Exhibit("Returns", finding, detail, chart, table, points)
