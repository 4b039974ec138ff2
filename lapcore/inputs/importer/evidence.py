"""Guesses that rest on what the columns hold, where their headers say too little."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from lapcore.inputs.importer import content
from lapcore.inputs.importer.roles import CUES, side_of
from lapcore.inputs.importer.table import Field
from lapcore.inputs.importer.units import mass_unit
from lapcore.inputs.importer.vocabulary import meaning, words_of
from lapcore.modelling.study.distances import Floats

FINE = {"latitude", "postcode", "city"}  # the roles that name a place more closely than its region
_FOREIGN = {"agent", "contact", "item", "cancelled"}
_NO_DATE = {"id", "value", "price", "cost", "count", "weight", "postcode"}
_MAY_BE_COUNTRY = {"unknown", "status", "state", "region", "to", "area", "place"}
_FEWEST_ARTICLES = 3
_MOST_MEASURES = 8


def by_content(fields: Mapping[str, Field], roles: Mapping[str, str]) -> Iterator[tuple[str, str | None]]:
    """Guesses for the essential roles that no header names. It sees each guess that is taken, in `roles`."""

    def free(*also: str, origin: bool = False) -> dict[str, Field]:
        taken = {label for role, label in roles.items() if role not in also}
        return {
            label: field
            for label, field in fields.items()
            if label not in taken
            and not field.notions & _FOREIGN
            and (origin or side_of(field.notions) != "from")
            and field.subject in ("", "order", "customer")
        }

    def unnamed() -> dict[str, Field]:
        return {k: field for k, field in free().items() if field.notions <= {"unknown", "total", "net"}}

    if "date" not in roles:
        own = {k: f for k, f in free(origin=True).items() if f.subject != "customer"}
        yield (
            "date",
            next((k for k, f in own.items() if not f.notions & _NO_DATE and f.date_share >= 0.9), None),
        )
    if "country" not in roles:
        yield "country", next((label for label, field in free().items() if _holds_countries(field)), None)
    if not FINE & roles.keys():
        for role, test in (("city", content.is_town), ("address", content.is_address)):
            shares = {k: content.share(f.sample, test) for k, f in free("customer", "customer_name").items()}
            yield role, max((k for k in shares if shares[k] >= 0.6), key=shares.__getitem__, default=None)
        degrees = [k for k, field in unnamed().items() if content.holds_degrees(field.sample, 180)]
        if len(degrees) == 2:
            degrees.sort(key=lambda label: "x" in words_of(label))
            yield from zip(("latitude", "longitude"), degrees, strict=True)
    if city := fields.get(roles.get("city", "")):
        for label, field in unnamed().items():
            if field.table is not city.table:
                continue
            if "postcode" not in roles and content.holds_postcodes_of(field.sample, city.sample):
                yield "postcode", label
            elif not {"customer", "customer_name"} & roles.keys() and field.number_share < 0.5:
                yield "customer", label if city.sample.groupby(field.sample).nunique().mean() < 1.1 else None
    if "quantity" not in roles:
        bare = {k: f for k, f in free("value").items() if words_of(f.header) == ["amount"]}
        priced = any(field.notions & {"price", "currency"} for field in fields.values())
        amounts = [
            label
            for label, field in (unnamed() | ({} if priced else bare)).items()
            if field.rows is None and field.number_share >= 0.9 and not content.holds_codes(field.sample)
        ]
        yield "quantity", amounts[0] if len(amounts) == 1 else None


def _holds_countries(field: Field) -> bool:
    """Two letters may as well be a state or a unit, so codes have to pass more tests than names."""
    cells = field.sample
    if not field.notions <= _MAY_BE_COUNTRY:
        return False
    if cells.str.len().max() > 3:
        return content.share(cells, content.is_country) >= 0.8
    states = content.share(cells, lambda text: content.is_region(text, "US"))
    return content.share(cells, content.is_country) == 1 and cells.nunique() > 1 and states < 1


def weight_unit_column(fields: Mapping[str, Field]) -> str | None:
    """A column of nothing but KG, LB and the like. Of several, the last: weights follow counts."""
    found = [
        label
        for label, field in reversed(list(fields.items()))
        if field.sample.str.len().max() <= 10 and content.share(field.sample, mass_unit) == 1
    ]
    return max(found, key=lambda label: "weight" in fields[label].notions, default=None)


def measure_column(fields: Mapping[str, Field]) -> str | None:
    """A column that tells rows of tonnes from rows of revenue, as planning tools export them."""
    for label, field in fields.items():
        if len(texts := set(field.sample.tolist()) - {""}) <= _MOST_MEASURES:
            notions = [meaning(text) for text in texts]
            if any(map(content.is_money, texts)) and any(CUES["quantity"].score(one) > 50 for one in notions):
                return label
    return None


def rough_amounts(field: Field) -> Floats:
    """Each line's number, or 0. Good enough to compare columns by."""
    cells = field.text()
    return np.nan_to_num(content.rough_numbers(pd.Series(cells.values, dtype="str")))[cells.codes]


def is_weight_of_one(weight: Field, count: Field, fields: Mapping[str, Field]) -> bool:
    """Whether each article keeps its weight however many are ordered."""
    for field in fields.values():
        if "item" in field.notions and field.table is weight.table is count.table:
            rows = pd.DataFrame({"weight": weight.sample, "count": count.sample})
            kinds = rows[rows.weight != ""].groupby(field.sample).nunique()
            telling = kinds.weight[kinds["count"] > 1]
            if len(telling) >= _FEWEST_ARTICLES and (telling == 1).all() and rows.weight.nunique() > 1:
                return True
    return False
