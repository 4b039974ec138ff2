"""Edits to one table of a study, with what follows from them in the others."""

from dataclasses import replace

import pandas as pd

from lapcore.inputs.study_files.respelling import NAMED_TABLES
from lapcore.modelling.study.legs import Tables, listed_legs
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.study import Study
from lapcore.modelling.wording import counted, listing
from lapcore.problems import InputError, Problem

ROW = "_row"  # a hidden column that tells a changed row from a new one
_EDITED = " The table has been edited since."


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
    if table in NAMED_TABLES:
        column = TABLES[table].key[0]
        names = rows[column].fillna("").astype("str").str.strip()
        now = whole[ROW].map(dict(zip(rows[ROW], names, strict=True)))
        was = whole[column]
        renamed = {
            old: new for old, new in zip(was, now, strict=True) if isinstance(new, str) and new and new != old
        }
        tables, notes = follow(study, tables, table, renamed, set(was[now.isna()]) - set(names))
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
    study: Study, edited: Tables, target: str, renamed: dict[str, str], gone: set[str]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The `edited` tables and the others that change, as names of `target` change or go, and what is lost.

    A site, customer or product is never deleted for naming one that has gone: the study's checks refuse that.
    """
    tables, lost = dict(edited), {}
    for name, table in TABLES.items() if renamed or gone else ():
        for column in table.naming(target):
            rows = tables.get(name, getattr(study, name))
            cells = rows[column]
            meant = _means(study, name, column, target, rows.index)
            rows = rows.assign(**{column: cells.mask(meant, cells.replace(renamed))})
            if name not in NAMED_TABLES:
                rows = rows[~(cells.isin(gone) & meant)]
                lost[name] = len(getattr(study, name)) - len(rows)
            tables[name] = rows
    losses = [f"{counted(count, 'row')} of {name}" for name, count in lost.items() if count]
    return tables, [f"Deleted with {listing(sorted(gone), 5)}: {listing(losses, 9)}."] if losses else []


def _means(study: Study, table: str, column: str, target: str, rows: pd.Index) -> pd.Series:
    """Which cells name a row of `target`. A lane may end at a site or at a customer of the same name."""
    if (table, column) != ("lanes", "to"):
        return pd.Series(True, rows)
    return listed_legs(study.tables()).loc[rows].str.endswith("customer") == (target == "customers")
