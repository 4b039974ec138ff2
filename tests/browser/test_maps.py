"""Maps in Chromium: by deck.gl where there is a graphics card, and on a plain canvas where there is none."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageFilter
from playwright.sync_api import expect

from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from lapcore.views.maps.symbols import SITES
from lapcore.views.maps.view import View
from lapcore.views.palette import AS_IS, TO_BE
from tests.browser.test_names import CODE, FORMULA, MATHS, awkward_study
from tests.pages.driver import save

_LAND = "#D8DEE2"  # in the light theme
_ANOTHER_MAP = 3000  # pixels that differ
_NO_WEBGL = """{
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind.startsWith("webgl") ? null : getContext.call(this, kind, options);
    };
}"""


@pytest.fixture
def study(server, monkeypatch):
    monkeypatch.setenv("LAPCORE_DATA_DIR", str(server.data_dir))
    awkward = awkward_study()
    save(awkward, results=[solve(awkward, Scenario(as_is=side)) for side in (True, False)])
    return awkward


def picture(visit, side):
    """Without the edges, where a focused map has an outline and its buttons."""
    box = visit.main.get_by_role("figure", name=f"Map of {side}").bounding_box()
    inner = {"x": box["x"] + 4, "y": box["y"] + 40, "width": box["width"] - 8, "height": box["height"] - 44}
    return Image.open(io.BytesIO(visit.page.screenshot(clip=inner))).convert("RGB")


def pixels_of(image, colour, within):
    return (abs(np.array(image, dtype=int) - list(bytes.fromhex(colour[1:]))) < within).all(axis=-1)


def unlike(one, other):
    """How many pixels differ by more than the smoothing of edges and letters does."""
    first, second = (np.array(image.filter(ImageFilter.BoxBlur(3)), dtype=int) for image in (one, other))
    return int((abs(first - second).max(axis=-1) > 18).sum())


def eventually(visit, side, holds):
    """The map's picture, once it is as wanted: files and images load after the page is drawn."""
    for _ in range(200):
        if holds(image := picture(visit, side)):
            return image
        visit.page.wait_for_timeout(300)
    raise AssertionError(f"The map of {side} never came to look as it should")


def drawn(visit, side):
    colour = {"AS-IS": AS_IS, "TO-BE": TO_BE}[side]
    return eventually(
        visit,
        side,
        lambda image: pixels_of(image, _LAND, 8).mean() > 0.1 and pixels_of(image, colour, 40).sum() > 50,
    )


def check_tooltip(visit, study, site, shift=0):
    box = visit.main.get_by_role("figure", name="Map of TO-BE").bounding_box()
    view = View.fitting(pd.concat([study.sites, study.customers]), box["width"], box["height"])
    (x,), (y,) = view.pixels(study.sites[study.sites.site == site])
    tooltip = visit.main.locator(":is(.deck-tooltip, .map-tooltip):visible")
    for attempt in range(200):  # a symbol is there to be found only once its image has loaded
        visit.page.mouse.move(box["x"] + x + shift + attempt % 2, box["y"] + y)
        if f"{site}\n" in "".join(tooltip.all_inner_texts()):
            break
        visit.page.wait_for_timeout(300)
    assert tooltip.inner_text().lstrip("\N{ZERO WIDTH SPACE}").startswith(f"{site}\n")


def test_deck_gl_and_the_canvas_draw_the_same_maps_with_names_as_typed(study, server, new_visit):
    plain = new_visit(server).open("Network")
    expect(plain.main.locator(".canvas-map")).to_have_count(2)
    wanted = {side: drawn(plain, side) for side in ("AS-IS", "TO-BE")}
    assert unlike(*wanted.values()) > _ANOTHER_MAP

    accelerated = new_visit(server, graphics_card=True).open("Network")
    expect(accelerated.main.get_by_test_id("stDeckGlJsonChart")).to_have_count(2)
    for side, image in wanted.items():
        eventually(accelerated, side, lambda seen, image=image: unlike(seen, image) < _ANOTHER_MAP / 4)

    for visit in (plain, accelerated):
        for site in (CODE, MATHS):
            check_tooltip(visit, study, site)
        # Zooming one map, by keyboard, zooms the other.
        visit.page.mouse.move(0, 0)
        visit.main.locator(".deck-events-root, .canvas-map").first.press("Equal")
        eventually(visit, "TO-BE", lambda seen: unlike(seen, wanted["TO-BE"]) > _ANOTHER_MAP)


def test_without_webgl_maps_are_dragged_together_and_keep_their_view_until_fitted(study, visit):
    visit.context.add_init_script(_NO_WEBGL)
    fitted = drawn(visit.open("Network"), "TO-BE")
    box = visit.maps.first.bounding_box()
    visit.page.mouse.move(box["x"] + 20, box["y"] + 100)
    visit.page.mouse.down()
    visit.page.mouse.move(box["x"] + 80, box["y"] + 100, steps=3)
    visit.page.mouse.up()
    check_tooltip(visit, study, FORMULA, shift=60)

    for key in ("ArrowRight", "ArrowLeft"):
        visit.main.get_by_role("slider").press(key)
        check_tooltip(visit.idle(), study, FORMULA, shift=60)
    visit.click("Fit")
    eventually(visit, "TO-BE", lambda seen: unlike(seen, fitted) == 0)


def test_a_double_click_zooms_both_maps_and_a_change_of_theme_redraws_the_symbols(study, visit):
    fitted = drawn(visit.open("Network"), "TO-BE")
    visit.maps.first.dblclick(position={"x": 30, "y": 100})
    eventually(visit, "TO-BE", lambda seen: unlike(seen, fitted) > _ANOTHER_MAP)

    visit.page.emulate_media(color_scheme="dark")
    symbol = visit.main.locator(".map-legend img").first
    expect(symbol).to_have_attribute("src", SITES["cdc"].themed(True).url)
