"""What all three reports must say, and what each must be."""

import io
import json
from itertools import combinations

import pandas as pd
import pytest
from pptx.util import Pt
from pytest import approx

from lapcore import InputError, compare
from lapcore.analysis.table import DisplayTable
from lapcore.inputs.spreadsheets.write import csv_bytes
from lapcore.views.charts.charts import Calendar, Chart, Series
from lapcore.views.exhibits.exhibit import Exhibit
from lapcore.views.reports import workbook as workbook_writer
from lapcore.views.reports.contents import Report
from lapcore.views.reports.formats import FORMATS
from lapcore.views.reports.slides.shapes import BODY, add_slide, new_deck
from lapcore.views.reports.slides.tables import add_table
from tests.analysis.solved import AWKWARD, awkward, both, by_hand, case, renamed, two_depots, without_as_is
from tests.views import opened
from tests.views.opened import all_text, rendered, report_of

every_format = pytest.mark.parametrize("ending", FORMATS)
GROWTH = Exhibit(
    "Growth: a/b [c]",
    "Growth of 10% changes nothing.",
    chart=Chart(["Base", "Growth"], [Series("Cost", [280, 293], "#1F8A8C")], "Cost"),
    table=DisplayTable("Growth: a/b [c]", pd.DataFrame({"Run": ["Base", "Growth"], "Cost": [280.0, 293.0]})),
)


def slide_titled(report, start):
    return next(slide for slide in opened.slides(report) if slide.shapes.title.text.startswith(start))


@every_format
def test_the_saving_the_gap_the_lateness_and_the_assumed_inputs_are_stated(ending):
    comparison = awkward()
    text = all_text(report_of(comparison), ending)
    assert comparison.to_be.late_quantity == approx(24.8)
    assert comparison.headline.removesuffix(".") in text
    assert "TO-BE: gap 0%, 24.8 t late. 1 assumed input" in text
    assert "These figures rest on 1 assumed input" in text
    assert "=SUM(A1) is a <i>guess</i>." in text


@every_format
def test_an_infeasible_as_is_leaves_to_be_and_the_reason(ending):
    text = all_text(report_of(without_as_is()), ending)
    assert without_as_is().as_is.problems[0] in text
    assert "Total logistics" in text and "Saving" not in text


@every_format
def test_stock_targets_carbon_and_billing_are_reported_only_where_they_are_used(ending):
    priced, plain = (all_text(report_of(each), ending) for each in (case("network priced"), by_hand()))
    for words in ("Working capital", "service targets", "Price of CO2", "cap of 90", "minimum billing"):
        assert words in priced and words not in plain
    assert "The workbook has" not in priced


@every_format
def test_what_ifs_are_included(ending):
    text = all_text(report_of(by_hand(), GROWTH), ending)
    assert "Growth of 10% changes nothing" in text and "293" in text


@every_format
def test_names_appear_as_typed(ending):
    text = all_text(report_of(awkward()), ending)
    wanted = [name for name in AWKWARD.values() if ending != ".pptx" or name not in ("**a**", "{=3+3}")]
    assert [name for name in [*wanted, awkward().to_be.study.settings.name] if name not in text] == []


def test_no_cell_of_any_workbook_is_a_formula():
    report = report_of(awkward())
    charts = [chart for slide in opened.slides(report) for chart in opened.charts(slide)]
    embedded = [opened.workbook(chart.part.chart_workbook.xlsx_part.blob) for chart in charts]
    for books in ([opened.workbook(rendered(report, ".xlsx"))], embedded):
        cells = [cell for book in books for cell in opened.cells(book)]
        assert not [cell.value for cell in cells if cell.data_type == "f"]
        assert {"=1+1", "<script>", "@@=x", "$5 and $6", "=2+2", "{=3+3}"} <= {cell.value for cell in cells}
    for chart, book in zip(charts, embedded, strict=True):
        names, *columns = zip(*book.active.values, strict=True)
        assert list(names[1:]) == list(chart.plots[0].categories)
        assert [column[0] for column in columns] == [series.name for series in chart.series]
        assert [column[1:] for column in columns] == [approx(series.values) for series in chart.series]


