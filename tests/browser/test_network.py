"""A study that only the network model can plan, from its workbook to its slides."""

from playwright.sync_api import expect
from pptx import Presentation

import lapcore
from tests.studies import network_study
from tests.views.opened import slide_text

CHANGES = "TO-BE closes Brno plant and Leeds, opens Madrid DC, and resizes Lyon to Large"


def upload_and_solve(visit, workbook):
    visit.open().click("Upload your data")
    expect(visit.main.get_by_role("heading", name="Bring in your orders")).to_be_visible()
    visit.main.locator("input[type=file]").set_input_files(workbook)
    expect(visit.main.get_by_role("tab", name="Demand")).to_be_visible()
    visit.idle().go("Solve").main.get_by_role("button", name="Solve AS-IS and TO-BE").click()
    expect(visit.main.get_by_role("heading", level=1)).to_contain_text("TO-BE saves")
    return visit.idle()


def test_plants_that_ship_direct_reach_the_maps_the_comparison_and_the_slides(visit, tmp_path):
    lapcore.save(network_study(), tmp_path / "study.xlsx")
    upload_and_solve(visit, tmp_path / "study.xlsx").go("Network")
    expect(visit.maps).to_have_count(2)
    assert CHANGES in visit.text() and "2 warehouses and 2 plants" in visit.text()
    symbols = ("Plant that ships direct", "Shut plant", "Transfers", "Components")
    legend = visit.main.get_by_role("list", name="Legend").inner_text()
    assert all(symbol in legend for symbol in symbols)

    compared = visit.go("Compare").text()
    assert "Cost of plants" in compared and "Transport of returns" in compared and "CDC" not in compared
    headline = visit.main.get_by_role("heading", level=1).inner_text()
    assert headline.startswith("TO-BE saves EUR 49,")

    with visit.go("Report").page.expect_download() as download:
        visit.main.get_by_role("button", name="Download the slides").click()
    slides = "\n".join(map(slide_text, Presentation(download.value.path()).slides))
    assert all(said in slides for said in (headline.rstrip("."), CHANGES, "Lyon (size Large)", *symbols))
    assert "CDC" not in slides
