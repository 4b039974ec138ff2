"""Reports read back as another program would read them."""

import io
from functools import cache
from html.parser import HTMLParser

import openpyxl
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from lapcore.views.reports.contents import Report
from lapcore.views.reports.formats import FORMATS


@cache
def report_of(comparison, *what_ifs):
    return Report(comparison, what_ifs)


@cache
def rendered(report, ending):
    return FORMATS[ending].render(report)


def workbook(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def cells(book):
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def slides(report):
    return list(Presentation(io.BytesIO(rendered(report, ".pptx"))).slides)


def shapes(holder):
    for shape in holder.shapes:
        yield from shapes(shape) if shape.shape_type == MSO_SHAPE_TYPE.GROUP else [shape]


def charts(slide):
    return [shape.chart for shape in shapes(slide) if shape.has_chart]


def table_rows(slide):
    tables = [shape.table for shape in slide.shapes if getattr(shape, "has_table", False)]
    return [[cell.text for cell in row.cells] for table in tables for row in table.rows]


def slide_text(slide):
    texts = [shape.text_frame.text for shape in shapes(slide) if shape.has_text_frame]
    return "\n".join([*texts, *(cell for row in table_rows(slide) for cell in row)]).replace("\xa0", " ")


class Page(HTMLParser):
    """`texts` is what a reader sees, and `tags` each element with its attributes."""

    def __init__(self, report):
        super().__init__()
        self.texts, self.tags = [], []
        self.feed(rendered(report, ".html").decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.tags and self.tags[-1][0] not in ("script", "style"):
            self.texts.append(data)


def all_text(report, ending):
    if ending == ".pptx":
        return "\n".join(map(slide_text, slides(report)))
    if ending == ".xlsx":
        return "\n".join(str(cell.value) for cell in cells(workbook(rendered(report, ending))))
    return "\n".join(Page(report).texts)
