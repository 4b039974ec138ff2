import pytest

from lapcore.analysis.what_if import ANALYSES, TITLES
from lapcore.modelling.study.scenario import Scenario, Target
from lapcore.storage.workspace import Workspace
from tests.analysis.what_if.cases import FAMILY, NORTH, SOUTH, paying, solved, two_depots, two_plants
from tests.pages.driver import Dashboard, save

NAME = "$5 and $6"
SIZES = "Must have this size, if open"


@pytest.fixture
def workspace():
    return save(
        two_depots(), results=[solved(two_depots(), Scenario(as_is=as_is)) for as_is in (True, False)]
    )


def what_if(tab):
    return Dashboard().open("What-if").tab("what-if-tab", tab)


def scenarios(workspace):
    return Workspace.open(workspace.store, workspace.id).scenarios


def test_every_tab_opens_with_its_question_and_a_button(workspace):
    page = Dashboard().open("What-if")
    for analysis, title in TITLES.items():
        assert page.tab("what-if-tab", title).finding == ANALYSES[analysis]
        assert [button for button in page.app.main.button if button.proto.type == "primary"]


def test_a_scenario_is_made_copied_renamed_deleted_and_brought_back(workspace):
    page = what_if("Scenarios").click("New scenario").set("text_input", "Name", NAME)
    page.set("multiselect", "Demand in single areas", ["@@=x"]).set("number_input", "@@=x, ±%", 10.0)
    page.set("multiselect", "Demand for single families", [FAMILY]).set("number_input", f"{FAMILY}, ±%", -5.0)
    page.set("multiselect", "Must be open", [NORTH]).set("multiselect", "Must be shut", [NORTH])
    assert "forced both open and shut" in page.click("Save the scenario").text()
    page.set("multiselect", "Must be shut", []).click("Save the scenario")

    made = Scenario(name=NAME, area_factors={"@@=x": 1.1}, family_factors={FAMILY: 0.95}, force_open=[NORTH])
    assert scenarios(workspace) == {NAME: made}
    assert f"Demand in @@=x +10%, demand for {FAMILY} −5%, {NORTH} forced open" in page.text()

    page.click("Copy").click("Edit or rename", nth=1).set("text_input", "Name", NAME)
    assert "There already is a scenario" in page.click("Save the scenario").text()
    page.set("text_input", "Name", SOUTH).click("Save the scenario").click("Delete")
    assert scenarios(workspace) == {SOUTH: made.replace(name=SOUTH)}
    page.click("Undo")
    assert set(scenarios(workspace)) == {NAME, SOUTH}


def test_plants_and_sizes_can_be_forced_where_the_model_and_the_study_have_them():
    workspace = save(two_plants())
    page = what_if("Scenarios").click("New scenario").set("multiselect", "Must be open", ["West"])
    page.set("multiselect", SIZES, ["Depot at size Large", "Depot at today's size"])
    assert "'Depot' is given more than one size" in page.click("Save the scenario").text()
    page.set("multiselect", SIZES, ["Depot at today's size"]).click("Save the scenario")
    name = "West forced open, Depot at today's size"
    made = Scenario(name=name, model="network", force_open=["West"], force_sizes={"Depot": ""})
    assert scenarios(workspace) == {name: made}
    page.click("Edit or rename").click("Save the scenario")
    assert scenarios(workspace) == {name: made}


def test_a_scenario_has_its_own_targets_and_service_level(workspace):
    page = what_if("Scenarios").click("New scenario").set("text_input", "Name", NAME).click("Add a target")
    page.set("number_input", "Within km", None).set("number_input", "Service level, %", 98.0)
    assert "neither a distance nor a time" in page.click("Save the scenario").text()
    page.set("number_input", "Within days", 2.0).click("Save the scenario")

    made = Scenario(name=NAME, service_level=0.98, targets=[Target(0.95, within_days=2)])
    assert scenarios(workspace) == {NAME: made}
    assert "95% of demand within 2 days, service level 98%" in page.text()
    page.click("Edit or rename").click("Remove").click("Save the scenario")
    assert scenarios(workspace) == {NAME: made.replace(targets=None)}
    assert Workspace.open(workspace.store, workspace.id).scenario == Scenario()


def test_a_study_without_sizes_is_not_asked_for_one(workspace):
    page = what_if("Scenarios").click("New scenario")
    labels = [widget.label for widget in page.app.multiselect]
    assert "Must be open" in labels and SIZES not in labels


def test_an_answer_has_names_as_typed_goes_to_the_report_and_says_when_it_is_stale(workspace):
    page = what_if("Overruling").click("Overrule each site").finish()
    assert page.finding == f"Keeping {SOUTH} open costs EUR 11 a year."
    assert f"Closing {NORTH} | 21" in page.text()
    assert page.charts()[0]["layout"]["yaxis"]["ticktext"][0] == "Keeping &lt;script&gt; open"
    assert f"Keeping {SOUTH} open costs" in page.open("Report").text()
    assert "left out" not in page.text()

    Workspace.open(workspace.store, workspace.id).set_scenario(Scenario(sourcing="split"))
    later = Dashboard().open("What-if")
    assert later.finding == f"Keeping {SOUTH} open costs EUR 11 a year."
    assert "out of date: the main scenario has changed" in later.text()


def test_a_scenario_with_no_plan_is_remedied_in_place(workspace):
    workspace.save_scenario(Scenario(name="Demand +50%", demand_factor=1.5))
    page = what_if("Scenarios").click("Solve and compare all").finish()
    assert page.finding == "Demand +50% has no plan."
    page.click("Demand +50%: Raise production capacity by 25%").finish()
    assert page.finding.startswith("Demand +50%, production capacity +25% keeps"), page.text()
    assert "out of date" not in page.text()


def test_a_mistake_is_explained_and_what_was_typed_stays(workspace):
    page = what_if("Sensitivity")
    page.widgets("text_input", "Freight, %")[0].set_value("lots")
    assert "'lots' is not a change in freight" in page.click("Run the sensitivity").text()
    assert page.widgets("text_input", "Freight, %")[0].value == "lots"
    assert "not clustered" in what_if("Clustering error").click("Measure the error").finish().text()


def test_fitted_rates_can_replace_the_studys():
    saved = save(paying(80, 260, 115))
    page = what_if("Baseline").click("Check the baseline").finish().click("Replace the rates")
    assert Workspace.open(saved.store, saved.id).study.rates.cost_per_unit_km.tolist() == [0.05]
    assert "out of date: the study's data has changed" in page.text()
