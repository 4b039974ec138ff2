"""What the study format has gained since version 1. It stays out of sight in a study that does not use it."""

from dataclasses import replace

import pandas as pd

from lapcore.modelling.study.fingerprint import VERSION_1, in_use
from lapcore.modelling.study.schema import TABLES

FIRST_TABLES = {
    name: replace(table, columns=tuple(c for c in table.columns if c.name in VERSION_1[name].split()))
    for name, table in TABLES.items()
    if name in VERSION_1 and name != "settings"
} | {"settings": TABLES["settings"]}
ADDED_TABLES = [name for name in TABLES if name not in FIRST_TABLES]


def is_added_setting(name: str) -> bool:
    return name not in VERSION_1["settings"].split()


def added_columns(table: str) -> list[str]:
    """Those that a table of version 1 has gained."""
    first = FIRST_TABLES.get(table, TABLES[table])
    return [name for name in TABLES[table].names if name not in first.names]


def unused_columns(table: str, rows: pd.DataFrame) -> list[str]:
    """The added columns in which these rows of a study say nothing."""
    added = added_columns(table)
    return [c.name for c in TABLES[table].columns if c.name in added and not in_use(c, rows)]