def test_a_customer_is_named_as_typed_on_a_slide_and_in_its_chart():
    report = Report(both(renamed(two_depots(customers="customer; A; B"), {"B": "**a**", "A": "a\x07b"})))
    slide = slide_titled(report, "The cost to serve")
    assert "**a** gains most" in opened.slide_text(slide)
    assert list(opened.charts(slide)[0].plots[0].categories) == ["**a**", "a b"]


def test_no_field_of_any_csv_starts_a_formula():
    tables = [
        each.table for section in report_of(awkward()).sections for each in section.exhibits if each.table
    ]
    seen = set()
    for table in tables:
        rows = pd.read_csv(io.BytesIO(csv_bytes(table.rows)), dtype=str, keep_default_na=False)
        seen |= {field for column in table.rows if column not in table.numeric for field in rows[column]}
    assert not [field for field in seen if field.startswith(tuple("=+-@"))]
    assert set(AWKWARD.values()) <= {field.removeprefix("\t") for field in seen}


def test_there_is_no_report_without_a_plan():
    with pytest.raises(InputError, match="TO-BE has no plan"):
        Report(compare(by_hand().as_is, without_as_is().as_is))


def test_a_search_that_was_stopped_is_said_in_the_summary():
    report = Report(compare(by_hand().as_is.changed(status="feasible", bound=659), by_hand().to_be))
    summary = opened.slide_text(opened.slides(report)[1])
    assert "The search for AS-IS was stopped early" in summary and "AS-IS: gap 10.0%" in summary


def test_the_workbook_has_real_numbers_under_frozen_headers():
    comparison = awkward()
    book = opened.workbook(rendered(report_of(comparison), ".xlsx"))
    wanted = {"Summary", "Assumptions", "Costs", "Sites", "Flows", "Production", "Stock", "Assignments"}
    assert wanted <= set(book.sheetnames)
    summary = {row[0]: row[1:3] for row in book["Summary"].values}
    assert summary["Saving a year (EUR)"] == (None, approx(comparison.saving))
    costs = {row[0].value: row for row in book["Costs"].iter_rows()}
    assert costs["Total logistics"][2].value == approx(comparison.to_be.logistics_cost)
    assert costs["Total logistics"][2].number_format.startswith("#,##0")
    assert "%" in costs["Total logistics"][4].number_format
    for sheet in book.worksheets[2:]:
        assert sheet.freeze_panes in ("A5", "B5") and sheet["A4"].font.bold
    by_customer = pd.DataFrame(list(book["Cost to serve by customer"].values)[4:])
    assert by_customer[3].sum() == approx(comparison.to_be.logistics_cost)


def test_a_table_that_outgrows_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook_writer, "_MOST_ROWS", 4)
    book = opened.workbook(FORMATS[".xlsx"].render(Report(by_hand())))
    rows = [row for name in ("Shipments", "Shipments 2") for row in list(book[name].values)[4:]]
    assert len(rows) == 6


def test_the_slides_tell_the_storyline_with_both_maps():
    report = report_of(awkward())
    slides = opened.slides(report)
    findings = [finding.removesuffix(".") for said in report.storyline.values() for finding in said]
    assert [slide.shapes.title.text for slide in slides[1:]] == findings
    maps = {
        shape.name: opened.slide_text(shape) for shape in slides[2].shapes if shape.name.startswith("Map of")
    }
    assert "<script> (shut)" in maps["Map of TO-BE"] and "@@=x (new)" in maps["Map of TO-BE"]
    assert "<script>" in maps["Map of AS-IS"] and "(shut)" not in maps["Map of AS-IS"]
    (chart,) = opened.charts(slide_titled(report, "Production runs"))
    bars, lines = ([series.name for series in plot.series] for plot in chart.plots)
    assert (bars, lines) == (["=2+2", "{=3+3}"], ["Capacity", "Demand", "At capacity"])


