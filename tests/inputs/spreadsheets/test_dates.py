from datetime import date, datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lapcore.inputs.spreadsheets.dates import date_share, month_number, read_dates
from lapcore.inputs.spreadsheets.sheet import Question, Sheet
from tests.inputs.spreadsheets.saved import column, read, xlsx

MONTHS = [
    "January February March April May June July August September October November December",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "Jan. Feb. Mrz. Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
]


def days(sheet, **options):
    return read_dates(sheet, "x", **options).values.dt.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2025-01-31",
        "2025/1/31",
        "31/01/2025",
        "1/31/25",
        "31.01.25",
        "20250131",
        "31012025",
        "20250131235959",
        "45688",
        "45688,75",
        "31-Jan-25",
        "31JAN2025:00:00:00",
        "January 31st, 2025",
        "Freitag, 31. Januar 2025",
        "ven. 31/01/2025",
        "31 de enero de 2025",
        "Fri Jan 31 23:10:00 UTC 2025",
        "2025-01-31T23:59:59.123+09:00",
        "2025-01-31 00:00:00.000",
        "1/31/2025 11:59 PM",
        "31/01/2025 14.30.00",
        "2025年1月31日",
    ],
)
def test_the_last_of_january(text):
    assert days(column([text])) == ["2025-01-31"]


@pytest.mark.parametrize(
    "text",
    ["Apr-25", "avril 2025", "2025-04", "04/2025", "04.2025", "202504", "2025M04", "Q2 2025", "2025-Q2"],
)
def test_a_month_or_quarter_is_its_first_day(text):
    assert days(column([text])) == ["2025-04-01"]


def test_a_week_is_its_monday():
    assert days(column(["2025-W03", "KW 1/2025"])) == ["2025-01-13", "2024-12-30"]


@pytest.mark.parametrize(
    "text", ["31/02/2025", "soon", "12", "9999-12-31", "CA-2019-152156", "13/13/2025", "3 May St 4"]
)
def test_what_is_no_date_is_listed(text):
    assert read_dates(column(["2025-01-31", text]), "x").unreadable.to_dict() == {3: text}


def test_placeholders_are_blank():
    reading = read_dates(column(["2025-01-31", "", "NULL", "00.00.0000", "-"]), "x")
    assert reading.values.count() == 1
    assert reading.unreadable.empty


def test_one_date_settles_the_column():
    assert days(column(["01/02/2024", "13/02/2024"]))[0] == "2024-02-01"
    assert days(column(["01/02/2024", "02/13/2024"]))[0] == "2024-01-02"


@pytest.mark.parametrize("cells", [["01/02/2024"], ["01/02/2024", "13/02/2024", "02/13/2024"]])
def test_a_real_ambiguity_is_a_question_that_an_argument_answers(cells):
    sheet = column(cells)
    with pytest.raises(Question, match="1 February 2024") as asked:
        days(sheet)
    answers = [days(sheet, **{asked.value.option: choice})[0] for choice in asked.value.choices.values()]
    assert answers == ["2024-02-01", "2024-01-02"]


def test_assumptions_are_noted():
    for sheet in (column(["01.02.2024"]), column(["01/02/2024"], shipped=["14/02/2024"])):
        reading = read_dates(sheet, "x")
        assert reading.values.tolist() == [pd.Timestamp("2024-02-01")]
        assert "1 February 2024" in reading.notes[0]


def test_more_than_a_year_of_months_is_not_days_of_january():
    months = pd.date_range("2024-01-01", periods=15, freq="MS")
    assert days(column(list(months.strftime("%m/%d/%Y")))) == list(months.strftime("%Y-%m-%d"))


def test_a_date_cell_is_never_reinterpreted():
    sheet = read(xlsx({"data": [["name", "x"], ["a", datetime(2024, 2, 1, 23, 30)], ["b", "02/13/2024"]]}))
    assert days(sheet, day_first=False) == ["2024-02-01", "2024-02-13"]


def test_dates_that_a_spreadsheet_has_half_converted_are_pointed_out():
    cells = [date(2024, day, 3) for day in (1, 5, 9)] + [f"{day}/03/2024" for day in (14, 20, 28)]
    sheet = read(xlsx({"data": [["name", "x"], *(["a", cell] for cell in cells)]}))
    assert "swapped" in read_dates(sheet, "x").notes[0]


def test_share_does_not_take_numbers_for_dates():
    assert date_share(pd.Series(["45123", "10248", "12.5", "2024.5", "1,5"])) == 0
    assert date_share(pd.Series(["1/2/2024 10:00", "", "Lyon"])) == 0.5
    assert (month_number("Févr."), month_number("Total")) == (2, None)


dates = st.lists(st.dates(date(1970, 1, 1), date(2069, 12, 31)), min_size=1, max_size=6)


@settings(max_examples=100)
@given(
    dates,
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%Y-%m-%d", "%Y%m%d"]),
    st.sampled_from(["", " 23:59", " 1:05:09 PM"]),
)
def test_any_numeric_format_is_read_exactly_or_asked_about(wanted, form, time):
    sheet, expected = column([day.strftime(form) + time for day in wanted]), list(map(str, wanted))
    assert days(sheet, day_first=form.startswith("%d")) == expected
    try:
        assert days(sheet) == expected
    except Question:
        assert all(day.day <= 12 for day in wanted)


@settings(max_examples=100)
@given(dates, st.sampled_from(MONTHS), st.sampled_from(["{d} {m} {y}", "{m} {d}, {y}", "{y}-{m}-{d}"]))
def test_spelled_out_months_need_no_question(wanted, months, form):
    cells = [form.format(d=day.day, m=months.split()[day.month - 1], y=day.year) for day in wanted]
    assert days(column(cells)) == list(map(str, wanted))


@settings(max_examples=100)
@given(st.lists(st.from_regex(r"([0-9]{1,9}|[-/.: ]|jan|w|q|T|²|٣){0,7}", fullmatch=True), max_size=4))
def test_no_text_breaks_the_reader(texts):
    reading = read_dates(Sheet.of(pd.DataFrame({"x": pd.Series(texts, dtype=object)})), "x", day_first=True)
    assert reading.values.dropna().dt.year.between(1949, 2100).all()


def test_a_short_year_may_come_first():
    reading = read_dates(column(["25/01/31", "25/02/01", "25/02/14", "25/03/05"]), "x")
    assert reading.values.dt.strftime("%Y-%m").tolist() == ["2025-01", "2025-02", "2025-02", "2025-03"]
    assert "31 January 2025" in reading.notes[0]
    assert days(column(["31/01/09", "28/02/17", "15/03/25"])) == ["2009-01-31", "2017-02-28", "2025-03-15"]
    months = pd.date_range("2012-01", "2025-06", freq="MS")
    assert days(column(list(months.strftime("%d/%m/%y")))) == list(months.strftime("%Y-%m-%d"))


def test_a_day_is_not_taken_for_a_missing_year():
    reading = read_dates(column(["10-Jan", "15-Jan", "28-Feb"]), "x")
    assert (len(reading.unreadable), "no year" in reading.notes[0]) == (3, True)
    months = pd.date_range("2012-01", "2025-06", freq="MS")
    assert days(column(list(months.strftime("%b-%y")))) == list(months.strftime("%Y-%m-%d"))


def test_times_without_a_colon():
    assert days(column(["31/01/2025 10.15", "20250131T101500"])) == ["2025-01-31"] * 2
