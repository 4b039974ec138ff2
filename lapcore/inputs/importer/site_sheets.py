"""Lists of warehouses and plants, as companies keep them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import reduce
from typing import Any

import numpy as np

from lapcore.inputs.importer import content
from lapcore.inputs.importer.addresses import address_parts, place_texts
from lapcore.inputs.importer.columns import best, place_columns
from lapcore.inputs.importer.mapping import SITE_AMOUNTS, ImportMapping, Site
from lapcore.inputs.importer.roles import Cue
from lapcore.inputs.importer.table import Field, ImportTable
from lapcore.inputs.importer.units import KILOGRAMS, scale_in, unit_in_cell, unit_in_header
from lapcore.inputs.importer.vocabulary import folded, meaning, words_of
from lapcore.inputs.spreadsheets import limits
from lapcore.inputs.spreadsheets.currencies import currency_in, more_exact, same_currency
from lapcore.inputs.spreadsheets.remarks import Remarks
from lapcore.problems import Problem

MAX_SITES = 500
_NO_LIST = 5000  # so many rows are not sites
_NO_NAME = (
    "cost price type status city postcode country state region address latitude longitude capacity agent"
)
_ONE_OFF = "opening closing"
_CUES = {
    "name": Cue({"site": 50, "name": 52, "place": 30}, f"{_NO_NAME} customer item", {"name": 5, "id": -25}),
    "code": Cue({"id": 40, "site": 30}, f"{_NO_NAME} customer item name", {"site": 5, "unknown": -30}),
    "role": Cue({"type": 50, "family": 30}, "cost item customer"),
    "status": Cue({"status": 50, "state": 30}, "cost"),
    "ships_direct": Cue({"direct": 50}, "cost"),
    "opening_cost": Cue({"opening": 50}, "date hours not_demand"),
    "closing_cost": Cue({"closing": 50}, "date hours not_demand"),
    "production_cost": Cue({"production cost": 50}, "fixed"),
    "handling_cost": Cue(
        {"handling": 50, "cost each": 30}, "capacity limit yearly year month", {"unknown": -20}
    ),
    "fixed_cost": Cue(
        {
            "fixed cost": 60,
            "fixed money": 55,
            "cost yearly": 45,
            "cost year": 45,
            "cost month": 45,
            "cost": 25,
        },
        f"{_ONE_OFF} handling production freight weight pieces pallets volume",
        {"unknown": -12},
    ),
    "storage_capacity": Cue({"storage": 50, "capacity not_demand": 45}, "cost price", {"unknown": -40}),
    "max_customers": Cue({"limit customer": 50}, "cost"),
    "capacity": Cue(
        {"capacity": 50, "throughput limit": 50, "limit weight": 30},
        "cost price storage vehicle",
        {"throughput": 5, "unknown": -30},
    ),
}
_TIMES_A_YEAR = {
    "yearly": 1,
    "year": 1,
    "quarter": 4,
    "month": 12,
    "fortnight": 26,
    "week": 52,
    "days": 365,
    "day": 365,
}
_ROLE_WORDS = {
    "cdc": re.compile(
        r"\b(cdc|edc|ndc|gdc|main|primary|national|nazionale)\b|central|zentral|haupt|principal"
    ),
    "rdc": re.compile(r"\b(rdc|local|satellite|cross ?dock|transit point|periferico)\b|regional"),
    "plant": re.compile(r"produ[ckz]|manufactur"),
}
_CANDIDATE = re.compile(
    r"[ck]andidat|potenti[ae]l|poten[cz]ial|propos|propuest|planned|geplant|option|possib|futur|proje[ct]|previst"
    r"|\b(new|neu|nuov[oa]|nouveau|nuev[oa]|greenfield)\b"
)
_CLOSED = re.compile(r"\b(closed|inactive|chius[oa]|geschlossen|inaktiv|ferme|cerrad[oa])\b")
_YES = {"yes", "y", "true", "1", "x", "si", "ja", "oui", "vero", "wahr", "vrai"}


def lists_sites(table: ImportTable) -> bool:
    own = table.fields
    if len(table) > _NO_LIST:
        return False
    columns = _columns(own)
    if "name" not in columns and "city" not in place_columns(own):
        return False
    named = any("site" in meaning(name) for name in (table.name, table.sheets[0].file.rpartition(".")[0]))
    named = "site" in meaning(table.name) or (named and meaning(table.name) <= {"unknown"})
    keyed = "name" in columns and "site" in columns["name"].notions
    costed = "fixed_cost" in columns and "fixed" in columns["fixed_cost"].notions
    typed = "role" in columns and content.share(columns["role"].sample, _role) > 0
    once = "name" not in columns or len(columns["name"].text().values) > 0.9 * len(table)
    others = {header: field for header, field in own.items() if field not in columns.values()}
    if not once or best(others, "customer") or best(others, "product"):
        return False
    return costed or (typed and keyed) or ((named or keyed) and not best(others, "quantity"))


def read_sites(
    tables: Sequence[ImportTable], unit: str, mapping: ImportMapping, remarks: Remarks
) -> list[Site]:
    """The sites of all the tables, with yearly amounts in the study's unit. Rows of one name are merged."""
    sites: dict[str, Site] = {}
    currency = site_currency(tables)
    for table in tables:
        limits.check_count(table.place, len(table), MAX_SITES, "sites", "List only warehouses and plants.")
        for site in _sites_in(table, unit, currency, mapping, remarks):
            key = folded(site.name)
            if (known := sites.get(key)) and known.role and site.role not in ("", known.role):
                site = replace(
                    site, name=f"{site.name} {'plant' if site.role == 'plant' else site.role.upper()}"
                )
            elif known:
                given = {part.name: getattr(known, part.name) for part in fields(Site)}
                site = replace(
                    site, **{name: value for name, value in given.items() if value not in (None, "")}
                )
            sites[folded(site.name)] = site
    return list(sites.values())


