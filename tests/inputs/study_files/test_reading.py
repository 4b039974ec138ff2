"""Studies as people type and save them."""

from datetime import date

import pytest

from lapcore.inputs.spreadsheets.source import Source
from lapcore.inputs.study_files.files import read_tables, study_from_cells
from lapcore.problems import InputError
from tests.inputs.spreadsheets.saved import xlsx, zipped

CLEAN = {
    "sites": "site,role,fixed_cost,ships_direct\nHub,cdc,20000.5,yes\nKöln,rdc,4000,no\n",
    "customers": "customer,latitude,longitude\nAlba,45.464,9.19\n01067,51.05,13.74\n",
    "demand": "customer,period,quantity\nAlba,1,1200\nAlba,2,7.5\n01067,2,30\n",
    "lanes": "from,to,unit_cost\nHub,Köln,2\nKöln,Alba,3\nKöln,01067,4\n",
}


def draft(options=None, **changed):
    files = {name: text for name, text in (CLEAN | changed).items() if text is not None}
    sources = [Source(f"{n}.csv", t if isinstance(t, bytes) else t.encode()) for n, t in files.items()]
    return read_tables(sources, **(options or {}))


def places(read):
    return [(problem.table, problem.row, problem.column) for problem in read.problems]


@pytest.fixture(scope="module")
def clean():
    return draft().study


@pytest.mark.parametrize(
    "changed",
    [
        {
            "sites": None,
            "Standorte": "Netz 2025\r\n\r\nStandort;Rolle;Fixkosten (€);Direktlieferung\r\n"
            "Hub;CDC;20.000,50 €;ja\r\nKöln;RDC;4.000 €;-\r\nSumme;;24.000,50 €;\r\n".encode("cp1252"),
        },
        {
            "customers": "CLIENTE\tLat\tLng\tRep\nAlba\t45,464\t9,19\tA\n01067\t51,05\t13,74\tB\n".encode(
                "utf-16"
            )
        },
        {
            "demand": "Quantité,,Période,Client\n"
            '"1,200",,1,Alba\n\n7.5,,2,Alba\n30,,2,01067\n"1,237.5",,,Total\n'
        },
        {"demand": "customer,P1,P2,Total\nAlba,1200,7.5,1207.5\n01067,,30,30\nTotal,1200,37.5,1237.5\n"},
        {"demand": "customer,period,quantity\nALBA,1.0,1200\nAlba.,2,7.5\n1067,2,30\n"},
        {"lanes": None, "lanes (1)": CLEAN["lanes"], "capacity": "plant,capacity\n", "rates": "leg\n"},
        {"demand": "customer,period,quantity\nAlba,P1,1300\nAlba,Period 2,7.5\n01067,2,30\nAlba,P1,(100)\n"},
        {"customers": "customer,latitude,longitude\nAlba,45.464 N,E 9.19\n01067,51.05°N,13.74\n"},
        {"demand": None, "Sheet3": CLEAN["demand"]},
    ],
)
def test_an_ordinary_study_reads_as_a_clean_one(clean, changed):
    read = draft(**changed)
    assert read.problems == ()
    assert read.study == clean


def test_a_workbook_with_more_sheets_and_a_zip_with_a_folder(clean):
    sheets = {
        name.title(): [[], *(f",{line}".split(",") for line in text.split())] for name, text in CLEAN.items()
    }
    read = read_tables([Source("a.xlsx", xlsx({"Read me": [["Draft"]], **sheets}))])
    assert (read.study, "Read me" in read.notes[0]) == (clean, True)
    files = {f"plan/plan - {name}.csv": text for name, text in CLEAN.items()}
    assert read_tables([Source("a.zip", zipped(files))]).study == clean


def test_all_problems_come_together_under_the_row_numbers_of_the_file():
    read = draft(
        sites="Sites\n\nsite,role,fixed_cots\nHub,cdc,1\nKöln,depot,2\n",
        customers="customer,latitude,longitude\nAlba,95,9\n01067,51,#N/A\n",
        demand="customer,period,quantity\nAlba,1,lots\n\nBrill,2,-5\n",
        capacty="capacity\n5\n",
        products=b"%PDF-1.7",
    )
    assert read.study is None
    assert set(places(read)) == {
        ("products.csv", None, None),
        ("capacty.csv", None, None),
        ("sites", 3, "fixed_cots"),
        ("sites", 5, "role"),
        ("customers", 2, "latitude"),
        ("customers", 3, "longitude"),
        ("demand", 2, "quantity"),
        ("demand", 4, "customer"),
        ("demand", 4, "quantity"),
    }
    assert all(problem.remedy for problem in read.problems)


def test_a_draft_can_be_mended(clean):
    tables = draft(demand=CLEAN["demand"].replace("7.5", "lots")).tables
    with pytest.raises(InputError, match="row 3, column quantity"):
        study_from_cells(tables)
    tables["demand"].loc[3, "quantity"] = "7.5"
    assert study_from_cells(tables) == clean


