"""A study's settings, from and to their table."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import pandas as pd

from lapcore.modelling.study.cells import typed_column
from lapcore.modelling.study.schema import FORMAT_VERSION, SETTINGS
from lapcore.problems import Problem


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings table as a value. None stands for a blank."""

    name: str = ""
    currency: str = ""
    unit: str = ""
    periods: int | None = None
    period_days: float = 14.0
    start_date: date | None = None
    lead_in_periods: int | None = None
    production_lead_days: float = 0.0
    late_penalty: float | None = None
    actual_spend: float | None = None

    def table(self) -> pd.DataFrame:
        values = {"format_version": FORMAT_VERSION, **vars(self)}
        cells = ["" if value is None else str(value) for value in values.values()]
        numeric = [isinstance(value, float) for value in values.values()]
        cells = [
            cell.removesuffix(".0") if number else cell for cell, number in zip(cells, numeric, strict=True)
        ]
        return pd.DataFrame({"setting": list(values), "value": cells}, dtype="str")


def read_settings(table: pd.DataFrame, problems: list[Problem]) -> Settings:
    """The settings of a typed table whose index holds row numbers."""
    declared = {setting.name: setting for setting in SETTINGS}
    values: dict[str, Any] = {}
    spellings: dict[str, str] = {}
    for row, name, cell in table[table.setting != ""].itertuples():
        setting = declared.get(name.lower().replace(" ", "_"))
        if setting is None:
            problems.append(
                Problem(
                    f"'{name}' is not a setting.",
                    f"Use one of: {', '.join(declared)}.",
                    "settings",
                    row,
                    "setting",
                )
            )
            continue
        if spellings.setdefault(setting.name, name) != name:  # the same spelling twice is a repeated key
            cause = f"An earlier row has the same setting ('{spellings[setting.name]}')."
            problems.append(Problem(cause, "Keep one of the rows.", "settings", row, "setting"))
        if setting.name == "late_penalty" and cell.lower() == "auto":
            continue
        found: list[Problem] = []
        value = typed_column("settings", setting, pd.Series([cell], index=[row]), found).iloc[0]
        problems += [
            Problem(f"{name}: {fault.cause}", fault.remedy, "settings", row, "value") for fault in found
        ]
        if not pd.isna(value) and value != "":
            convert: Any = {"integer": int, "number": float, "date": date.fromisoformat}.get(
                setting.kind, str
            )
            values[setting.name] = convert(value)
    version = values.pop("format_version", FORMAT_VERSION)
    if version > FORMAT_VERSION:
        cause = f"The study is in format version {version}, and this lapcore reads up to {FORMAT_VERSION}."
        problems.append(Problem(cause, "Install a newer lapcore.", "settings"))
    return Settings(**values)
