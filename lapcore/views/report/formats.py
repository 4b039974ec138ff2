"""The three formats, by the ending of their files."""

from collections.abc import Callable
from dataclasses import dataclass

from lapcore.views.report.contents import Report
from lapcore.views.report.deck import deck_bytes
from lapcore.views.report.page import page_bytes
from lapcore.views.report.workbook import workbook_bytes

_OFFICE = "application/vnd.openxmlformats-officedocument"


@dataclass(frozen=True)
class Format:
    name: str
    mime: str
    render: Callable[[Report], bytes]


FORMATS = {
    ".pptx": Format("Slides", f"{_OFFICE}.presentationml.presentation", deck_bytes),
    ".xlsx": Format("Workbook", f"{_OFFICE}.spreadsheetml.sheet", workbook_bytes),
    ".html": Format("Web page", "text/html", page_bytes),
}
