"""The lanes between sites that are billed for a minimum, and how full they run."""

from lapcore.analysis.formats import Units
from lapcore.analysis.movements import plan_of
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.plan.measures import billed_loads
from lapcore.modelling.plan.result import Result
from lapcore.modelling.wording import counted, percent, shortened
from lapcore.views import palette
from lapcore.views.charts.charts import Chart, Series
from lapcore.views.exhibits.exhibit import Exhibit

_TITLE = "Minimum billing"
_MOST_BARS = 10
_LONGEST_END = 17  # of a lane, so that both its ends and its mode fit one label
_ROUNDING = 1e-6


def minimum_billing(result: Result) -> Exhibit:
    """It has a chart only where something is paid for and not used."""
    units, rows = Units.of(result.study), billed_loads(plan_of(result))
    if rows.empty:
        return Exhibit(_TITLE, "The plan uses no lane that has a minimum.")
    rows["minimum"] = rows.min_billed * result.network.horizon.periods
    rows["unused"] = rows.unused.where(rows.unused > _ROUNDING * rows.minimum, 0.0)
    rows["cost"] = rows.unused * rows.unit_cost
    rows = rows.sort_values(["cost", "carried"], ascending=False, ignore_index=True)
    amounts = {"minimum": "Minimum", "carried": "Carried", "unused": "Billed, not used"}
    headers = {column: units.quantity_title(header) for column, header in amounts.items()}
    formats = dict.fromkeys(headers.values(), "quantity") | {units.money_title("Its cost"): "money"}
    headers = {"origin": "From", "destination": "To", "mode": "Mode", **headers}
    headers["cost"] = units.money_title("Its cost")
    table = DisplayTable(_TITLE, rows[list(headers)].rename(columns=headers), formats)
    detail = "Over the whole horizon. A lane that is used at all is charged for at least its minimum."
    if (result.network.products.freight_factor != 1).any():
        detail += " A unit counts as its freight factor."
    short = rows[rows.unused > 0]
    if short.empty:
        return Exhibit(_TITLE, "Every lane in use carries at least its minimum.", detail, table=table)
    verb = "is billed for more than it carries" if len(short) == 1 else "are billed for more than they carry"
    finding = (
        f"{counted(len(short), 'lane')} {verb}, which costs {units.money(short.cost.sum(), short=True)}."
    )
    top, twice = short.head(_MOST_BARS), rows.duplicated(["origin", "destination"]).any()
    names = [
        " → ".join(shortened(end, _LONGEST_END) for end in ends) + f", {mode}" * bool(twice and mode)
        for *ends, mode in top[["origin", "destination", "mode"]].to_numpy()
    ]
    series = [
        Series("Carried", top.carried.tolist(), palette.CATEGORIES[0]),
        Series("Billed, not used", top.unused.tolist(), palette.CATEGORIES[1]),
    ]
    if len(top) < len(short):
        detail += f" The chart has the {len(top)} dearest."
    points = [
        f"{lane.origin} to {lane.destination} carries {percent(lane.carried / lane.minimum)} of its minimum."
        for lane in top.head(3).itertuples()
    ]
    chart = Chart(names, series, units.quantity_title("Billed"), layout="stacked", horizontal=True)
    return Exhibit(_TITLE, finding, detail, chart, table, points)
