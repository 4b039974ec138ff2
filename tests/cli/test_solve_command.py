import json
import subprocess
import sys

import pandas as pd
import pytest

from lapcore import load, save
from lapcore.cli.main import main
from lapcore.modelling.plan.costs import COSTS
from tests.studies import regional_study, tiny_study


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "tiny.zip"
    save(tiny_study({"currency": "EUR"}, site={"Metz": {"fixed_cost": 10}}, capacity="capacity; 9"), path)
    return str(path)


def test_json_is_all_that_reaches_standard_output(tiny, capsys):
    assert main(["solve", tiny, "--as-is", "--json"]) == 0
    out, err = capsys.readouterr()
    answer = json.loads(out)
    assert (answer["status"], answer["open_sites"], answer["problems"]) == (
        "optimal",
        ["Hub", "Lyon", "Metz"],
        [],
    )
    assert answer["total_cost"] == answer["objective"] == answer["bound"] == pytest.approx(31)
    assert answer["costs"].keys() == {key for key, cost in COSTS.items() if not cost.applies}
    assert "Building the model" in err


def test_people_get_a_summary_and_the_tables(tiny, capsys, tmp_path):
    assert main(["solve", tiny, "--out", str(tmp_path / "plan")]) == 0
    out = capsys.readouterr().out
    assert "Open sites: Hub, Lyon\n" in out
    assert "21.00 EUR" in out
    assert pd.read_csv(tmp_path / "plan" / "costs.csv").amount.sum() == pytest.approx(21)
    assert pd.read_csv(tmp_path / "plan" / "deliveries.csv").quantity.sum() == pytest.approx(18)


@pytest.mark.parametrize(
    ("arguments", "code", "status"),
    [
        (["--demand-factor", "2"], 3, "infeasible"),
        (["--time-limit", "0"], 4, "no_plan"),
        (["--force-open", "Paris"], 2, "bad_input"),
        (["--demand-factor", "0"], 2, "bad_input"),
    ],
)
def test_exit_status(tiny, capsys, arguments, code, status):
    assert main(["solve", tiny, "--json", *arguments]) == code
    answer = json.loads(capsys.readouterr().out)
    assert answer["status"] == status
    assert answer["problems"]


def test_no_output_replaces_the_study(tmp_path, capsys):
    path = tmp_path / "study.xlsx"
    save(regional_study(), path)
    before = path.read_bytes()
    for command in (["solve"], ["report"], ["cluster", "--by", "area"], ["whatif", "overrule"]):
        assert main([*command, str(path), "--out", str(path)]) == 2
        assert "over the study" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_cluster_writes_a_study(tmp_path):
    save(regional_study(), tmp_path / "all.xlsx")
    assert (
        main(["cluster", str(tmp_path / "all.xlsx"), "--by", "area", "--out", str(tmp_path / "areas")]) == 0
    )
    assert len(load(tmp_path / "areas").customers) == 6


def test_help_loads_no_heavy_library():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lapcore", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rsplit("|", 1)[-1].strip() for line in run.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "pandas", "pyomo", "streamlit"}