def test_the_bridge_on_a_slide_floats_each_step_between_its_levels():
    (chart,) = opened.charts(slide_titled(report_of(by_hand(), GROWTH), "The largest fall"))
    assert {series.name: list(series.values) for series in chart.plots[0].series} == {
        "Base": [None, 510, 480, 280, None],
        "AS-IS": [510, None, None, None, None],
        "Fall": [None, None, 50, 200, None],
        "Rise": [None, 20, None, None, None],
        "TO-BE": [None, None, None, None, 280],
    }


def test_what_is_too_much_for_a_slide_is_counted_and_nothing_overlaps():
    words = "A rather long name for a regional depot, number "
    wide = pd.DataFrame(
        {"Run": [f"{words}{n}" for n in range(60)]} | {f"Network {n}": 1e7 for n in range(30)}
    )
    points = [f"{words * 3}{n}." for n in range(30)]
    calendar = Calendar(["Twice", "Never"], list("12345"), [[(0, 0), (2, 3)], []], "#2A7FC1")
    crowded = [
        Exhibit("Wide", f"Wide. {words * 20}", words * 30, table=DisplayTable("Wide", wide), points=points),
        Exhibit("Wordy", "Wordy.", chart=calendar, points=points),
        Exhibit("List", "List.", points=points),
    ]
    report = Report(by_hand(), crowded)
    header, *rows, (rest, *_) = opened.table_rows(slide_titled(report, "Wide"))
    assert rest == f"The workbook has {60 - len(rows)} more rows and {31 - len(header)} more columns."
    assert {cell for row in rows for cell in row[1:]} == {"10,000,000"}
    wordy = slide_titled(report, "Wordy")
    assert (
        "more in the notes" in opened.slide_text(wordy)
        and points[-1] in wordy.notes_slide.notes_text_frame.text
    )
    assert [series.values[0] for series in opened.charts(wordy)[0].series] == [0, 1, 1, 2, 1]
    assert all(point in all_text(report, ".pptx") for point in points[-3:])
    for slide in [*opened.slides(report), *opened.slides(report_of(awkward()))]:
        filled = [s for s in slide.shapes if not s.has_text_frame or s.text_frame.text]
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in filled]
        assert all(box[0] >= 0 and box[1] >= 0 and box[2] <= Pt(960) and box[3] <= Pt(540) for box in boxes)
        for a, b in combinations(boxes, 2):
            assert min(a[2], b[2]) - max(a[0], b[0]) < Pt(1) or min(a[3], b[3]) - max(a[1], b[1]) < Pt(1)


def test_the_web_page_refers_to_nothing_outside_itself_and_runs_no_name():
    page = opened.Page(report_of(awkward()))
    targets = [value for _, given in page.tags for name, value in given.items() if name in ("src", "href")]
    assert targets and all(target.startswith(("#", "data:")) for target in targets)
    tags = [tag for tag, _ in page.tags]
    assert tags.count("script") == 2 and tags.count("svg") == 2 and "i" not in tags
    figures = [json.loads(given["data-figure"]) for _, given in page.tags if "data-figure" in given]
    assert {trace["type"] for figure in figures for trace in figure["data"]} == {"bar", "scatter", "sankey"}


def test_an_empty_cell_on_a_slide_has_no_run_that_would_make_its_row_taller():
    rows = pd.DataFrame({"Measure": ["Payback"], "AS-IS": [float("nan")], "TO-BE": [6.0]})
    shapes = add_slide(new_deck(), "Costs", "A finding.", "").shapes
    add_table(shapes, BODY, DisplayTable("Beside cost", rows))
    cells = shapes[-1].table.rows[1].cells
    assert [len(cell.text_frame.paragraphs[0].runs) for cell in cells] == [1, 0, 1]
