import math

from lapcore.views.charts.charts import Chart, Series, Waterfall


def test_a_bridge_says_where_its_axis_is_cut():
    small = Waterfall(["A", "Step", "B"], 1_000_000, [-2_000], "Cost")
    assert 0 < small.floor < 998_000 and small.value_title.startswith("Cost, axis cut at 99")
    assert small.texts == ["1,000,000", "−2,000", "998,000"]
    large = Waterfall(["A", "Step", "B"], 100, [-60], "Cost")
    assert (large.floor, large.value_title) == (0, "Cost")


def test_stacks_carry_their_totals_and_labels_have_room():
    parts = [Series("One", [1, math.nan], "#000000"), Series("Two", [2, 5], "#111111")]
    *_, totals = Chart(["a", "b"], parts, "", layout="stacked").figure().data
    assert [text.strip() for text in totals.text] == ["3", "5"]
    both_ways = Chart(["a", "b"], [Series("One", [-10, 10], "#000000")], "", horizontal=True)
    low, high = both_ways.figure().layout.xaxis.range
    assert low < -12 and high > 12


def test_equal_names_and_names_like_dates_keep_a_bar_each():
    figure = Chart(["2024-01", "2024-01"], [Series("One", [1, 2], "#000000")], "").figure()
    assert (figure.data[0].x, figure.layout.xaxis.ticktext) == ((0, 1), ("2024-01", "2024-01"))
