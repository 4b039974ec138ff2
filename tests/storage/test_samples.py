"""Work that version 1 saved opens with the figures that version 1 reported.

The samples hold one synthetic study, and were written by the released code. Never write them again: a change
of format gets new samples beside them. Between them the scenarios have every model and kind of flow, and two
are spelled as Python allows and the dashboard would not: `time_limit=10` and `by_family=1`.
"""

import json
import shutil
from pathlib import Path

import pytest

from lapcore.modelling.plan.audit import audit
from lapcore.modelling.study.scenario import Scenario
from lapcore.storage.archive import open_file
from lapcore.storage.database import FILE_NAME
from lapcore.storage.store import Store
from lapcore.storage.what_if_saved import saved_record
from lapcore.storage.workspace import Workspace

SAMPLE = Path(__file__).with_name("samples") / "version-1-what-ifs"
REPORTED = json.loads(SAMPLE.with_suffix(".json").read_text(encoding="utf-8"))


def close(figures):
    return pytest.approx(figures, rel=1e-9, abs=1e-9) if isinstance(figures, float | dict) else figures


def called(reported):
    return reported["name"] or json.dumps(reported["scenario"])


def each_result(having):
    return pytest.mark.parametrize("reported", [r for r in REPORTED["results"] if r.get(having)], ids=called)


@pytest.fixture(scope="module", params=[".lapcore", pytest.param(".sqlite3", marks=pytest.mark.slow)])
def saved(request, tmp_path_factory):
    sample = SAMPLE.with_suffix(request.param)
    if request.param == ".lapcore":
        return open_file(sample)
    folder = tmp_path_factory.mktemp("sample")
    shutil.copy(sample, folder / FILE_NAME)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LAPCORE_DATA_DIR", str(folder))
        store = Store.default()
    return Workspace.open(store, store.last_opened())


def result_of(saved, reported):
    result = saved.result(Scenario.from_dict(reported["scenario"]))
    assert result is not None, "The saved result is not found."
    assert result.status == reported["status"], result.problems
    return result


def test_no_result_is_lost_or_added(saved):
    assert len(saved.store.bundle(saved.id).results) == len(REPORTED["results"])


def test_every_scenario_has_its_result_and_its_as_is_and_is_not_stale(saved):
    assert list(saved.scenarios) == REPORTED["scenarios"]
    objectives = {reported["name"]: reported["objective"] for reported in REPORTED["results"]}
    for name, scenario in {"TO-BE": saved.scenario, **saved.scenarios}.items():
        pair = saved.pair(scenario)
        assert pair is not None and pair.as_is is not None and not pair.stale, name
        assert pair.to_be.objective == close(objectives[name]), name


@each_result("status")
def test_a_result_has_the_same_figures(saved, reported):
    result = result_of(saved, reported)
    assert result.open_sites == reported["open_sites"]
    for figure in ("objective", "bound", "costs", "one_off_costs", "late_quantity"):
        assert getattr(result, figure) == close(reported[figure]), figure


@each_result("tables")
def test_a_plan_passes_the_audit_and_has_the_same_tables(saved, reported):
    result = result_of(saved, reported)
    assert audit(result.plan) == []
    for name, expected in reported["tables"].items():
        table = result.plan.tables()[name]
        assert (list(table), len(table)) == (expected["columns"], expected["rows"]), name
        if "quantity" in expected["columns"]:
            assert table.quantity.sum() == close(expected["quantity"]), name


@each_result("rows")
def test_production_and_transfers_have_the_same_rows(saved, reported):
    plan = result_of(saved, reported).plan
    for name, expected in reported["rows"].items():
        rows = getattr(plan, name).to_numpy().tolist()
        assert sorted(rows) == [list(map(close, row)) for row in sorted(expected)], name


@pytest.mark.parametrize("analysis", REPORTED["what_ifs"])
def test_a_what_if_is_up_to_date_with_its_finding_and_its_plans(saved, analysis):
    record, reported = saved_record(saved, analysis), REPORTED["what_ifs"][analysis]
    assert record.question.outdated_by(saved) == ""
    assert (record.question.base.name, record.answer.finding) == (reported["base"], reported["finding"])
    assert list(record.runs) == reported["runs"]
    for name, scenario in record.runs.items():
        result = saved.result(scenario)
        assert result is not None and result.plan is not None, name
