"""`lapcore sweep`, `lapcore whatif` and `lapcore.what_if`, with real solver processes."""

import json

import pytest
from openpyxl import load_workbook
from pytest import approx

import lapcore
from lapcore.cli.main import main
from lapcore.modelling.study.scenario import Scenario
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from tests.analysis.what_if.cases import NORTH, SOUTH, solved, two_depots
from tests.analysis.what_if.test_stock_and_goals import two_towns

FACTORS = (1.15, 1, 1.3)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("whatif") / "study.zip"
    lapcore.save(two_depots(), path)
    return path


@pytest.fixture
def run(capsys):
    def command(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return status, json.loads(printed.out) if "--json" in arguments else printed.out, printed.err

    return command


@pytest.fixture(params=["locally", "on Dask"])
def where(request, tmp_path):
    if request.param == "locally":
        yield []
        return
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, local_directory=tmp_path, **loopback
    ) as cluster:
        yield ["--scheduler", cluster.scheduler_address]
        assert cluster.scheduler.n_tasks >= len(FACTORS)


def test_a_sweep_varies_the_cap_the_price_or_the_service_level(run, tmp_path):
    lapcore.save(two_towns(), path := tmp_path / "towns.zip")
    runs = run("sweep", path, "--co2-caps", "none,1200,900", "--json")[1]["runs"]
    assert [(row["co2_cap"], row["total_cost"]) for row in runs] == [("none", 140), (1200, 221), (900, None)]
    lines = run("sweep", path, "--co2-prices", "0.1")[1].splitlines()
    assert lines[0].startswith("CO2 price") and lines[2].split()[:6] == [
        "0.1",
        "per",
        "kg",
        "321",
        "321",
        "1",
    ]
    assert "'120' is not a service level" in run("sweep", path, "--service-levels", "95,120")[2]


def test_a_sweep_agrees_with_separate_solves(run, study, where):
    status, printed, progress = run("sweep", study, "--demand-factors", "1.15,1,1.3", "--json", *where)

    assert status == 0
    assert "Solved 3 of 3" in progress
    for row, factor in zip(printed["runs"], FACTORS, strict=True):
        alone = solved(two_depots(), Scenario(demand_factor=factor)).summary()
        assert row.keys() == {"demand_factor", *alone}
        assert row["demand_factor"] == factor
        for key in ("objective", "total_cost", "costs", "late_quantity", "status", "open_sites", "problems"):
            assert row[key] == approx(alone[key])
    assert [row["logistics_cost"] for row in printed["runs"]] == approx([201 + 70 * 1.15, 260, None])


def test_a_sweep_in_which_nothing_is_feasible_says_why_and_exits_with_3(run, study):
    status, printed, _ = run("sweep", study, "--demand-factors", "2")
    assert status == 3
    assert "Infeasible." in printed


@pytest.mark.parametrize("arguments", [["--demand-factors=-1"], ["--demand-factors=1", "--force-open=Oslo"]])
def test_bad_input_to_a_sweep_exits_with_2(run, study, arguments):
    status, printed, _ = run("sweep", study, *arguments, "--json")
    assert (status, printed["status"]) == (2, "bad_input")


def test_scenarios_from_a_file_into_a_workbook_with_names_as_typed(run, study, tmp_path):
    listed, book = tmp_path / "scenarios.json", tmp_path / "out.xlsx"
    listed.write_text(json.dumps([{"name": NORTH, "as_is": True}]), encoding="utf-8")
    status, printed, _ = run("whatif", "scenarios", study, "--scenarios", listed, "--out", book, "--json")

    assert status == 0
    assert [row["Logistics cost (EUR)"] for row in printed["tables"]["Scenarios"]] == approx([260, 271])
    cell = load_workbook(book)["Scenarios"]["A3"]
    assert (cell.value, cell.data_type) == (NORTH, "s")


def test_a_scenario_with_no_demand_is_a_row_with_its_reason_and_no_cost_per_unit():
    answer = lapcore.what_if(two_depots(), "scenarios", scenarios=[Scenario(name="None", demand_factor=0)])
    row = answer.tables[0].rows.set_index("Scenario").loc["None"]
    assert "Every quantity is 0" in row["Note"]
    assert row.isna()["Cost per t (EUR)"]


def test_a_downloaded_study_brings_its_base_and_options_overrule_it(run, tmp_path):
    saved = Workspace.create(Store.temporary(), two_depots(), Scenario(freight_factor=2, demand_factor=2))
    (path := tmp_path / "work.lapcore").write_bytes(saved.export())
    status, printed, _ = run("whatif", "overrule", path, "--site", SOUTH, "--demand-factor", "1")
    assert (status, printed.splitlines()[0]) == (0, f"Closing {SOUTH} costs EUR 79 a year.")


@pytest.mark.parametrize("text", ["{", '{"name": "x"}', '[{"demand": 2}]'])
def test_a_bad_file_of_scenarios_exits_with_2(run, study, tmp_path, text):
    (path := tmp_path / "scenarios.json").write_text(text, encoding="utf-8")
    assert run("whatif", "regret", study, "--scenarios", path)[0] == 2


def test_python_gets_the_answer_its_results_and_progress():
    heard = []
    answer = lapcore.what_if(two_depots(), "site-count", on_progress=lambda *counts: heard.append(counts))
    assert answer.results["2 RDCs"].logistics_cost == approx(271)
    assert heard[-1] == (2, 2)
