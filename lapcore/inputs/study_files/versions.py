"""Whether a study is of version 1, where a sheet "Sizes" or a column "Return rate" is the user's own.

Version 1 passed over what it did not know, so such a study must open, and give the result that it gave.
"""

import re
from collections.abc import Mapping

import pandas as pd

from lapcore.inputs.spreadsheets.sheet import Sheet
from lapcore.inputs.study_files.additions import ADDED_TABLES, added_columns, is_added_setting
from lapcore.inputs.study_files.headers import choice_named, columns_in, has_required_columns, setting_named
from lapcore.inputs.study_files.respelling import name_key
from lapcore.modelling.study.legs import CHAIN_LEGS, LEGS, listed_legs
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import FORMAT_VERSION
from lapcore.problems import InputError, Problem

Sheets = Mapping[str, Sheet]
_TELLING_COLUMNS = 3  # a mere list, of sites' sizes or of what plants make, has two


def stated_version(sheets: Sheets) -> float | None:
    return next((version for _, version in _versions(sheets)), None)


def refuse_newer(sheets: Sheets) -> None:
    """On its own: the tables and columns that a later version adds are no faults to mend."""
    for row, version in _versions(sheets):
        if version > FORMAT_VERSION:
            cause = (
                f"The study is in format version {version:g}, and this lapcore reads up to {FORMAT_VERSION}."
            )
            raise InputError(Problem(cause, "Install a newer lapcore.", "settings", row, "value"))


def additions_in(sheets: Sheets) -> list[str]:
    """The sheets and columns that hold something under a name that came after version 1, as places."""
    places = [sheet.place for table, sheet in sheets.items() if table in ADDED_TABLES and len(sheet.cells)]
    return places + [f"{sheet.place}, column {header}" for sheet, _, header in _added_columns(sheets)]


def means_additions(sheets: Sheets) -> bool:
    """Whether the study shows that it was written for a later version than 1."""
    stated = stated_version(sheets)
    if (stated or 1) > 1 or _refused_by_version_1(sheets):
        return True
    return stated is None and (
        any(header == column for _, column, header in _added_columns(sheets))
        or any(_is_plainly(table, sheets) for table in ADDED_TABLES if table in sheets)
    )


def _settings(sheets: Sheets) -> list[tuple[int, str | None, str]]:
    rows = _cells(sheets, "settings", "setting", "value")
    return [(row, setting_named(name), value) for row, name, value in rows.itertuples()]


def _versions(sheets: Sheets) -> list[tuple[int, float]]:
    return [
        (row, float(number[1]))
        for row, name, value in _settings(sheets)
        if name == "format_version" and (number := re.fullmatch(r"(\d+)(?:[.,]0*)?", value))
    ]


def _added_columns(sheets: Sheets) -> list[tuple[Sheet, str, str]]:
    return [
        (sheet, column, header)
        for table, sheet in sheets.items()
        for column, header in columns_in(sheet, table).items()
        if column in added_columns(table) and sheet.cells[header].ne("").any()
    ]


def _refused_by_version_1(sheets: Sheets) -> bool:
    """It has a later setting, no CDC, or a leg outside the paper's chain."""
    if any(name and value and is_added_setting(name) for _, name, value in _settings(sheets)):
        return True
    sites = _cells(sheets, "sites", "site", "role", "ships_direct")
    sites["role"] = [choice_named(("plant", "cdc", "rdc"), role) or "" for role in sites.role]
    if sites.role.ne("").all() and not sites.role.eq("cdc").any():
        return True
    lanes, customers = _cells(sheets, "lanes", "from", "to"), _cells(sheets, "customers", "customer")
    legs = {choice_named(LEGS, leg) for leg in _cells(sheets, "rates", "leg").leg.unique()}
    legs.update(listed_legs({"sites": sites, "lanes": lanes, "customers": customers}).unique())
    return bool(legs.intersection(LEGS).difference(CHAIN_LEGS))


def _is_plainly(table: str, sheets: Sheets) -> bool:
    """Whether the sheet has the table's columns, and speaks of this study's sites and products."""
    sheet, found = sheets[table], columns_in(sheets[table], table)
    to_the_letter = sheet.name == table and all(header == column for column, header in found.items())
    if not has_required_columns(sheet, table) or not (to_the_letter or len(found) >= _TELLING_COLUMNS):
        return False
    return all(
        _names(sheets, table, column.name)
        & {name for target in column.refers.targets for name in _defined(sheets, target)}
        for column in TABLES[table].columns
        if column.required and column.refers
    )


def _defined(sheets: Sheets, table: str) -> set[str]:
    column = TABLES[table].key[0]
    return _names(sheets, table, column) or _names(sheets, "demand", column)


def _names(sheets: Sheets, table: str, column: str) -> set[str]:
    return set(map(name_key, _cells(sheets, table, column)[column].unique())) - {""}


def _cells(sheets: Sheets, table: str, *columns: str) -> pd.DataFrame:
    """These columns as text, blank where they are missing."""
    if table not in sheets:
        return pd.DataFrame(columns=list(columns), dtype="str")
    cells, headers = sheets[table].cells, columns_in(sheets[table], table)
    return pd.DataFrame(
        {name: cells[headers[name]] if name in headers else "" for name in columns}, cells.index
    )
