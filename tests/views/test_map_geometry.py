"""The reports' maps."""

import numpy as np
import pandas as pd
from pytest import approx

from lapcore.views.maps.arrows import arrowheads
from lapcore.views.maps.deckgl import MapChart, Marks
from lapcore.views.maps.symbols import TRANSFER
from lapcore.views.maps.view import View
from lapcore.views.palette import COMPONENTS
from lapcore.views.reports.map_geometry import HEIGHT, WIDTH, Drawing
from lapcore.views.reports.map_selection import network_map_sets
from tests.analysis.solved import both, by_hand, case
from tests.studies import regional_study


def drawn_line(view, start, end):
    rows = pd.DataFrame(
        [(*start, *end, 1)], columns=["latitude", "longitude", "to_latitude", "to_longitude", "size"]
    )
    sites = rows[["latitude", "longitude"]].assign(kind="open", name="A", remark="", tip="")
    drawing = Drawing.of(MapChart(sites, [Marks(rows, "#000000")], [], sites), view, [])
    return [marks.rows[["x", "to_x"]].to_numpy().tolist() for marks in drawing.marks]


def is_land(drawing, x, y):
    """By the number of outlines' edges that a ray from the point crosses."""
    crossed = 0
    for ring in drawing.land:
        (x0, y0), (x1, y1) = ring.T, np.roll(ring, -1, axis=0).T
        spans = (y0 > y) != (y1 > y)
        crossed += (spans & (x0 + (y - y0) * (x1 - x0) / np.where(spans, y1 - y0, 1) > x)).sum()
    return crossed % 2 == 1


def test_a_study_without_coordinates_has_no_map():
    assert network_map_sets(by_hand()) == []


def test_land_lies_under_the_sites_and_within_the_window():
    drawing = network_map_sets(case("scmp2s repeating"))[0].drawings["TO-BE"]
    points = np.concatenate(drawing.land)
    assert (points > -1e-6).all() and (points < [WIDTH + 1e-6, HEIGHT + 1e-6]).all()
    sites = drawing.sites.set_index("name")
    assert all(is_land(drawing, site.x, site.y) for site in sites.itertuples())
    # South of Lyon, on the latitude of Madrid, is the Mediterranean.
    assert not is_land(drawing, sites.x["Lyon"], sites.y["Madrid DC"])


def test_a_line_takes_the_short_way_and_is_cut_at_the_edge():
    world = View(0, 0, float(np.log2(WIDTH / 512)), WIDTH, HEIGHT)
    assert drawn_line(world, (0, 150), (0, -150)) == [[approx([550, 600]), approx([0, 50])]]
    assert drawn_line(View(0, 0, 5, WIDTH, HEIGHT), (0, 0), (0, 60)) == [[approx([300, 600])]]
    assert drawn_line(View(0, 0, 5, WIDTH, HEIGHT), (40, 40), (40, 60)) == []


def test_an_arrowhead_points_along_its_line_also_across_the_180th_meridian():
    ends = ["latitude", "longitude", "to_latitude", "to_longitude"]
    lines = pd.DataFrame([(0, 170, 0, -170), (0, 0, 20, 0), (0, 0, 0, 0.1)], columns=ends).assign(size=2)
    east, north = arrowheads(lines, View(0, 0, 3, WIDTH, HEIGHT)).itertuples()
    assert east.longitude == approx(-178) and np.sign(east.corners[0].round()).tolist() == [1, 0]
    assert 10 < north.latitude < 20 and np.sign(north.corners[0].round()).tolist() == [0, -1]


def test_only_transfers_and_components_have_arrowheads():
    for name, colours in (("network repeating", {TRANSFER, COMPONENTS}), ("scmp2s repeating", set())):
        marks = network_map_sets(case(name))[0].drawings["TO-BE"].marks
        assert {each.colour for each in marks if "corners" in each.rows} == colours


def test_a_crowd_of_changing_sites_gets_a_closer_look():
    study = regional_study()
    far = pd.DataFrame({"customer": ["Lima", "Sydney"], "latitude": [-12, -34], "longitude": [-77, 151]})
    whole, close = network_map_sets(both(study.replace(customers=pd.concat([study.customers, far]))))
    assert whole.finding == "TO-BE serves all demand from 3 warehouses, as many as AS-IS."
    assert close.finding.startswith("Around ")
    assert np.ptp(close.drawings["TO-BE"].sites.x) > 4 * np.ptp(whole.drawings["TO-BE"].sites.x)
