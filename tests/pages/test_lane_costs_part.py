from lapcore import Scenario, solve
from tests.pages.driver import Dashboard, save
from tests.studies import tiny_study


def test_a_lane_is_explained_once_the_box_is_opened():
    study = tiny_study()
    save(study, results=[solve(study, Scenario().baseline()), solve(study)])
    dashboard = Dashboard().open().open("Network")
    assert not dashboard.widgets("selectbox", "From")
    assert "Lyon to Nantes costs 1.00 per unit." in dashboard.tab("lane-costs", True).text()
    dashboard.widgets("selectbox", "From")[0].set_value("Metz")
    assert "Listed cost | From the lanes table | 3.00" in dashboard.tab("lane-costs", True).text()