@pytest.mark.parametrize(
    ("changed", "word"),
    [
        ({"sites": CLEAN["sites"].replace("fixed_cost", "fixed_cost (k€)")}, "k€"),
        ({"lanes": CLEAN["lanes"].replace("unit_cost", "lead_days (hours)")}, "hours"),
        ({"lanes": "from,to,unit_cost,distance [miles]\nHub,Köln,2,300\n"}, "miles"),
        ({"demand": "customer,period,quantity,qty\nAlba,1,1,2\n"}, "both mean quantity"),
        ({"Bedarf": CLEAN["demand"]}, "given twice"),
        ({"settings": "setting\nperiods\n"}, "column value"),
        ({"settings": "setting,value\nstart_date,01/02/2025\n"}, "year-month-day"),
        ({"capacity": ""}, "empty"),
        ({"lanes": CLEAN["lanes"].replace("unit_cost", "price")}, "If it is unit_cost"),
        ({"sites": CLEAN["sites"].replace("\n", "\n,,k€,\n", 1)}, "k€"),
        (
            {
                "sites": CLEAN["sites"].replace("cost", "cost (USD)"),
                "lanes": CLEAN["lanes"].replace(",3", ",3 €"),
            },
            "one currency",
        ),
        (
            {
                "demand": CLEAN["demand"].replace("quantity", "qty [kg]"),
                "settings": "setting,value\nunit,t\n",
            },
            "one unit",
        ),
    ],
)
def test_what_would_change_the_numbers_is_refused(changed, word):
    read = draft(**changed)
    (problem,) = read.problems
    assert word in str(problem)
    assert not read.mendable


def test_one_currency_may_be_written_in_two_ways():
    lanes = CLEAN["lanes"].replace("unit_cost", "unit_cost ($/tonne)")
    assert draft(lanes=lanes, settings="setting,value\ncurrency,CAD\nunit,t\n").problems == ()


def test_a_return_that_exceeds_its_demand_is_listed():
    read = draft(demand=CLEAN["demand"] + "Alba,2,-8\n01067,2,-30\n")
    assert (places(read), read.mendable) == ([("demand", 5, "quantity")], True)
    assert "(row 6)" in read.notes[0]


def test_south_and_west_are_negative():
    study = draft(customers="customer,lat,lon\nAlba,33.9° S,70.6 W\n01067,1,2\n").study
    assert (study.customers.latitude[0], study.customers.longitude[0]) == (-33.9, -70.6)


@pytest.mark.parametrize(
    ("changed", "word"),
    [
        ({"lanes": CLEAN["lanes"].replace(",3", ",n/a")}, "read as blank (row 3)"),
        ({"lanes": CLEAN["lanes"].replace("unit_cost", "carrier")}, "“carrier” is not known"),
        ({"lanes": CLEAN["lanes"].replace("Hub", "HUB")}, "“HUB” is read as “Hub”"),
        ({"demand": CLEAN["demand"] + "Total,,1237.5\n"}, "row 5 is left out as a total"),
        ({"customers": "customer,lat,lon\nAlba,0,0\n01067,0,9\n"}, "row 2: the coordinates (0, 0)"),
        ({"customers": "customer,area\nAlba,North\n01067,NORTH\n"}, "“North” and “NORTH”"),
        ({"sites": CLEAN["sites"].replace("fixed_cost", "fixed_cost (EUR/year)")}, "not converted"),
    ],
)
def test_what_is_assumed_or_left_out_is_said(changed, word):
    read = draft(**changed)
    (note,) = read.notes
    assert word in note
    assert read.study is not None


def test_a_name_joins_across_a_curled_apostrophe():
    read = draft(
        **{
            name: text.replace("Alba", "L’Aquila" if name == "demand" else "L'Aquila")
            for name, text in CLEAN.items()
        }
    )
    assert read.study.demand.customer[0] == "L'Aquila"
    assert "is read as" in read.notes[0]


def test_a_name_that_is_like_two_others_is_not_guessed():
    read = draft(customers="customer\nAlba\n01067\n001067\n", demand="customer,period,quantity\n1067,1,5\n")
    assert places(read) == [("demand", 2, "customer")]


def test_an_ambiguous_number_is_a_question_unless_another_table_settles_it():
    bare = {"sites": "site;role\nHub;cdc\nKöln;rdc\n", "demand": "customer;period;quantity\nAlba;1;1.234\n"}
    asked = draft(**bare, customers="customer\nAlba\n01067\n")
    assert (places(asked), asked.question.option) == ([("demand", 2, "quantity")], "decimal")
    answered = draft({"decimal": ","}, **bare, customers="customer\nAlba\n01067\n")
    assert answered.study.demand.quantity.tolist() == [1234]
    assert draft(**bare).study.demand.quantity.tolist() == [1.234]


def test_settings_are_read_each_by_its_own_type():
    text = "Einstellung;Wert\nName;1,5\nPeriod days;30,4\nstart_date;31.01.2025\nlate_penalty;Auto\n"
    read = draft(settings=text).study.settings
    assert (read.name, read.period_days, read.start_date, read.late_penalty) == (
        "1,5",
        30.4,
        date(2025, 1, 31),
        None,
    )


def test_months_across_the_columns_give_the_calendar():
    demand = "customer,Nov-24,Dec-24,Feb-25\nAlba,1,-,3\n01067,,5,6\n"
    study = draft(demand=demand).study
    assert study.demand[["period", "quantity"]].to_numpy().tolist() == [
        [1, 1],
        [2, 0],
        [4, 3],
        [2, 5],
        [4, 6],
    ]
    assert (study.settings.start_date, study.settings.period_days) == (date(2024, 11, 1), 30.42)
    assert "30.42 days apart" in str(draft(demand=demand, settings="setting,value\nperiod_days,7\n").problems)


def test_dates_for_periods_give_the_calendar():
    demand = "customer,period,quantity\nAlba,2025-04,1\nAlba,2025-01,2\n01067,2025-02,3\n"
    study = draft(demand=demand, capacity="period,capacity\n,50\n2025-04,9\n").study
    assert (study.demand.period.tolist(), study.capacity.period[1]) == ([4, 1, 2], 4)
    assert study.settings.start_date == date(2025, 1, 1)
    (problem,) = draft(demand=demand, settings="setting,value\nstart_date,2024-12-01\n").problems
    assert "start on 2025-01-01" in problem.cause
