"""Commands on a file that was saved from the dashboard."""

from lapcore import Scenario, solve
from lapcore.cli.main import main
from lapcore.jobs import batch
from lapcore.jobs.job import without_plan
from lapcore.storage.archive import open_file
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from tests.studies import tiny_study


def test_report_solves_again_only_the_run_that_had_no_plan(tmp_path, monkeypatch):
    study, scenario, asked = tiny_study(), Scenario(sourcing="split"), []
    workspace = Workspace.create(Store.temporary(), study, scenario)
    workspace.keep(solve(study, scenario.baseline()))
    workspace.keep(without_plan(study, scenario, "stopped", "It was stopped."))
    path = tmp_path / "work.LAPCORE"
    path.write_bytes(workspace.export())
    assert open_file(path).result(scenario).status == "no_plan"

    def solve_batch(runs, **_):
        asked.extend(side for _, side in runs)
        return [solve(*run) for run in runs]

    monkeypatch.setattr(batch, "solve_batch", solve_batch)
    assert main(["report", str(path), "--out", str(tmp_path / "report.xlsx")]) == 0
    assert asked == [scenario]
    assert (tmp_path / "report.xlsx").exists()
