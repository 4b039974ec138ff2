"""Every way in gives a scenario its study's model, and keeps a model that was asked for."""

import json

import pandas as pd
import pytest

from lapcore import Scenario, save, solve, what_if
from lapcore.cli.main import main
from lapcore.jobs.batch import solve_batch
from lapcore.storage import archive
from lapcore.storage.workspace import Workspace
from tests.studies import table, tiny_study

PLAIN = Scenario(model="scmp2s")


def with_transfers():
    """Metz sends to Lyon, which only the network model allows."""
    study = tiny_study()
    return study.replace(lanes=pd.concat([study.lanes, table("from,to,unit_cost,lead_days; Metz,Lyon,1,0")]))


def models(workspace):
    return [scenario.model for scenario in (workspace.scenario, *workspace.scenarios.values())]


def test_a_workspace_keeps_the_model_that_was_asked_for_and_gives_the_studys_otherwise(store):
    workspace = Workspace.create(store, with_transfers())
    workspace.save_scenario(Scenario(name="Unasked"))
    workspace.save_scenario(PLAIN.replace(name="Plain"))
    assert models(workspace) == ["network", "network", "scmp2s"]
    workspace.set_scenario(PLAIN)
    workspace.keep(solve(workspace.study, PLAIN))
    for again in (Workspace.open(store, workspace.id), archive.import_file(store, workspace.export())):
        assert models(again) == ["scmp2s", "network", "scmp2s"]
        assert again.pair().to_be.scenario.model == "scmp2s"
        assert again.pair(Scenario()) is None
        again.set_scenario(Scenario())
        assert again.scenario.model == "network"


def test_scenarios_on_the_studys_model_follow_an_edit_that_changes_it(store):
    workspace = Workspace.create(store, tiny_study())
    workspace.save_scenario(Scenario(name="Unasked"))
    workspace.save_scenario(Scenario(name="Families", model="mcmp2s"))
    workspace.keep(solve(workspace.study))
    workspace.save_study(with_transfers())
    again = Workspace.open(store, workspace.id)
    assert models(again) == ["network", "network", "mcmp2s"]
    assert (again.pair().stale, again.pair().to_be.scenario.model) == (True, "scmp2s")
    again.save_study(tiny_study())
    assert models(again) == ["scmp2s", "scmp2s", "mcmp2s"]
    assert not again.pair().stale


def test_solver_processes_keep_the_two_apart_with_a_plan_or_without():
    study = with_transfers()
    asked = [Scenario(), PLAIN, Scenario(force_open=["Nowhere"])]
    results = solve_batch([(study, scenario) for scenario in asked])
    assert [result.scenario.model for result in results] == ["network", "scmp2s", "network"]
    assert ["pipeline_stock" in result.costs for result in results] == [True, False, False]
    answer = what_if(study, "scenarios", scenarios=[Scenario(demand_factor=2), PLAIN])
    assert {
        name: result.scenario.model for name, result in answer.results.items() if "AS-IS" not in name
    } == {
        "Base": "network",
        "Demand +100%": "network",
        "SCMP2S model": "scmp2s",
    }


@pytest.mark.parametrize(("flags", "model"), [([], "network"), (["--model", "scmp2s"], "scmp2s")])
def test_a_listed_scenario_with_no_model_takes_the_bases(flags, model, tmp_path, capsys):
    save(with_transfers(), tmp_path / "study")
    (tmp_path / "list.json").write_text('[{"name": "More", "demand_factor": 2}]')
    listed = ["--scenarios", str(tmp_path / "list.json")]
    assert main(["whatif", "scenarios", str(tmp_path / "study"), *listed, *flags, "--json"]) == 0
    runs = json.loads(capsys.readouterr().out)["runs"]
    assert {"pipeline_stock" in run["costs"] for run in runs} == {model == "network"}