def site_currency(tables: Sequence[ImportTable]) -> str:
    """The currency of most of the costs, or else one that another header names."""
    costs = [field for table in tables for name, field in _columns(table.fields).items() if "cost" in name]
    named = Counter(currency for field in costs for currency in _currencies(field))
    headers = (currency_in(header) for table in tables for header in table.headers)
    return reduce(more_exact, [*(currency for currency, _ in named.most_common()), *headers], "")


def _currencies(cost: Field) -> list[str]:
    """For each row with an amount: the currency in its cell, its header, or a column of currencies."""
    cells, header = cost.text().texts(), currency_in(cost.header)
    stated = (field for field in cost.table.fields.values() if "currency" in field.notions)
    beside = next((field.text().texts() for field in stated if field.number_share < 0.5), [""] * len(cells))
    return [
        cell and (currency_in(cell) or header or currency_in(own) or own.upper())
        for cell, own in zip(cells, beside, strict=True)
    ]


def _usable(name: str, field: Field, currency: str, remarks: Remarks) -> np.ndarray | float:
    """1 for an amount that can be used, and NaN for a cost in another currency: nothing is converted."""
    if "cost" not in name:
        return 1.0
    foreign = np.array([not same_currency(own, currency) for own in _currencies(field)])
    remedy = f"It counts as not given. Convert it to {currency}."
    remarks.problems += field.faults(foreign, f"in {currency}, as the other costs are", remedy)
    return np.where(foreign, np.nan, 1.0)


def _columns(own: dict[str, Field]) -> dict[str, Field]:
    columns: dict[str, Field] = {}
    for name, cue in _CUES.items():
        scores = {
            field: cue.score(field.notions)
            for field in own.values()
            if field not in columns.values() and not {"min", "minimum"}.intersection(words_of(field.header))
        }
        ranked = sorted((field for field in scores if scores[field] > 15), key=lambda field: -scores[field])
        if found := next((field for field in ranked if _fits(field, name)), None):
            columns[name] = found
    if "role" not in columns:
        others = (field for field in own.values() if field not in columns.values())
        if found := next((field for field in others if content.share(field.sample, _role) > 0.6), None):
            columns["role"] = found
    return columns


