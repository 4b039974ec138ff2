import io

import openpyxl

from lapcore.inputs.spreadsheets.source import Source
from lapcore.inputs.study_files.files import is_study, read_tables
from lapcore.inputs.study_files.template import template_workbook
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import SETTINGS
from tests.studies import regional_study


def test_the_template_explains_every_column():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    guide = {(row[0], row[4]) for row in book["guide"].values}
    assert {"sites", "customers", "demand", "rates", "lanes"} < set(book.sheetnames)
    for sheet in book.worksheets[1:]:
        assert list(next(sheet.values)) == TABLES[sheet.title].names
        hints = {rule.promptTitle: rule.prompt for rule in sheet.data_validations.dataValidation}
        for column in SETTINGS if sheet.title == "settings" else TABLES[sheet.title].columns:
            assert (column.name, column.help) in guide
            assert hints[column.name].startswith(column.help)


def test_a_blank_template_says_what_is_missing():
    sources = [Source("template.xlsx", template_workbook())]
    assert is_study(sources)
    assert {problem.table for problem in read_tables(sources).problems} == {
        "sites",
        "customers",
        "demand",
        "rates",
    }


def test_a_filled_template_is_the_study():
    study, book = regional_study(), openpyxl.load_workbook(io.BytesIO(template_workbook()))
    for name, rows in study.tables().items():
        for number, row in enumerate(rows.astype(object).where(rows.notna(), None).to_numpy(), 2):
            for position, value in enumerate(row, 1):
                book[name].cell(number, position).value = value
    book.save(filled := io.BytesIO())
    read = read_tables([Source("filled.xlsx", filled.getvalue())])
    assert (read.study.sites.equals(study.sites), read.study.settings, read.notes) == (
        True,
        study.settings,
        (),
    )
    assert read.study.demand.round(9).equals(study.demand.round(9))
