"""The schema in words, for the template's guide and for the manual."""

import pandas as pd

from lapcore.modelling.study.columns import MAX_AMOUNT, Column


def described(columns: tuple[Column, ...]) -> pd.DataFrame:
    rows = [(c.name, "yes" if c.required else "", accepted(c), when_blank(c), c.help) for c in columns]
    return pd.DataFrame(rows, columns=["Name", "Required", "Takes", "If blank", "Meaning"])


def accepted(column: Column) -> str:
    if column.kind == "choice":
        return ", ".join(column.choices)
    kind = column.unit or {"integer": "whole number"}.get(column.kind, column.kind)
    if column.kind not in ("number", "integer"):
        return kind
    if column.maximum < MAX_AMOUNT:
        return f"{kind}, {'above ' if column.positive else ''}{column.minimum:g} to {column.maximum:,g}"
    return f"{kind}, above 0" if column.positive else kind


def when_blank(column: Column) -> str:
    return "" if column.default is None else str(column.default)