def _fits(field: Field, name: str) -> bool:
    if name in SITE_AMOUNTS:
        return field.number_share >= 0.5
    if name == "status" and "status" not in field.notions:  # "Estado" and "State" may be where it is
        return content.share(field.sample, _is_candidate) > 0
    return field.filled_share > 0


def _role(text: str) -> str:
    words = " ".join(words_of(text))
    found = next((role for role, pattern in _ROLE_WORDS.items() if pattern.search(words)), "")
    return found or ("plant" if "plant" in meaning(text) else "")


def _is_candidate(text: str) -> bool:
    return bool(_CANDIDATE.search(folded(text)) or _CLOSED.search(folded(text)))


def _sites_in(
    table: ImportTable, unit: str, currency: str, mapping: ImportMapping, remarks: Remarks
) -> list[Site]:
    own = table.fields
    columns = _columns(own)
    where = {role: own[header] for role, header in place_columns(own).items()}
    where = {role: field for role, field in where.items() if field is not columns.get("status")}
    blank = [""] * len(table)
    places = place_texts(address_parts(where, mapping, remarks)) if where else blank
    texts = {name: field.text().texts() for name, field in columns.items() if name not in SITE_AMOUNTS}
    towns = where["city"].text().texts() if "city" in where else places
    amounts = {
        name: _amounts(name, field, unit, mapping, remarks) * _usable(name, field, currency, remarks)
        for name, field in columns.items()
        if name in SITE_AMOUNTS
    }
    sites = []
    for row in range(len(table)):
        name, code, role, status, direct = (
            texts.get(part, blank)[row] for part in ("name", "code", "role", "status", "ships_direct")
        )
        sheet = table.sheets[table.part_of_row[row]].name
        given: dict[str, Any] = {
            part: float(values[row]) for part, values in amounts.items() if values[row] >= 0
        }
        if name := name or towns[row] or code:
            role = _role(role) or _role(sheet) or ("" if role else _role(name))
            status = (
                "candidate"
                if any(map(_is_candidate, (status, texts.get("role", blank)[row], sheet)))
                else "existing"
            )
            ships_direct = folded(direct) in _YES if direct else None
            sites.append(Site(name, places[row], role, status, ships_direct=ships_direct, code=code, **given))
    return sites


def _amounts(name: str, field: Field, unit: str, mapping: ImportMapping, remarks: Remarks) -> np.ndarray:
    read = field.numbers(mapping.decimal, remarks)
    remedy = "It counts as not given."
    remarks.problems += field.faults(read.unreadable | (read.values < 0), "an amount of at least 0", remedy)
    values = read.values * scale_in(field.header)
    if name in ("fixed_cost", "capacity"):
        times = next((times for notion, times in _TIMES_A_YEAR.items() if notion in field.notions), None)
        if times is None:
            remarks.assume(f"“{field.header}” in {field.table.name} is taken to be for a year.", "sites")
        values = values * (times or 1)
    if name not in ("capacity", "storage_capacity", "handling_cost", "production_cost"):
        return values
    own = unit_in_header(re.sub(r"[/(\[] ?(t|to)\b", " tonnes", field.header))
    if own in KILOGRAMS and unit_in_cell(unit) in KILOGRAMS:
        size = KILOGRAMS[own] / KILOGRAMS[unit_in_cell(unit)]
        return values / size if name.endswith("cost") else values * size
    if own not in ("", unit_in_cell(unit)):
        cause = f"It is in {own}, and the orders are in {unit}, so it is not used."
        remarks.problems.append(Problem(cause, f"Give it in {unit}.", field.table.place, None, field.header))
        return np.full(len(values), np.nan)
    return np.where(values > 0, values, np.nan) if name == "capacity" else values
