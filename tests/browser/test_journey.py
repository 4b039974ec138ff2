"""A first visit in Chromium. Each visit also fails its test on a fault or on an outside request."""

import re

from tests.browser.driver import PAGES

_OVERFLOW = "main => main.scrollWidth - main.clientWidth"
_CONTRAST = """element => {
    const light = colour => colour.match(/\\d+/g).slice(0, 3).reduce((sum, part) => sum + +part, 0) / 765;
    const ground = getComputedStyle(element.closest('.stApp')).backgroundColor;
    return light(getComputedStyle(element).color) - light(ground);
}"""
_LOSE_NEXT_MESSAGE = """() => {
    const { send } = WebSocket.prototype;
    window.lostOne = false;
    WebSocket.prototype.send = () => { WebSocket.prototype.send = send; window.lostOne = true; };
}"""


def test_from_the_example_to_the_comparison_and_through_every_page(start_server, new_visit):
    server = start_server()
    visit = new_visit(server).open_example()
    headline = visit.main.get_by_role("heading", level=1).inner_text()
    assert re.fullmatch(r"TO-BE saves EUR \d+k a year, [\d.]+% of the AS-IS logistics cost\.", headline)
    assert all(row in visit.text() for row in ("Audited", "Total transport", "Cost of RDCs", "Paid back in"))
    bridge = visit.main.locator(".js-plotly-plot").first.bounding_box()
    assert bridge["y"] + bridge["height"] <= 768

    with visit.page.expect_download() as download:
        visit.main.get_by_role("button", name="Download as CSV").first.click()
    assert "Total logistics" in download.value.path().read_text(encoding="utf-8-sig")

    for name in PAGES:
        visit.go(name)
        assert visit.main.get_by_role("heading", level=1).count() == 1, name
        assert visit.main.evaluate(_OVERFLOW) <= 0, name
        if name == "Network":
            legend = visit.main.get_by_role("list", name="Legend")
            assert (visit.maps.count(), "Shut" in legend.inner_text()) == (2, True)
            assert legend.bounding_box()["y"] < 768

    visit.open("Compare")
    assert visit.main.get_by_role("heading", level=1).inner_text() == headline
    assert "Traceback" not in server.log.read_text(encoding="utf-8")


def test_deep_links_to_a_fresh_server_in_the_dark_theme_and_by_keyboard(start_server, new_visit):
    visit = new_visit(start_server(), color_scheme="dark")
    for name in reversed(PAGES):
        title = visit.open(name).main.get_by_role("heading", level=1)
        assert visit.page.title() == f"{name} · lapcore"
        assert (title.inner_text() == "No study is open yet.") == (name not in ("Start", "Data"))
        assert title.evaluate(_CONTRAST) > 0.7
        assert visit.sidebar.get_by_test_id("stPageLink-NavLink").count() == len(PAGES)

    reached = []
    while not "".join(reached[-1:]).endswith("Upload your data"):
        assert len(reached) < 30
        visit.page.keyboard.press("Tab")
        reached.append(visit.page.evaluate("document.activeElement.innerText"))
    examples = ["Open the manufacturer", "Open the distributor"]
    assert all(any(text.endswith(label) for text in reached) for label in [*PAGES, *examples])
    visit.page.keyboard.press("Enter")
    visit.page.wait_for_url("**/Data*")
    visit.idle()


def test_a_click_on_a_step_that_the_server_forgets_still_opens_it(visit):
    visit.open("Data")
    for step in ("Solve", "Start"):
        visit.page.evaluate(_LOSE_NEXT_MESSAGE)
        assert visit.go(step).page.title() == f"{step} · lapcore"
        assert visit.page.evaluate("window.lostOne"), "the app was loaded afresh, which ends a guest's visit"
    visit.page.go_back()
    visit.page.wait_for_function("document.title.startsWith('Solve')")


def test_a_page_that_grows_says_nothing_that_could_displace_an_upload(visit):
    sent = []
    visit.page.on(
        "websocket", lambda connection: connection.on("framesent", lambda frame: sent.append(frame))
    )
    visit.open()
    while_loading = len(sent)
    visit.main.get_by_text("Open a downloaded study").click()
    assert visit.idle().main.get_by_test_id("stFileUploader").is_visible()
    assert len(sent) == while_loading > 0
