import io

import openpyxl
import pytest

from lapcore.inputs.spreadsheets.source import Source
from lapcore.inputs.study_files.files import is_study, load, read_tables
from lapcore.inputs.study_files.template import template_workbook
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import SETTINGS
from tests.inputs.study_files.test_files import REAL_COSTS
from tests.studies import network_study, regional_study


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


def test_what_the_papers_models_do_not_need_comes_last_and_names_and_choices_have_dropdowns():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    assert book.sheetnames[-7:-3] == ["variability", "tariffs", "order_sizes", "targets"]
    assert book.sheetnames[-3:] == ["sizes", "makes", "components"]
    guide = [row[0] for row in book["guide"].values]
    additions = guide.index("Safety stock")
    assert guide.index("freight_paid") < additions < min(map(guide.index, ["return_rate", "service_level"]))

    def dropdown(sheet, cell):
        (rule,) = [rule for rule in book[sheet].data_validations.dataValidation if cell in rule]
        assert rule.type == "list"
        return rule.formula1

    assert "sites!$A$2" in dropdown("makes", "A2") and "products!$A$2" in dropdown("components", "B9")
    assert "plant-rdc" in dropdown("rates", "A2")
    assert "tariffs!$A$2" in dropdown("rates", "L2")
    model = [setting.name for setting in SETTINGS].index("model")
    assert dropdown("settings", f"B{model + 2}").endswith('network"')


@pytest.mark.parametrize("made", [regional_study, network_study, lambda: load(REAL_COSTS)])
def test_a_filled_template_is_the_study(made):
    study, book = made(), openpyxl.load_workbook(io.BytesIO(template_workbook()))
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
    assert read.study.replace(demand=study.demand) == study
