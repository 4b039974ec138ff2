"""Start, Customers and Solve."""

import pytest

from lapcore.modelling.plan.result import Progress, fingerprint
from lapcore.modelling.study.scenario import Scenario, Target
from lapcore.storage.archive import SUFFIX
from lapcore.storage.runs import RunStatus
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from pages.parts.frame import state
from tests.pages.driver import Dashboard, save
from tests.studies import network_study, regional_study, tiny_study


def saved_names():
    return sorted(listing.name for listing in Store.default("").listings())


def saved_scenario():
    store = Store.default("")
    return Workspace.open(store, store.last_opened()).scenario


@pytest.mark.parametrize(
    ("name", "model", "size"),
    [
        ("manufacturer", "scmp2s", "1,100 customers in 50 areas"),
        ("distributor", "network", "119 customers in 21 areas"),
    ],
)
def test_opening_an_example_twice_saves_it_once(monkeypatch, name, model, size):
    asked = []
    monkeypatch.setattr(state, "start", asked.append)
    dashboard = Dashboard().open().click(f"Open the {name}").open().click(f"Open the {name}")
    assert len(saved_names()) == 1
    assert "synthetic" in saved_names()[0]
    assert asked[0] == [Scenario(cluster="area", model=model, as_is=as_is) for as_is in (True, False)]
    assert dashboard.open("Customers").finding.startswith(size)


def test_a_saved_study_is_copied_reopened_and_deleted_only_when_confirmed(opened):
    dashboard = opened("Start")
    assert "5 sites, 8 customers, 4 periods · 2 plans" in dashboard.text()
    dashboard.click("Copy")
    assert saved_names() == ["Regional (synthetic)", "Regional (synthetic) (copy)"]
    assert dashboard.click("Open").finding.startswith("TO-BE saves")
    dashboard.open().click("Delete").click("Keep it")
    assert len(saved_names()) == 2
    dashboard.click("Delete").click("Delete for good")
    assert len(saved_names()) == 1


def test_a_downloaded_study_opens_with_its_results(solved, regional):
    workspace = save(regional, results=[solved(regional, Scenario(as_is=side)) for side in (True, False)])
    download = workspace.export()
    workspace.store.delete(workspace.id)
    dashboard = Dashboard().open()
    dashboard.app.file_uploader[0].set_value((f"sent{SUFFIX}", download, "application/zip"))
    assert dashboard.run().finding.startswith("TO-BE saves")
    assert saved_names() == ["Regional (synthetic)"]


def test_a_file_that_is_no_study_is_refused_and_the_list_stays(opened):
    dashboard = opened("Start", unsolved=True)
    dashboard.app.file_uploader[0].set_value((f"notes{SUFFIX}", b"Dear all", "text/plain"))
    assert len(dashboard.run().app.error) == 1
    assert dashboard.widgets("button", "Open")
    assert saved_names() == ["Regional (synthetic)"]


def test_the_grouping_of_customers_is_shown_and_saved(opened):
    dashboard = opened("Customers", unsolved=True)
    assert dashboard.finding.startswith("8 customers, each served as")
    dashboard.set("segmented_control", "How to group customers", "area")
    assert dashboard.finding == "8 customers in 5 areas, served as 6 points of demand."
    assert "3 days | 1 | 2 | 220" in dashboard.text()
    assert saved_scenario().cluster == "area"
    dashboard.set("segmented_control", "How to group customers", "automatic")
    dashboard.set("number_input", "Number of areas", 2)
    (centres,) = [layer for layer in dashboard.maps()[0]["layers"] if layer["id"] == "sites-barycentre"]
    assert len(centres["data"]) == saved_scenario().cluster == 2


def test_the_options_are_saved_and_solved(opened):
    dashboard = opened("Solve")
    assert dashboard.finding.startswith("TO-BE saves")
    dashboard.set("radio", "What should be decided?", "open-closed")
    dashboard.set("selectbox", "Who serves a customer", "split")
    dashboard.set("multiselect", "Must be open", ["Leeds"])
    dashboard.set("selectbox", "Number of RDCs", "2")
    dashboard.set("selectbox", "Gap", 0.01)
    dashboard.set("selectbox", "Time limit", 3)
    assert saved_scenario() == Scenario(
        model="open-closed", sourcing="split", force_open=["Leeds"], open_rdcs=2, gap=0.01, time_limit=60
    )
    assert "out of date" in dashboard.finding
    dashboard.click("Solve AS-IS and TO-BE").click("See the maps")
    assert "Leeds | RDC | Open" in dashboard.text()


