"""The three formats, by the ending of their files."""

from collections.abc import Callable
from dataclasses import dataclass

from lapcore.views.reports.contents import Report
from lapcore.views.reports.page import page_bytes
from lapcore.views.reports.pptx import deck_bytes
from lapcore.views.reports.workbook import workbook_bytes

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
