"""Units that a study's headers and cells state. Nothing is converted, so one that would matter is refused."""

import re
from dataclasses import dataclass, field

import pandas as pd

from lapcore.problems import Problem
from lapcore.sheets.units import CURRENCY, unit_name
from lapcore.study.locating import Remarks
from lapcore.study.schema import Column

_SCALED = re.compile(
    r"000|\b(?:thousands?|millions?|mio|mln|mn|tsd|teur|migliaia|milliers|cents?|ct)\b|^k$"
    r"|\b[km] ?(?:[€$£]|eur|usd|gbp)|[€$£] ?[km]\b",
    re.IGNORECASE,
)
_OTHER_UNITS = {
    "day": r"h|hrs?|hours?|weeks?|wk|months?|ore|stunden|wochen|heures|semaines|horas|semanas|settimane",
    "km": r"mi|miles?|m|nm",
}
_PER_TIME = re.compile(
    r"year|annum|p\.?a\b|month|week|jahr|monat|ann[oé]|año|/ ?an?\b|mois|mes", re.IGNORECASE
)
_QUANTITIES = {"g", "kg", "t", "lb", "m3", "pallets"}
# These signs stand for several currencies.
_VAGUE = {"$": {"cad", "aud", "nzd", "sgd", "hkd", "twd", "mxn", "brl"}, "¥": {"jpy", "cny", "rmb"}}
_KNOWN_CURRENCY = re.compile(r"[€£$¥]|[a-z]{3}")


@dataclass
class StatedUnits:
    remarks: Remarks
    _seen: list[tuple[str, str, int | None, str]] = field(default_factory=list)

    def check(self, table: str, column: Column, unit: str, row: int | None) -> None:
        if not unit or column.kind != "number":
            return
        wrong = [others for own, others in _OTHER_UNITS.items() if own in column.unit]
        if _SCALED.search(unit) or any(
            re.search(rf"\b(?:{others})\b", unit, re.IGNORECASE) for others in wrong
        ):
            cause = f"Its numbers are in “{unit}”, but it takes plain {column.unit or 'numbers'}."
            remedy = "Convert the numbers, and take the unit out of the header."
            self.remarks.problems.append(Problem(cause, remedy, table, row, column.name))
            return
        if _PER_TIME.search(unit):
            meaning = f"{column.help} ({column.unit})"
            self.remarks.notes.append(f"{table}, column {column.name}: “{unit}” is not converted. {meaning}")
        if column.unit.startswith(("money", "units")):
            self._seen += [(word, table, row, column.name) for word in re.findall(r"[\w³]+|[€£$¥]", unit)]

    def compare(self, settings: pd.DataFrame | None) -> None:
        """A study has one currency and one unit: that of its settings, or else the first that is stated."""
        given = dict(settings.to_numpy()) if settings is not None and settings.shape[1] == 2 else {}
        for setting, is_one in (("currency", _is_currency), ("unit", _QUANTITIES.__contains__)):
            stated = [(given.get(setting, ""), "settings", None, setting), *self._seen]
            stated = [found for found in stated if is_one(unit_name(found[0]))]
            for word, table, row, column in dict.fromkeys(stated[1:]):
                first, where, _, under = stated[0]
                if not _alike(unit_name(word), unit_name(first)):
                    cause = f"Its numbers are in “{word}”, but {where}, {under} has “{first}”."
                    remedy = f"A study has one {setting}: convert the numbers, and correct the label."
                    self.remarks.problems.append(Problem(cause, remedy, table, row, column))


def _is_currency(name: str) -> bool:
    return bool(_KNOWN_CURRENCY.fullmatch(name) and re.fullmatch(CURRENCY, name)) and name != "sfr"


def _alike(one: str, other: str) -> bool:
    return one == other or any(
        {one, other} - {sign} < meant and sign in (one, other) for sign, meant in _VAGUE.items()
    )
