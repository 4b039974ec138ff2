import pandas as pd
import pytest

from lapcore import Scenario, save
from lapcore.cli.main import main
from lapcore.inputs.spreadsheets import write
from lapcore.modelling.study.network import Network
from tests.studies import regional_study, tiny_study


def listing(tmp_path, study, name, *options):
    save(study, tmp_path / "study")
    status = main(["lanes", str(tmp_path / "study"), "--out", str(tmp_path / name), *options])
    if status:
        return status
    if name.endswith("csv"):
        return pd.read_csv(tmp_path / name)
    return pd.read_excel(tmp_path / name, engine="calamine")


@pytest.mark.parametrize("name", ["lanes.csv", "lanes.xlsx"])
def test_a_models_lanes_are_written_in_full(tmp_path, name):
    rows = listing(tmp_path, regional_study(), name, "--model", "scmp2s")
    planned = Network.of(regional_study(), Scenario()).lanes
    figures = ["mode", "distance_km", "unit_cost", "lead_days"]
    assert list(rows.columns[:6]) == ["from", "to", *figures]
    expected = planned.loc[planned.origin != "", ["origin", "destination", *figures]]
    assert rows.iloc[:, :6].to_numpy().tolist() == expected.to_numpy().tolist()


def test_with_no_model_the_plants_lanes_are_there_too(tmp_path, capsys):
    assert listing(tmp_path, regional_study(), "all.csv").leg.eq("plant-cdc").sum() == 1
    assert "--by-family" in capsys.readouterr().err
    rows = listing(tmp_path, regional_study(), "all.csv", "--by-family", "--cluster", "area")
    assert rows["product"][(rows["from"] == "Lyon") & (rows.to == "Germany")].tolist() == ["AC", "DC"]


@pytest.mark.parametrize(("name", "shown"), [("lanes.csv", "\t=1+1"), ("lanes.xlsx", "=1+1")])
def test_a_name_is_not_a_formula(tmp_path, name, shown):
    study = tiny_study(lane={("Hub", "Lyon"): {"mode": "=1+1"}})
    assert listing(tmp_path, study, name)["mode"][0] == shown


@pytest.mark.parametrize(
    ("name", "words"),
    [("lanes.txt", ".csv or .xlsx"), ("study/lanes.csv", "own tables"), ("lanes.xlsx", "There are 6 lanes")],
)
def test_an_output_that_would_not_do_is_refused(tmp_path, capsys, monkeypatch, name, words):
    monkeypatch.setattr(write, "SHEET_ROWS", 6)
    assert listing(tmp_path, tiny_study(), name) == 2
    assert words in capsys.readouterr().err
