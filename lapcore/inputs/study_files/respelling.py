"""Names that are spelled in two ways. A spreadsheet's look-ups ignore case, so people do not notice."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from lapcore.inputs.spreadsheets.remarks import Remarks

_AS_TYPED = str.maketrans("‘’´`“”„–—‐", "''''\"\"\"---")
_DEFINED_IN = {"site": "sites", "customer": "customers", "product": "products"}
_REFERS_TO = {
    **{column: (column,) for column in _DEFINED_IN},
    "plant": ("site",),
    "from": ("site",),
    "to": ("site", "customer"),
}


def respell(tables: dict[str, pd.DataFrame], remarks: Remarks) -> None:
    """Give a name that refers to nothing the spelling of the one name that it all but equals."""
    defined = {column: _names(tables, table, column) for column, table in _DEFINED_IN.items()}
    for table, rows in tables.items():
        for column in [name for name in rows if name in _REFERS_TO and table != "members"]:
            known = [name for kind in _REFERS_TO[column] for name in defined[kind]]
            if not (unknown := set(_names(tables, table, column)).difference(known)):
                continue
            spellings = _spellings(known)
            meant = {name: same[0] for name in sorted(unknown) if len(same := spellings[_key(name)]) == 1}
            if meant:
                rows[column] = rows[column].replace(meant)
                name, more = next(iter(meant)), f", and {len(meant) - 1:,} more alike" * (len(meant) > 1)
                remarks.notes.append(f"{table}, column {column}: “{name}” is read as “{meant[name]}”{more}.")
    # Labels are defined nowhere, and two that differ may be meant to, so they are only pointed out.
    labels = [("customers", "area"), ("rates", "mode"), ("lanes", "mode")]
    for table, column in labels if defined["product"] else [*labels, ("demand", "product")]:
        if alike := [same for same in _spellings(_names(tables, table, column)).values() if len(same) > 1]:
            remarks.notes.append(
                f"{table}, column {column}: “{alike[0][0]}” and “{alike[0][1]}” count as different. "
                "If they are the same, spell them alike."
            )


def _names(tables: dict[str, pd.DataFrame], table: str, column: str) -> list[str]:
    return (
        list(filter(None, tables[table][column].unique().tolist())) if column in tables.get(table, ()) else []
    )


def _spellings(names: Iterable[str]) -> defaultdict[str, list[str]]:
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[_key(name)].append(name)
    return spellings


def _key(name: str) -> str:
    """Without case, typography, doubled spaces, a final point, and the zeros that 01067 loses as a number."""
    text = unicodedata.normalize("NFKC", name.translate(_AS_TYPED))
    text = " ".join(text.casefold().split()).removesuffix(".")
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", text)
    return number[1] if number else text
