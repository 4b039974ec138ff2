"""The window, its periods, and periods that stand across the columns."""

from datetime import date, datetime, timedelta

import pytest

from lapcore.inputs.spreadsheets.sheet import Question
from lapcore.modelling.study.horizon import Horizon, years_in
from lapcore.problems import InputError
from tests.inputs.importer.exports import assumed, demand_by, flagged, imported, text_file, workbook


def test_the_import_and_the_plan_agree_on_the_length_of_a_year():
    for periods, days in ((26, 14), (12, 365 / 12), (7, 52.3), (13, 14)):
        assert Horizon(periods, days, True).years == years_in(periods * days)
    assert [years_in(days) for days in (364, 366 + 1e-9, 730)] == [1, 1, 2]


def dated(*days):
    return "\n".join(["Date,City,Country,Quantity", *(f"{day},Lyon,FR,10" for day in days)])


def every(step, count, first=date(2025, 1, 6)):
    return [first + timedelta(step * n) for n in range(count)]


def test_the_study_is_the_last_twelve_months():
    found = imported(dated("2023-05-02", "2024-06-30", "2024-07-01", "2024-07-15", "2025-06-30"))
    summary, settings = found.summary(), found.study.settings
    assert (summary["first_date"], summary["last_date"]) == ("2023-05-02", "2025-06-30")
    assert (settings.start_date, settings.periods, settings.period_days) == (date(2024, 7, 1), 26, 14)
    assert demand_by(found.study, "period") == {1: 10, 2: 10, 26: 10}
    assert summary["left_out"] == {"Before the window": 20}


def test_the_user_picks_window_and_period():
    days = dated("2025-01-31", "2025-02-01", "2025-03-31", "2025-04-01", "")
    found = imported(days, start=date(2025, 2, 1), end=date(2025, 3, 31), period="month")
    assert demand_by(found.study, "period") == {1: 10, 2: 10}
    assert found.summary()["left_out"] == {"No date": 10, "Before the window": 10, "After the window": 10}


def test_a_mistyped_year_does_not_move_the_window():
    found = imported(dated(*every(9, 40), "2052-03-04"))
    assert found.summary()["left_out"] == {"After the window": 10}
    assert "4 Mar 2052" in flagged(found)


@pytest.mark.parametrize(
    ("days", "period", "periods", "end"),
    [
        ([f"2025-{month:02d}" for month in range(1, 13)], "month", 12, "2025-12-31"),
        (["2025-01-31", "2025-02-28", "2025-03-31", "2025-04-30"], "month", 4, "2025-04-30"),
        (["Q1 2025", "Q2 2025", "Q3 2025", "Q4 2025"], "quarter", 4, "2025-12-31"),
        (every(7, 52), "fortnight", 26, "2026-01-04"),
        (every(3, 20), "week", 8, "2025-03-04"),
        (["2025-03-17"], "day", 1, "2025-03-17"),
    ],
)
def test_the_period_suits_the_dates(days, period, periods, end):
    summary = imported(dated(*days)).summary()
    assert (summary["period"], summary["periods"], summary["window"][1]) == (period, periods, end)
    assert summary["left_out"] == {}


def test_without_dates_the_file_is_one_year():
    found = imported("City,Country,Annual demand\nLyon,FR,10")
    assert (found.study.periods, found.study.settings.period_days, found.summary()["first_date"]) == (
        1,
        365,
        None,
    )
    assert "no dates" in assumed(found)


def test_periods_cover_the_window_even_if_it_is_no_whole_number_of_them():
    settings = imported(dated("2025-01-02", "2025-04-30"), period="quarter").study.settings
    assert settings.periods * settings.period_days == 120


@pytest.mark.parametrize(
    "headers",
    [
        ["Jan-25", "Feb-25", "Mar-25"],
        ["gen", "feb", "mar"],
        ["Januar", "Februar", "März"],
        ["janv. 2025", "févr. 2025", "mars 2025"],
        ["Cantidad enero", "Cantidad febrero", "Cantidad marzo"],
        ["202501", "202502", "202503"],
        ["01/01/2025", "01/02/2025", "01/03/2025"],
        [datetime(2025, month, 1) for month in (1, 2, 3)],
    ],
    ids=lambda headers: str(headers[0]),
)
def test_months_across_the_columns(headers):
    rows = [
        ["Customer", "City", "Country", *headers, "Total"],
        ["A", "Lyon", "FR", 1, "-", 3, 4],
        ["B", "Milano", "IT", 10, 20, 30, 60],
    ]
    found = imported(workbook({"Volumes": rows}))
    assert demand_by(found.study, "period") == {1: 11, 2: 20, 3: 33}
    assert (found.summary()["rows_read"], found.window.period, found.problems) == (2, "month", [])


def test_a_sheet_for_each_month_and_a_summary_that_is_not_counted_again():
    head = ["City", "Country", "kg"]
    sheets = {
        "Jan 2025": [head, ["Lyon", "FR", 1]],
        "Feb 2025": [head, ["Lyon", "FR", 2]],
        "Summary": [head, ["Lyon", "FR", 3]],
    }
    assert demand_by(imported(workbook(sheets)).study, "period") == {1: 1, 2: 2}


def test_exports_that_overlap_count_each_row_once():
    head, rows = (
        ["Order", "Date", "City", "Quantity"],
        [[n, day, "Lyon", 10] for n, day in enumerate(every(5, 6))],
    )
    found = imported(text_file([head, *rows[:4]], "a.csv"), text_file([head, *rows[2:]], "b.csv"))
    assert (found.summary()["quantity_in_study"], found.summary()["left_out"]) == (
        60,
        {"Repeats a row of another file": 20},
    )


def test_ambiguous_dates_are_a_question_that_can_be_answered():
    days = dated("01/02/2025", "03/04/2025")
    with pytest.raises(Question, match="01/02/2025"):
        imported(days)
    assert imported(days, day_first=False).summary()["last_date"] == "2025-03-04"


@pytest.mark.parametrize(
    ("days", "choices", "message"),
    [
        (every(3, 5), {"start": date(2030, 1, 1)}, "No order lies in the window"),
        (every(3, 200), {"start": date(2025, 1, 1), "period": "day"}, "the limit is 400 periods"),
        (["2025-01", "2025-02"], {"period": "week"}, "one figure a month"),
    ],
)
def test_a_window_that_cannot_work_is_refused(days, choices, message):
    with pytest.raises(InputError, match=message):
        imported(dated(*days), **choices)


def test_an_empty_column_is_refused_as_the_date():
    with pytest.raises(InputError, match="It holds no dates"):
        imported("City,When,Qty\nLyon,,1", columns={"date": "When"})


def test_a_horizon_that_is_not_the_windows_length_is_an_assumption():
    found = imported("Date,City,Country,kg\n2025-07-01,Lyon,FR,1\n2025-07-09,Lyon,FR,1\n2025-12-31,Lyon,FR,1")
    assert "184 days are planned as 13 fortnights, which is 182 days" in assumed(found)
