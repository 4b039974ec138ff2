import math

import pandas as pd
import pytest

from lapcore.analysis.formats import Units
from lapcore.analysis.table import DisplayTable
from lapcore.modelling.wording import listing, number, percent, period_ranges, shortened


@pytest.mark.parametrize(
    ("value", "full", "short"),
    [
        (0, "0", "0"),
        (-1e-12, "0", "0"),
        (0.01234, "0.0123", "0.0123"),
        (-12.34, "−12.3", "−12.3"),
        (54_321.4, "54,321", "54,321"),
        (999_999, "999,999", "1M"),
        (1_234_567_890, "1,234,567,890", "1.23bn"),
    ],
)
def test_numbers_keep_three_digits(value, full, short):
    assert (number(value), number(value, short=True)) == (full, short)


def test_a_share_never_passes_for_none_or_all():
    assert [percent(share) for share in (0, 0.00004, 0.156, 0.99996, 1)] == [
        "0%",
        "0.004%",
        "15.6%",
        "99.996%",
        "100%",
    ]


def test_money_and_units():
    assert Units("EUR").money(-1234.5) == "−EUR 1,234"
    assert Units("$").money(12.5, signed=True) == "+$12.50"
    units = ["", "t", "pallets", "boxes", "colis"]
    assert [Units(unit=unit).per_unit[4:] for unit in units] == ["unit", "t", "pallet", "box", "unit"]


def test_lists_periods_and_long_names():
    assert listing("ABCDEF") == "A, B, C and 3 more"
    assert period_ranges(pd.Series([7, 0, 1, 2, 3]).to_numpy()) == "the lead-in and periods 1–3 and 7"
    first, second = (shortened(f"{'Regional depot ' * 5}{end}", 20) for end in ("North", "South"))
    assert first != second and len(first) <= 20


def test_a_table_formats_by_column_or_by_row():
    rows = pd.DataFrame({"What": ["a", None], "One": [1234.4, 0.25], "Two": [math.nan, 1.0]})
    by_row = DisplayTable("", rows, row_formats=["money", "percent"])
    assert by_row.texts().to_numpy().tolist() == [["a", "1,234", ""], ["", "25.0%", "100.0%"]]
    assert by_row.texts([1]).to_numpy().tolist() == [["", "25.0%", "100.0%"]]
    assert DisplayTable("", rows, {"Two": "percent"}).texts().Two.tolist() == ["", "100.0%"]
