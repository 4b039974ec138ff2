"""What the maps draw, without a browser."""

import base64
import json
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lapcore.analysis.map_data import links, site_nodes
from lapcore.modelling.study.scenario import Scenario
from lapcore.views.maps import networks
from lapcore.views.maps.customers import places_map
from lapcore.views.maps.labels import place_labels
from lapcore.views.maps.networks import network_maps
from lapcore.views.maps.places import regions
from lapcore.views.maps.view import View
from lapcore.views.palette import TO_BE

PLACES = st.lists(st.tuples(st.floats(-60, 70), st.floats(-180, 180)), min_size=1, max_size=12)


def frame(places):
    return pd.DataFrame(places, columns=["latitude", "longitude"])


def layers(chart, serve=lambda data: "./land.json"):
    return {layer["id"]: layer for layer in json.loads(chart.deck(serve, 800, 500).to_json())["layers"]}


@given(PLACES)
def test_the_view_holds_every_place(places):
    x, y = View.fitting(frame(places), 530, 440).pixels(frame(places))
    assert ((x > 0) & (x < 530) & (y > 0) & (y < 440)).all()


def test_the_view_crosses_the_180th_meridian_where_that_is_closer():
    view = View.fitting(frame([(-18, 178), (-14, -172)]), 530, 440)
    assert view.longitude == pytest.approx(-177)
    assert view.zoom > 4


def test_a_label_keeps_clear_of_another_symbol_where_it_can():
    rows = frame([(0, 0), (0, 1)]).assign(label="Leeds", important=True)
    first, second = place_labels(rows, View(0, 0, 5.55, 530, 440), 26)
    assert first.offset[0] < 0 < second.offset[0]


@given(PLACES)
def test_labels_stay_in_the_window_and_do_not_cover_each_other(places):
    rows = frame(places).assign(label="Birmingham RDC", important=True)
    boxes = [label.box for label in place_labels(rows, View.fitting(rows, 530, 440), 26)]
    assert boxes
    assert all(left > 0 and top > 0 and right < 530 and bottom < 440 for left, top, right, bottom in boxes)
    assert all(
        a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1] for a, b in combinations(boxes, 2)
    )


def test_only_a_crowd_of_sites_is_offered_as_a_region():
    sites = frame([(45, 9), (49, 2), (50, 8), (25, 121)]).assign(site=["Milan", "Paris", "Mainz", "Taipei"])
    (name, extent), *others = regions(sites, frame([(48, 11), (35, 139)])).items()
    assert (name, others) == ("Around Milan", [])
    assert sorted(extent.latitude) == [45, 48, 49, 50]
    assert regions(sites.head(3), sites) == {}


def test_wider_lines_carry_more_on_one_scale_for_both_maps(solved, regional):
    sides = {"AS-IS": solved(regional, Scenario(as_is=True)), "TO-BE": solved(regional, Scenario())}
    charts = network_maps(sides).values()
    lines = pd.concat(
        [marks.rows for chart in charts for marks in chart.marks if "to_latitude" in marks.rows]
    )
    assert len(lines) > 10
    assert lines.quantity.round(6).rank().equals(lines["size"].round(6).rank())


def test_the_lines_carry_all_the_demand_and_all_the_freight(solved, regional):
    result = solved(regional, Scenario(model="three-stage"))
    rows = links(result)
    assert rows.quantity[rows.stage == "outbound"].sum() == pytest.approx(regional.demand.quantity.sum())
    assert rows.cost.sum() == pytest.approx(sum(v for key, v in result.costs.items() if "transport" in key))
    assert sum(links(result, period).cost.sum() for period in (1, 2, 3, 4)) == pytest.approx(rows.cost.sum())


def test_many_customers_share_lines_that_still_carry_all_the_demand(solved, regional, monkeypatch):
    monkeypatch.setattr(networks, "MOST_LINES", 5)
    monkeypatch.setattr(networks, "_BUNDLES_ACROSS", 1)
    chart = network_maps({"TO-BE": solved(regional, Scenario())})["TO-BE"]
    lines, dots = (marks.rows for marks in chart.marks if marks.colour == TO_BE)
    assert len(lines) < len(dots) == 8
    assert lines.quantity.sum() == pytest.approx(regional.demand.quantity.sum())
    assert "share a line" in chart.scale


def test_a_site_that_opens_for_the_peak_is_shut_in_the_other_periods(solved, regional):
    result = solved(regional, Scenario(model="open-closed", open_periods={"Lyon": [3]}))
    kinds = [site_nodes(result, period).set_index("name").kind["Lyon"] for period in (None, 2, 3)]
    assert kinds == ["seasonal", "shut", "open"]
    assert "1 of 4 periods" in network_maps({"TO-BE": result})["TO-BE"].sites.remark.tolist()


@pytest.mark.parametrize("name", ["=1+1", "<script>", "@@=x", "**a**", "$5 and $6", "Łódź & 東京", "a\x0bb"])
def test_a_name_is_drawn_as_typed_and_never_evaluated(name):
    sites = frame([(45, 9)]).assign(site=name, role="rdc", status="existing")
    drawn = layers(places_map(frame([(48, 2)]).assign(customer=name, quantity=5.0), sites))
    (label,) = next(layer["data"] for key, layer in drawn.items() if key.startswith("labels"))
    image = ElementTree.fromstring(base64.b64decode(label["i"]["url"].split(",")[1]))
    assert "".join(image.itertext()) == name.replace("\x0b", " ")
    tips = [row["t"] for layer in drawn.values() if layer.get("pickable") for row in layer["data"]]
    assert len(tips) == 3
    assert all(name in tip and not tip.startswith("@@") for tip in tips)


def test_a_border_is_drawn_between_neighbours_and_not_along_a_coast():
    files = []
    layers(
        places_map(frame([(48, 2)]).assign(customer="A", quantity=1.0)),
        lambda data: files.append(data) or "./x",
    )
    ends = np.array([stretch["p"] for stretch in json.loads(files[1])])
    strasbourg, brest = (np.hypot(*(ends - place).T).min() for place in ((7.8, 48.6), (-4.5, 48.4)))
    assert strasbourg < 0.6
    assert brest > 3
