"""Names that are spelled in two ways. A spreadsheet's look-ups ignore case, so people do not notice."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.modelling.study.schema import TABLES

_AS_TYPED = str.maketrans("‘’´`“”„–—‐", "''''\"\"\"---")
NAMED_TABLES = [name for name in TABLES if any(table.naming(name) for table in TABLES.values())]
# Labels that many rows share, by table and column, and the column of another table that picks rows by them.
SHARED_LABELS = {("customers", "area"): ("targets", "area"), ("tariffs", "zone"): ("customers", "zone")}


def respell(tables: dict[str, pd.DataFrame], remarks: Remarks) -> None:
    """Give a name that refers to nothing the spelling of the one name that it all but equals."""
    defined = {name: _names(tables, name, TABLES[name].names[0]) for name in NAMED_TABLES}
    # Labels are defined nowhere, and two that differ may be meant to, so they are only pointed out.
    labels = []
    if not defined["products"]:
        defined["products"], labels = _names(tables, "demand", "product"), [("demand", "product")]
    for table in tables:
        for column in TABLES[table].columns:
            known = (
                [name for target in column.refers.targets for name in defined[target]]
                if column.refers
                else []
            )
            for source, user in SHARED_LABELS.items():
                known += _names(tables, *source) if user == (table, column.name) else []
            _join(tables, table, column.name, known, remarks)
            if column.kind == "text" and not (column.refers or column.required or table == "settings"):
                labels.append((table, column.name))
    # A band whose card is spelled in another way would be missing from the card that the rates use.
    _join(tables, "tariffs", "tariff", _names(tables, "rates", "tariff"), remarks)
    for table, label in labels:
        if alike := [same for same in _spellings(_names(tables, table, label)).values() if len(same) > 1]:
            remarks.notes.append(
                f"{table}, column {label}: “{alike[0][0]}” and “{alike[0][1]}” count as different. "
                "If they are the same, spell them alike."
            )


def _join(
    tables: dict[str, pd.DataFrame], table: str, column: str, known: list[str], remarks: Remarks
) -> None:
    if known and (meant := _meant(_names(tables, table, column), known)):
        tables[table][column] = tables[table][column].replace(meant)
        name, more = next(iter(meant)), f", and {len(meant) - 1:,} more alike" * (len(meant) > 1)
        remarks.notes.append(f"{table}, column {column}: “{name}” is read as “{meant[name]}”{more}.")


def _meant(names: list[str], known: list[str]) -> dict[str, str]:
    if not (unknown := set(names).difference(known)):
        return {}
    spellings = _spellings(known)
    return {name: same[0] for name in sorted(unknown) if len(same := spellings[name_key(name)]) == 1}


def _names(tables: dict[str, pd.DataFrame], table: str, column: str) -> list[str]:
    return (
        list(filter(None, tables[table][column].unique().tolist())) if column in tables.get(table, ()) else []
    )


def _spellings(names: Iterable[str]) -> defaultdict[str, list[str]]:
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[name_key(name)].append(name)
    return spellings


def name_key(name: str) -> str:
    """Without case, typography, doubled spaces, a final point, and the zeros that 01067 loses as a number."""
    text = unicodedata.normalize("NFKC", name.translate(_AS_TYPED))
    text = " ".join(text.casefold().split()).removesuffix(".")
    number = re.fullmatch(r"0*(\d+)(?:\.0)?", text)
    return number[1] if number else text
