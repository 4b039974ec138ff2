"""The terms in which the schema is declared: tables, columns, and how they relate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

MAX_PERIODS = 400
# Beyond this, sums of amounts lose their units digit in double precision.
MAX_AMOUNT = 1e15

Kind = Literal["text", "number", "integer", "choice", "date"]


@dataclass(frozen=True)
class Reference:
    """What a name in a cell must be: one from the first column of `targets`, in a row that `where` picks."""

    targets: tuple[str, ...]
    what: str  # completes "'X' is not ..."
    where: Callable[[Any], Any] | None = None  # from the target's rows to a mask
    blank_up_to: int | None = None  # the cell may be blank only while there are at most so many such rows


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
    may_be_percent: bool = False  # a share, of which 95 can only mean 95%
    blank_is_no_limit: bool = False  # the column is required, and its cells are not
    refers: Reference | None = None
    scaled_by: str = ""  # the factor of a scenario that multiplies it
    network_only: bool = False  # the paper's models leave it out


@dataclass(frozen=True)
class Table:
    """A table. No two of its rows share the values of `key`. A column called period is within the horizon."""

    name: str
    help: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    required: bool = False
    # What clustering does with a row that names a customer: it keeps that customer apart, moves the row to
    # the customer's point, or also adds up the rows that then differ only in their numbers, or their squares.
    clustering: Literal["apart", "move", "sum", "sum_squares"] = "apart"
    inherited: bool = False  # a scenario's new site gets the rows of the site that it is like
    network_only: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def naming(self, target: str) -> list[str]:
        """The columns whose cells are names from that table."""
        return [column.name for column in self.columns if column.refers and target in column.refers.targets]
