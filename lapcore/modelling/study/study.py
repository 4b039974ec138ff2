"""A study: everything that is known about a network, as checked tables."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import pandas as pd

from lapcore.modelling.study import checks
from lapcore.modelling.study.cells import typed_table
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import Settings, read_settings
from lapcore.problems import InputError, Problem

_FIRST_DATA_ROW = 2


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A value: make one with `from_tables` and a changed one with `replace`, and never edit a table in place.

    Every table has all the columns of its schema. Blank text is "", and a blank number is its default or NaN.
    """

    settings: Settings
    sites: pd.DataFrame
    customers: pd.DataFrame
    demand: pd.DataFrame
    products: pd.DataFrame
    capacity: pd.DataFrame
    rates: pd.DataFrame
    lanes: pd.DataFrame
    site_costs: pd.DataFrame
    opening_stock: pd.DataFrame
    opening_backlog: pd.DataFrame
    shipments: pd.DataFrame
    members: pd.DataFrame
    assumptions: pd.DataFrame

    @classmethod
    def from_tables(cls, tables: Mapping[str, pd.DataFrame], *, numbered: bool = False) -> Self:
        """Check the tables, and raise an InputError with all their problems if they have any.

        With `numbered`, each index holds the row numbers to report. Otherwise the header counts as row 1.
        """
        problems = [
            Problem("This table is not known.", f"Use one of: {', '.join(TABLES)}.", name)
            for name in tables
            if name not in TABLES
        ]
        typed = {}
        for name, table in TABLES.items():
            given = tables.get(name, pd.DataFrame())
            if not numbered:
                given = given.set_axis(pd.RangeIndex(_FIRST_DATA_ROW, _FIRST_DATA_ROW + len(given)))
            typed[name] = typed_table(table, given, problems)
        settings = read_settings(typed["settings"], problems)
        # A cell that could not be read is blank by now, and is not reported a second time as such.
        seen = {(problem.table, problem.row, problem.column) for problem in problems if problem.row}
        problems += [
            problem
            for problem in dict.fromkeys(checks.check(typed, settings))
            if (problem.table, problem.row, problem.column) not in seen
        ]
        if problems:
            raise InputError(problems)
        del typed["settings"]
        for name in ("demand", "site_costs", "shipments"):
            typed[name] = typed[name].astype({"period": "int64"})
        return cls(settings, **{name: rows.reset_index(drop=True) for name, rows in typed.items()})

    def tables(self) -> dict[str, pd.DataFrame]:
        """All tables by name, settings and empty ones included."""
        return {name: self.settings.table() if name == "settings" else getattr(self, name) for name in TABLES}

    def replace(self, **tables: pd.DataFrame | Settings) -> Self:
        """A checked copy with other tables, or other `settings`."""
        given = {name: new.table() if isinstance(new, Settings) else new for name, new in tables.items()}
        return self.from_tables(self.tables() | given)

    @property
    def periods(self) -> int:
        return self.settings.periods or int(self.demand.period.max())

    @property
    def product_names(self) -> list[str]:
        """The families. Empty where the study names none."""
        return checks.product_names({"products": self.products, "demand": self.demand})

    @cached_property
    def fingerprint(self) -> str:
        """Equal for studies with equal contents."""
        digest = hashlib.sha256()
        for name, rows in self.tables().items():
            if len(rows):
                digest.update(name.encode())
                digest.update(pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        sizes = f"{len(self.sites)} sites, {len(self.customers):,} customers, {self.periods} periods"
        return f"<Study {self.settings.name!r}: {sizes}>"