def test_targets_stock_and_carbon_start_from_the_studys_own_and_are_saved_where_they_differ(opened):
    study = regional_study({"service_level": 0.975, "co2_cap": 9e5}, targets="share,within_km; 0.57,900")
    dashboard = opened("Solve", study, unsolved=True)
    assert [widget.value for widget in dashboard.app.number_input] == [57, 900, None, 97.5, 9e5, None]
    assert saved_scenario() == Scenario(model="scmp2s")
    dashboard.set("number_input", "Service level, %", 99).set("number_input", "CO₂ cap, kg", None)
    dashboard.set("number_input", "CO₂ price, EUR per kg", 0.1).click("Add a target")
    dashboard.set("number_input", "Within days", 2).set("selectbox", "In", "Iberia")
    targets = [Target(0.57, 900, 2, "Iberia"), Target(0.95, 400)]
    assert saved_scenario() == Scenario(service_level=0.99, co2_cap="none", co2_price=0.1, targets=targets)
    assert dashboard.click("Remove").app.number_input[0].value == 95
    assert "Target 1 has neither" in dashboard.set("number_input", "Within km", None).text()
    assert dashboard.widgets("button", "Solve AS-IS and TO-BE")[0].disabled
    dashboard.click("Remove")
    assert saved_scenario().targets == ()
    dashboard.click("As in the study")
    assert saved_scenario() == Scenario(model="scmp2s")


@pytest.mark.parametrize(
    ("asked", "button"), [({"targets": [Target(1, 300)]}, "Ask for"), ({"co2_cap": 1}, "Raise the cap")]
)
def test_a_target_or_cap_that_cannot_be_met_is_mended_with_its_button(opened, asked, button):
    dashboard = opened("Solve", **asked)
    assert "cannot be met" in dashboard.text()
    (remedy,) = [widget for widget in dashboard.app.button if widget.label.startswith(button)]
    remedy.click()
    assert dashboard.run().widgets("button", "See the comparison")
    saved, values = saved_scenario(), [widget.value for widget in dashboard.app.number_input]
    assert saved != Scenario(**asked)
    assert (saved.co2_cap or round(100 * saved.targets[0].share, 6)) in values


def test_carbon_is_not_offered_without_emissions(opened):
    dashboard = opened("Solve", tiny_study(), unsolved=True)
    assert [widget.label for widget in dashboard.app.number_input] == ["Service level, %"]
    assert not dashboard.app.expander[0].proto.expanded


def test_a_network_study_starts_on_its_model_under_which_plants_can_be_forced(opened):
    dashboard = opened("Solve", network_study(), unsolved=True)
    (models,) = dashboard.widgets("radio", "What should be decided?")
    assert (models.value, models.index) == ("network", 5)
    assert "leaves out" not in dashboard.text()
    dashboard.set("multiselect", "Must be open", ["Brno plant"])
    assert saved_scenario() == Scenario(model="network", force_open=["Brno plant"])
    dashboard.set("multiselect", "Must be open", []).set("radio", "What should be decided?", "three-stage")
    assert "This model leaves out the plant-customer lanes" in dashboard.text()
    assert "Brno plant" not in dashboard.widgets("multiselect", "Must be open")[0].options


def test_a_model_of_the_papers_that_finds_no_plan_offers_the_network_model(opened):
    study = tiny_study(
        sites="site,role,throughput_capacity; Mill,plant,; Hub,cdc,1; Lyon,rdc,",
        lanes="from,to,unit_cost; Mill,Hub,0; Hub,Lyon,0; Mill,Lyon,2; Lyon,Nantes,1; Lyon,Rennes,1",
    )
    dashboard = opened("Solve", study, model="scmp2s")
    assert dashboard.finding.startswith("No network can meet")
    dashboard.click("Solve with the network model")
    assert saved_scenario().model == "network"
    assert dashboard.widgets("button", "See the comparison")


def test_options_that_contradict_each_other_are_not_solved(opened):
    dashboard = opened("Solve", unsolved=True, force_open=["Lyon"])
    assert (
        "'Lyon' is forced both open and shut" in dashboard.set("multiselect", "Must be shut", ["Lyon"]).text()
    )
    assert dashboard.widgets("button", "Solve AS-IS and TO-BE")[0].disabled
    assert saved_scenario().force_shut == ()


@pytest.mark.parametrize("page", ["Solve", "Compare", "Customers"])
def test_a_running_solve_shows_its_progress_on_any_page_and_can_be_stopped(
    opened, regional, monkeypatch, page
):
    scenario = Scenario()
    now = Progress("choosing sites", 3.2, total_cost=123_456, gap=0.021)
    runs = [RunStatus(scenario, fingerprint(regional, scenario), "running", now, stopped=False)]
    monkeypatch.setattr(state, "runs", lambda: runs)
    monkeypatch.setattr(state, "stop", runs.clear)
    dashboard = opened(page, unsolved=True)
    assert len(dashboard.app.get("progress")) == 1
    if page != "Customers":
        assert "TO-BE | Choosing sites | EUR 123,456 | 2.1% | 3 s" in dashboard.text()
    dashboard.click("Stop" if page == "Customers" else "Stop and keep the best plan")
    assert runs == []
    assert not dashboard.app.get("progress")


@pytest.mark.parametrize("broken", ["saved_studies", "study"], ids=["in the page", "in the sidebar"])
def test_a_fault_reaches_the_screen_as_a_plain_message(monkeypatch, caplog, broken):
    monkeypatch.setattr(state, broken, lambda: {}["a private detail"])
    app = Dashboard().app.run()
    assert not app.exception
    assert "ran into a fault" in app.error[0].value
    assert "a private detail" not in app.error[0].value
    assert "a private detail" in caplog.text
