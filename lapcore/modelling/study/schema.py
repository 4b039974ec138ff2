"""The study format, declared once. Readers, checks, the template, editors and the docs derive from it."""

from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1
MAX_PERIODS = 400
# Beyond this, sums of amounts lose their units digit in double precision.
MAX_AMOUNT = 1e15

Kind = Literal["text", "number", "integer", "choice", "date"]


@dataclass(frozen=True)
class Column:
    """A column, or a setting. A blank cell becomes `default`, or else "" for text and NaN for a number."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    default: str | float | None = None
    unit: str = ""
    minimum: float = 0
    maximum: float = MAX_AMOUNT
    positive: bool = False
    choices: tuple[str, ...] = ()
    blank_is_no_limit: bool = False  # the column is required, and its cells are not


@dataclass(frozen=True)
class Table:
    """A table. No two of its rows share the values of `key`."""

    name: str
    help: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    required: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def _name(name: str, help: str) -> Column:
    return Column(name, "text", help, required=True)


def _cost(name: str, help: str, unit: str = "money per unit") -> Column:
    return Column(name, "number", help, default=0, unit=unit)


def _limit(name: str, help: str, unit: str) -> Column:
    return Column(name, "number", f"{help} Blank: no limit.", unit=unit)


def _period(help: str, required: bool = True) -> Column:
    return Column("period", "integer", help, required=required, minimum=1, maximum=MAX_PERIODS)


def _quantity(help: str) -> Column:
    return Column("quantity", "number", help, required=True, unit="units")


_COORDINATES = (
    Column("latitude", "number", "North is positive.", unit="degrees", minimum=-90, maximum=90),
    Column("longitude", "number", "East is positive.", unit="degrees", minimum=-180, maximum=180),
)
_PRODUCT = Column("product", "text", "The product family. May be blank if there is only one.")
_CUSTOMER = _name("customer", "A name from the customers table.")
_MODE = Column("mode", "text", "A label such as truck, sea or air.")

SETTINGS = (
    Column("format_version", "integer", "The version of this format.", default=FORMAT_VERSION, minimum=1),
    Column("name", "text", "The study's title."),
    Column("currency", "text", "The one currency of all money, such as EUR."),
    Column("unit", "text", "The one unit of all quantities, such as t or pallets."),
    Column(
        "periods",
        "integer",
        "How many periods the horizon has. Blank: the last period in demand.",
        minimum=1,
        maximum=MAX_PERIODS,
    ),
    Column(
        "period_days",
        "number",
        "The length of a period.",
        default=14,
        unit="days",
        positive=True,
        maximum=36600,
    ),
    Column("start_date", "date", "The first day of period 1, for labels."),
    Column(
        "lead_in_periods",
        "integer",
        "Periods before period 1 in which to make and ship. Blank, with no opening stock or backlog: the "
        "horizon repeats, like a typical year.",
        maximum=MAX_PERIODS,
    ),
    Column(
        "production_lead_days",
        "number",
        "The time from starting a unit to having it.",
        default=0,
        unit="days",
        maximum=36600,
    ),
    Column(
        "late_penalty",
        "number",
        "The weight against delivering a unit one period late. It steers the plan and is never counted as "
        "money. Blank or auto: far above any unit's delivered cost.",
        unit="money per unit",
    ),
    Column(
        "actual_spend",
        "number",
        "What logistics really cost over the horizon, to check the baseline against.",
        unit="money",
    ),
)

_TABLES = (
    Table(
        "settings",
        "One row for each setting.",
        (_name("setting", "The setting's name."), Column("value", "text", "Its value.")),
        key=("setting",),
    ),
    Table(
        "sites",
        "Plants, central distribution centres (CDCs) and regional ones (RDCs).",
        (
            _name("site", "A unique name."),
            Column(
                "role", "choice", "What kind of site it is.", required=True, choices=("plant", "cdc", "rdc")
            ),
            *_COORDINATES,
            Column(
                "status",
                "choice",
                "AS-IS keeps existing sites open and candidates shut.",
                default="existing",
                choices=("existing", "candidate"),
            ),
            _cost("fixed_cost", "The cost of keeping a CDC or RDC open for the whole horizon.", "money"),
            _cost(
                "handling_cost", "Charged on what a CDC gets from production, and on what is sent to an RDC."
            ),
            _cost("production_cost", "A plant's own cost, on top of the product's."),
            _cost("opening_cost", "The one-off cost of opening the site.", "money"),
            _cost("closing_cost", "The one-off cost of closing the site.", "money"),
            Column(
                "ships_direct",
                "choice",
                "Whether a CDC also holds stock and serves customers.",
                default="no",
                choices=("yes", "no"),
            ),
            _limit("max_customers", "How many customers it can serve in a period.", "customers"),
            _limit("throughput_capacity", "What may leave it in a period.", "units per period"),
            _limit("storage_capacity", "The stock that it can hold.", "units"),
        ),
        key=("site",),
        required=True,
    ),
    Table(
        "customers",
        "The places that goods are delivered to.",
        (
            _name("customer", "A unique name."),
            *_COORDINATES,
            Column("area", "text", "Customers of one area can be merged into its barycentre."),
            _limit("max_lead_days", "The longest delivery time that the customer accepts.", "days"),
        ),
        key=("customer",),
        required=True,
    ),
    Table(
        "demand",
        "What each customer needs in each period. Repeated rows are summed.",
        (
            _CUSTOMER,
            _PRODUCT,
            _period("The period in which it is due, from 1."),
            _quantity("How much is due."),
        ),
        required=True,
    ),
    Table(
        "products",
        "Product families. Without this table they are those in demand, with no costs.",
        (
            _name("product", "A unique name."),
            _cost("production_cost", "The cost of making a unit."),
            _cost("holding_cost", "The cost of storing a unit.", "money per unit and period"),
            Column("freight_factor", "number", "Multiplies the family's transport costs.", default=1),
        ),
        key=("product",),
    ),
    Table(
        "capacity",
        "What each plant can make. A plant with no rows has no limit.",
        (
            Column("plant", "text", "A plant from the sites table. Blank in a study without plants."),
            _period("Blank: every period that has no row of its own.", required=False),
            Column(
                "capacity",
                "number",
                "What it can start, over all families. Blank: no limit.",
                required=True,
                blank_is_no_limit=True,
                unit="units per period",
            ),
        ),
        key=("plant", "period"),
    ),
    Table(
        "rates",
        "Freight tariffs. Each row makes a lane between every pair of places on its leg.",
        (
            Column(
                "leg",
                "choice",
                "Which pairs of places the rate is for.",
                required=True,
                choices=("plant-cdc", "cdc-rdc", "rdc-customer", "cdc-customer"),
            ),
            Column("from", "text", "A site. Its rows replace the leg's general rows for that origin."),
            _MODE,
            _cost("cost_per_unit", "The part of the cost that does not depend on distance."),
            Column(
                "cost_per_unit_km",
                "number",
                "The part that does.",
                required=True,
                default=0,
                unit="money per unit and km",
            ),
            Column(
                "detour_factor", "number", "Travelled km for each great-circle km.", default=1, positive=True
            ),
            Column(
                "km_per_day",
                "number",
                "The speed. Blank: distance takes no time.",
                unit="km per day",
                positive=True,
            ),
            Column(
                "fixed_days",
                "number",
                "Time that does not depend on distance.",
                default=0,
                unit="days",
                maximum=36600,
            ),
            _limit("max_km", "The longest trip, detour included.", "km"),
            Column(
                "co2_per_unit_km",
                "number",
                "Emissions. Blank: none are reported.",
                unit="kg CO2 per unit and km",
            ),
        ),
    ),
    Table(
        "lanes",
        "Single lanes. A pair that is listed here gets no lane from the rates.",
        (
            _name("from", "A site."),
            _name("to", "A site or a customer."),
            _MODE,
            Column(
                "product",
                "text",
                "Blank: all families. A row that names one is not multiplied by its freight_factor.",
            ),
            Column(
                "unit_cost",
                "number",
                "Blank: the leg's rates on distance_km if that is given, else 0.",
                unit="money per unit",
            ),
            Column(
                "lead_days",
                "number",
                "Blank: from the rates where they give the cost, else 0.",
                unit="days",
                maximum=36600,
            ),
            Column(
                "distance_km", "number", "The travelled distance. No detour factor is applied.", unit="km"
            ),
            Column("allowed", "choice", "no removes the lane.", default="yes", choices=("yes", "no")),
        ),
    ),
    Table(
        "site_costs",
        "An RDC's fixed cost in single periods, in place of an even share of its fixed_cost.",
        (
            _name("site", "An RDC."),
            _period("The period."),
            Column(
                "fixed_cost",
                "number",
                "The cost of being open in it.",
                required=True,
                default=0,
                unit="money",
            ),
        ),
        key=("site", "period"),
    ),
    Table(
        "opening_stock",
        "Stock at the start. It makes the horizon dated.",
        (_name("site", "An RDC, or a CDC that ships direct."), _PRODUCT, _quantity("How much is there.")),
    ),
    Table(
        "opening_backlog",
        "Orders that are overdue at the start. They make the horizon dated.",
        (_name("site", "The depot that owes it."), _CUSTOMER, _PRODUCT, _quantity("How much is owed.")),
    ),
    Table(
        "shipments",
        "Which site really shipped what. It gives the as-shipped baseline, and does not bind a plan.",
        (
            _name("site", "The depot that shipped. Leave the row out if that is not known."),
            _CUSTOMER,
            _PRODUCT,
            _period("The period in which it was due."),
            _quantity("How much was shipped."),
            Column("freight_paid", "number", "What the delivery cost. Blank: not known.", unit="money"),
        ),
    ),
    Table(
        "members",
        "Written by clustering: the original customers behind each point of demand.",
        (
            _name("customer", "The original customer."),
            _name("point", "The row of the customers table that stands for it."),
            *_COORDINATES,
            _quantity("Its demand over the horizon."),
        ),
        key=("customer",),
    ),
    Table(
        "assumptions",
        "Inputs that were proposed and not given. Results and reports repeat them.",
        (
            _name("assumption", "What was assumed, as a sentence."),
            Column("table", "text", "The table in which to correct it."),
        ),
    ),
)
TABLES = {table.name: table for table in _TABLES}
