"""Takes the manual's screenshots, into docs/images: python -m tests.browser.screenshots"""

import io

from PIL import Image

from lapcore.resources import EXAMPLE_STUDY
from tests.browser.driver import ROOT, own_visit

FOLDER = ROOT / "docs" / "images"


def take(visit, name):
    """Once the page has stopped changing, and with few colours, so that the file is small."""
    visit.page.mouse.move(100, 740)
    visit.page.evaluate("document.activeElement.blur()")
    before, now = None, visit.page.screenshot()
    while now != before:
        visit.page.wait_for_timeout(2500)
        before, now = now, visit.page.screenshot()
    picture = Image.open(io.BytesIO(now)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    picture.save(FOLDER / f"{name}.png", optimize=True)


def walk(visit):
    visit.open().click("Upload your data")
    files = [EXAMPLE_STUDY.with_name(name) for name in ("orders.csv", "sites.xlsx")]
    visit.main.locator("input[type=file][multiple]").first.set_input_files(files)
    visit.main.get_by_role("button", name="Create the study").wait_for()
    take(visit.idle(), "data")
    take(visit.open_example(), "compare")
    take(visit.go("Customers").click("Around", "radio"), "customers")
    take(visit.go("Network"), "network")
    take(visit.go("Operations"), "operations")
    take(visit.go("Solve"), "solve")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    with own_visit() as visitor:
        walk(visitor)
