"""Report: the comparison as slides, a workbook and a web page."""

from functools import partial

import streamlit as st

from lapcore.inputs.spreadsheets.write import safe_file_name
from lapcore.views.reports.contents import Report
from lapcore.views.reports.formats import FORMATS
from pages.parts.frame import frame, text
from pages.parts.results import results
from pages.parts.what_if import report as whatif_report

_OFFERS = {
    ".pptx": (
        "co_present",
        "To present. A finding on each slide, with charts that you can edit in PowerPoint.",
    ),
    ".xlsx": (
        "table_view",
        "To check. Costs, sites, flows, production, stock and assignments, as numbers in Excel.",
    ),
    ".html": (
        "language",
        "To send round. One file with live charts and maps, which opens offline and prints.",
    ),
}


def offer_downloads(report: Report) -> None:
    name = safe_file_name(
        " ".join(filter(None, [report.title, report.comparison.to_be.scenario.name, "report"]))
    )
    for column, (ending, (icon, use)) in zip(st.columns(len(_OFFERS)), _OFFERS.items(), strict=True):
        kind = FORMATS[ending]
        with column.container(border=True, height="stretch", vertical_alignment="distribute"):
            st.markdown(f"#### :material/{icon}: {kind.name}\n{use}", anchors=False)
            st.download_button(
                f"Download the {kind.name.lower()}",
                partial(kind.render, report),
                file_name=name + ending,
                mime=kind.mime,
                on_click="ignore",
                type="primary" if ending == ".pptx" else "secondary",
                icon=":material/download:",
                width="stretch",
            )


def show_storyline(report: Report) -> None:
    text.section("What the slides say", "The workbook and the web page say the same, with more tables.")
    for section, findings in report.storyline.items():
        name, said = st.columns([1, 6])
        name.markdown(f"**{section}**")
        with said:
            text.bullets(findings)


with frame.page("Report"):
    pair = results.require_pair()
    text.finding(
        "Take the answer with you.",
        "Each report has the figures of these pages, and states the gap, any lateness and what was assumed.",
    )
    results.caveats(pair)
    # What-ifs that are up to date would not match results that are not.
    scenario = pair.to_be.scenario
    what_ifs = [] if pair.stale else whatif_report.exhibits(scenario)
    report = Report(results.comparison(pair), what_ifs)
    offer_downloads(report)
    if pair.stale:
        st.caption("Until you solve again, the reports show the earlier data, and no what-ifs.")
    elif left_out := whatif_report.left_out(scenario):
        st.caption(text.plain(" ".join(left_out)))
    elif not what_ifs:
        frame.link("What-if", "Run a what-if to add it to the reports")
    show_storyline(report)
