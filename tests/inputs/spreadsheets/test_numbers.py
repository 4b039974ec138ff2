import math
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from lapcore.inputs.spreadsheets.numbers import both_readings, number_share, read_numbers
from lapcore.inputs.spreadsheets.sheet import Question, Sheet
from tests.inputs.spreadsheets.saved import column, read, xlsx

TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def values(sheet, **options):
    return read_numbers(sheet, "x", **options).values.tolist()


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1’234.50", 1234.5),
        ("1 234,567", 1234.567),
        ("1'234.567", 1234.567),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("(1,200.00)", -1200),
        ("120,5-", -120.5),
        ("−3", -3),
        ("+7", 7),
        ("$ (12.50)", -12.5),
        ("-€12,50", -12.5),
        ("12,50 EUR", 12.5),
        ("CHF 12.-", 12),
        ("1.5E+03", 1500),
        ("2,5e-2", 0.025),
        ("12%", 0.12),
        ("１２．５", 12.5),
        ("12 kg", 12),
        ("45.46°", 45.46),
        ("007", 7),
    ],
)
def test_a_cell_with_one_reading(text, number):
    assert values(column([text])) == [number]


@pytest.mark.parametrize(
    "text",
    [
        "about 12",
        "12-15",
        "1.2.3",
        "1,23,4",
        "1.234 567",
        "1.5k",
        "2 Mio",
        "(5",
        "--5",
        "inf",
        "NaN",
        "1e999",
        "#REF!",
        "12 34",
    ],
)
def test_what_is_no_number_is_listed_and_never_guessed(text):
    reading = read_numbers(column(["1", text]), "x")
    assert math.isnan(reading.values[3])
    assert reading.unreadable.to_dict() == {3: text}


def test_placeholders_are_blank_and_not_unreadable():
    reading = read_numbers(column(["1", "", "-", "NULL", "n/a", "$ -", "NA"]), "x")
    assert reading.values.count() == 1
    assert reading.unreadable.empty


def test_one_cell_settles_the_column():
    assert values(column(["1.234", "2,5"])) == [1234, 2.5]
    assert values(column(["1.234", "2.5"])) == [1.234, 2.5]
    assert values(column(["1,234", "1,234,567"])) == [1234, 1234567]


def test_a_real_ambiguity_is_a_question_that_an_argument_answers():
    sheet = column(["12", "1.234"])
    with pytest.raises(Question) as asked:
        values(sheet)
    (problem,) = asked.value.problems
    assert (problem.row, problem.column) == (3, "x")
    assert "1.234" in problem.cause
    answers = [values(sheet, **{asked.value.option: choice}) for choice in asked.value.choices.values()]
    assert answers == [[12, 1.234], [12, 1234]]


def test_a_column_with_both_marks_does_not_settle_itself():
    with pytest.raises(Question):
        values(column(["1,5", "2.5", "1.234"]))


def test_other_columns_and_sheets_are_evidence_and_the_assumption_is_noted():
    reading = read_numbers(column(["1.234"], price=["9,99"]), "x")
    assert reading.values.tolist() == [1234]
    assert "decimal comma" in reading.notes[0]
    assert values(column(["1.234"]), others=[column(["9.99"])]) == [1.234]


def test_dates_and_addresses_are_no_evidence():
    with pytest.raises(Question):
        values(column(["1.234"], day=["01.02.2024"], street=["Via Roma 1,5"]))


def test_bounds_settle_a_latitude():
    assert values(column(["45,464"]), bounds=(-90, 90)) == [45.464]


def test_plain_csv_has_decimal_points():
    assert values(column(["1.234"], ",")) == [1.234]
    assert values(column(["1,234"], ",")) == [1234]
    assert values(column(["1,234"], ",", price=["9,99"])) == [1.234]


def test_plain_csv_does_not_overrule_a_cell_that_shows_its_mark():
    assert values(column(["1 234,567"], ",")) == [1234.567]


def test_bare_hundreds_beside_round_thousands_show_grouping():
    reading = read_numbers(column(["850", "1.200", "2.345"]), "x")
    assert reading.values.tolist() == [850, 1200, 2345]
    (note,) = reading.notes
    assert "“1.200” is read as 1200, because the column's numbers under a thousand have no decimals" in note
    with pytest.raises(Question):  # and coordinates with points do not overrule that unasked
        values(column(["850", "1.200"], latitude=["45.46", "48.1"]))


def test_a_number_cell_is_never_reinterpreted():
    sheet = read(xlsx({"data": [["name", "x"], ["a", 1.234], ["b", "1.234"], ["c", "2,5"], ["d", 0.5]]}))
    assert values(sheet) == values(sheet, decimal=",") == [1.234, 1234, 2.5, 0.5]
    assert values(Sheet.of(pd.DataFrame({"x": [1.234]})), decimal=",") == [1.234]


