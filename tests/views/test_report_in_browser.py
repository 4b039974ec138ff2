"""The web page as Chromium draws it, with no network."""

from tests.analysis.solved import AWKWARD, awkward
from tests.browser.conftest import chromium  # noqa: F401
from tests.browser.driver import PATIENCE_MS
from tests.views.opened import rendered, report_of


def test_charts_and_maps_are_drawn_offline_with_names_as_typed(chromium, tmp_path):  # noqa: F811
    path = tmp_path / "report.html"
    path.write_bytes(rendered(report_of(awkward()), ".html"))
    page = chromium.new_context(offline=True, viewport={"width": 1366, "height": 768}).new_page()
    page.set_default_timeout(PATIENCE_MS)
    faults, requests = [], []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body.drawn")

    def names(selector):
        return set(page.locator(selector).all_text_contents())

    assert page.locator(".chart:has(.main-svg)").count() == page.locator(".chart").count() > 10
    assert set(AWKWARD.values()) <= names(".chart text")
    sites = {"=1+1", "@@=x", "$5 and $6"}
    assert sites <= names('[aria-label="Chart: Flows"] text')
    assert {*sites, "<script>"} <= names('[aria-label="Chart: Bridge by site"] text') & names(".maps text")

    bridge = page.locator('[aria-label="Chart: Bridge by site"]')
    bridge.evaluate(
        "chart => Plotly.Fx.hover(chart, [1, 2, 3, 4].map(pointNumber => ({curveNumber: 0, pointNumber})))"
    )
    page.wait_for_selector(".hovertext", state="attached")
    assert {tip.rpartition(": ")[0] for tip in names(".hovertext")} == {*sites, "<script>"}

    page.get_by_role("button", name="Zoom in").click()
    windows = [svg.get_attribute("viewBox") for svg in page.locator(".maps svg").all()]
    assert windows == ["150 112.5 300 225"] * 2

    page.emulate_media(media="print")
    assert page.locator("nav").is_hidden()
    assert page.evaluate("document.body.scrollWidth <= document.body.clientWidth")
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
