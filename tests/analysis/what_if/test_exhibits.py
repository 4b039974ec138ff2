"""The charts show the answers' figures, as worked by hand in `cases`."""

import numpy as np
import pytest
from pytest import approx

from lapcore.modelling.study.scenario import Scenario
from lapcore.views.exhibits.what_if import exhibits
from tests.analysis.what_if.cases import NORTH, SOUTH, ask, two_depots

DEAR = Scenario(name="$5 and $6", freight_factor=2)


@pytest.mark.parametrize(
    ("analysis", "options", "bars"),
    [
        ("scenarios", {"scenarios": [DEAR]}, {"Base": 260, DEAR.name: 341}),
        ("regret", {"scenarios": [DEAR], "freight": [0.5]}, {"Today's network": 56, "Network A": 79}),
        ("site-count", {}, {"1 RDC": 260, "2 RDCs": 271}),
        ("overrule", {}, {f"Keeping {SOUTH} open": 11, f"Closing {NORTH}": 21}),
        ("baseline", {"spend": 300}, {"Really spent": 300, "AS-IS (best flows)": 271, "TO-BE": 260}),
    ],
)
def test_each_bar_adds_up_to_its_figure(analysis, options, bars):
    chart = exhibits(ask(two_depots(), analysis, **options))[0].chart
    totals = np.nansum([series.values for series in chart.series], axis=0)
    assert dict(zip(chart.categories, totals, strict=True)) == approx(bars)


@pytest.mark.parametrize("analysis", ["sensitivity", "regret", "site-count", "overrule", "baseline"])
def test_a_base_with_no_plan_still_has_an_exhibit_that_says_why(analysis):
    options = {"demand": [1.1]} if analysis in ("sensitivity", "regret") else {}
    (exhibit,) = exhibits(ask(two_depots(capacity="capacity; 1"), analysis, **options))
    assert any("Infeasible." in point for point in exhibit.points)
    assert exhibit.chart is None