def test_a_cell_in_another_unit_is_not_read():
    reading = read_numbers(column(["12 kg", "14 KG", "15 kgs", "3 t"]), "x")
    assert (reading.unit, reading.unreadable.tolist()) == ("kg", ["3 t"])
    assert read_numbers(column(["12", "14", "3 t"]), "x").unreadable.tolist() == ["3 t"]
    assert read_numbers(column(["€5", "6 EUR", "$7"]), "x").unreadable.tolist() == ["$7"]


def test_share_ignores_blanks():
    assert number_share(pd.Series(["1,5", "", "-", "Lyon"])) == 0.5
    assert number_share(pd.Series([""])) == 0


def written(number, mark, group, negative, currency):
    digits = f"{abs(number):,f}".translate({ord(","): group, ord("."): mark})
    return currency.format(negative.format(digits) if number < 0 else digits)


def looks_like_grouped_whole_numbers(numbers):
    """850 beside 1.200 for 1.2: the very text that a column of 850 and 1200 has, and is read as that."""
    bare = [abs(number) for number in numbers if number.as_tuple().exponent == 0]
    rest = [f"{abs(number):f}" for number in numbers if number.as_tuple().exponent != 0]
    return (
        100 <= max(bare, default=0) < 1000
        and all(map(TWO_READINGS.fullmatch, rest))
        and any(digits.endswith("0") for digits in rest)
    )


def decimals(digits, places):
    return st.builds(lambda whole, shift: Decimal(whole).scaleb(-shift), digits, places)


def with_decimal_point(*numbers):
    return example(numbers=list(map(Decimal, numbers)), marks=(".", ""), negative="-{}", currency="{}")


@settings(max_examples=200)
@with_decimal_point("850", "1.234")
@with_decimal_point("99", "1.200")
@with_decimal_point("1000", "1.200")
@given(
    numbers=st.lists(
        decimals(st.integers(-(10**8), 10**8), st.integers(0, 4))
        | decimals(st.integers(1000, 999_999), st.sampled_from([0, 3]))  # these can have two readings
        | decimals(st.integers(-999, 999), st.just(0)),
        min_size=1,
        max_size=6,
    ),
    marks=st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")]),
    negative=st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
    currency=st.sampled_from(["{}", "{} €", "${}", "EUR {}"]),
)
def test_any_convention_is_read_exactly_or_asked_about(numbers, marks, negative, currency):
    texts = [written(number, *marks, negative, currency) for number in numbers]
    sheet, expected = column(texts), list(map(float, numbers))
    assert values(sheet, decimal=marks[0]) == expected
    assume(not looks_like_grouped_whole_numbers(numbers))

    digits = [written(abs(number), *marks, "{}", "{}") for number in numbers]
    in_doubt = [position for position, text in enumerate(digits) if TWO_READINGS.fullmatch(text)]
    settled = any(re.search("[.,]", text) and not TWO_READINGS.fullmatch(text) for text in digits)
    try:
        found = values(sheet)
    except Question as question:
        assert in_doubt and not settled, "The column shows its decimal mark, or needs none."
        (problem,) = question.problems
        assert (question.option, problem.column, problem.row) == ("decimal", "x", in_doubt[0] + 2)
        assert f"“{texts[in_doubt[0]]}”" in problem.cause
        assert sorted(question.choices.values()) == [",", "."]
    else:
        assert found == expected


@settings(max_examples=100)
@given(st.lists(st.from_regex(r"-?[0-9]{1,5}(\.[0-9]{1,4})?", fullmatch=True), min_size=1, max_size=5))
def test_the_fast_path_agrees_with_the_general_one(texts):
    fast, general = both_readings(pa.array(texts)), both_readings(pa.array([*texts, "x"]))
    np.testing.assert_array_equal(fast.point, general.point[:-1])
    np.testing.assert_array_equal(fast.comma, general.comma[:-1])


@settings(max_examples=100)
@given(st.lists(st.text("0123456789.,-() e€%x٣", max_size=9), max_size=5))
def test_every_cell_is_a_number_a_blank_or_listed(texts):
    sheet = Sheet.of(pd.DataFrame({"x": pd.Series(texts, dtype=object)}))
    reading = read_numbers(sheet, "x", decimal=",")
    lost = sheet.cells.x[reading.values.isna()].drop(reading.unreadable.index)
    assert not lost.str.contains(r"\d").any()
    assert not np.isinf(reading.values).any()
