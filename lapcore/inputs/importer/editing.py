"""Edits to one table of a study, with what follows from them in the others."""

from dataclasses import replace

import pandas as pd

from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, listing
from lapcore.problems import InputError, Problem

ROW = "_row"  # a hidden column that tells a changed row from a new one
_EDITED = " The table has been edited since."
# Each table's column of names, and the columns that use those names.
_USES = {
    "sites": (
        "site",
        "capacity.plant rates.from lanes.from lanes.to site_costs.site opening_stock.site "
        "opening_backlog.site "
        "shipments.site",
    ),
    "customers": (
        "customer",
        "demand.customer lanes.to opening_backlog.customer shipments.customer members.point",
    ),
    "products": (
        "product",
        "demand.product lanes.product opening_stock.product opening_backlog.product shipments.product",
    ),
}


def rows_to_edit(study: Study, table: str, find: str = "") -> pd.DataFrame:
    """The rows in which some text holds `find`."""
    rows = study.tables()[table]
    rows = rows.assign(**{ROW: rows.index.astype(float)})
    if find:
        texts = rows.select_dtypes(exclude="number")
        rows = rows[
            texts.apply(lambda cells: cells.str.contains(find, case=False, regex=False)).any(axis="columns")
        ]
    return rows.reset_index(drop=True)


def edit(study: Study, table: str, shown: pd.DataFrame, edited: pd.DataFrame) -> tuple[Study, list[str]]:
    """The study with `edited` in place of the rows that were `shown`, and what else that changed.

    A new name is carried into the other tables, and their rows about something that was deleted go with it.
    """
    whole = rows_to_edit(study, table)
    rest = whole[~whole[ROW].isin(shown[ROW])]
    rows = pd.concat([rest, edited]) if len(rest) else edited
    rows = rows.sort_values(ROW, kind="stable", ignore_index=True)
    tables = {table: rows.drop(columns=ROW)}
    notes: list[str] = []
    if table in _USES:
        column = _USES[table][0]
        names = rows[column].fillna("").astype("str").str.strip()
        now = whole[ROW].map(dict(zip(rows[ROW], names, strict=True)))
        was = whole[column]
        renamed = {
            old: new for old, new in zip(was, now, strict=True) if isinstance(new, str) and new and new != old
        }
        followed, notes = follow(study, table, renamed, set(was[now.isna()]) - set(names))
        tables |= followed
    if table != "assumptions":
        said = study.assumptions
        outdated = (said.table == table) & ~said.assumption.str.endswith(_EDITED)
        tables["assumptions"] = said.assign(
            assumption=said.assumption.mask(outdated, said.assumption + _EDITED)
        )
    try:
        changed = study.replace(**tables)
    except InputError as error:
        raise InputError(_by_name(problem, table, rows) for problem in error.problems) from None
    return (
        (study, [])
        if changed.replace(assumptions=study.assumptions) == study and table != "assumptions"
        else (changed, notes)
    )


def _by_name(problem: Problem, table: str, rows: pd.DataFrame) -> Problem:
    """A grid shows no row numbers, so a row is known by its first cell."""
    if problem.table != table or not problem.row:
        return problem
    first = rows.iloc[problem.row - 2, 0]
    row = f"the row of “{first}”" if isinstance(first, str) and first else "a row without a name"
    return replace(problem, table=f"{table}, {row}", row=None)


def follow(
    study: Study, table: str, renamed: dict[str, str], gone: set[str]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The other tables after names in this one have changed or gone, and what they lose."""
    tables: dict[str, pd.DataFrame] = {}
    for use in _USES[table][1].split() if renamed or gone else ():
        other, column = use.split(".")
        rows = tables.get(other, getattr(study, other))
        rows = rows[~rows[column].isin(gone)]
        tables[other] = rows.assign(**{column: rows[column].replace(renamed)})
    lost = {other: len(getattr(study, other)) - len(rows) for other, rows in tables.items()}
    losses = [f"{counted(count, 'row')} of {other}" for other, count in lost.items() if count]
    return tables, [f"Deleted with {listing(sorted(gone), 5)}: {listing(losses, 5)}."] if losses else []
