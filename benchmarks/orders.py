"""A large, synthetic order export: the example's lines, sent to real postcodes in Europe and the USA."""

import numpy as np
import pandas as pd

from benchmarks.studies import SEED
from lapcore.inputs.places import gazetteer
from lapcore.resources import EXAMPLE_STUDY

QUANTITY = "Net weight (t)"
_COUNTRIES = [b"AT", b"BE", b"CH", b"DE", b"ES", b"FR", b"IT", b"US"]
_LINES_PER_CUSTOMER = 50


def order_lines(count: int) -> pd.DataFrame:
    random = np.random.default_rng(SEED)
    example = pd.read_csv(EXAMPLE_STUDY.with_name("orders.csv"), dtype=str).astype({QUANTITY: float})
    lines = example[example[QUANTITY] > 0].sample(count, replace=True, random_state=random)
    lines = lines.sort_values("Delivery date", kind="stable", ignore_index=True)
    customers = _customers(max(count // _LINES_PER_CUSTOMER, 10), random)
    lines[customers.columns] = customers.sample(count, replace=True, random_state=random, ignore_index=True)
    return lines.assign(Document="SO" + (lines.index // 3 + 1_000_000).astype(str))


def _customers(count: int, random: np.random.Generator) -> pd.DataFrame:
    keys = gazetteer.column("postcodes", "key")
    rows = random.choice(np.flatnonzero(np.isin(keys.astype("S2"), _COUNTRIES)), count, replace=False)
    towns = [gazetteer.town(number) for number in gazetteer.column("postcodes", "town")[rows].tolist()]
    return pd.DataFrame(
        {
            "Customer no.": [f"C{100_000 + number}" for number in range(count)],
            "Ship-to city": [town.name for town in towns],
            "Ship-to postcode": [key[2:].decode() for key in keys[rows]],
            "Ship-to region": [town.region_name for town in towns],
            "Ship-to country": [town.country for town in towns],
            "Sales area": [town.region_name for town in towns],
            "Delivery time (days)": random.choice([5, 7, 10], count),
        }
    )
