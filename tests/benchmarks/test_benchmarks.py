"""The benchmark on tiny inputs. Nothing here asserts a speed."""

import json
import sys
from dataclasses import replace

import pytest

from benchmarks import studies
from benchmarks.__main__ import main
from benchmarks.bench import Bench, Run
from benchmarks.inputs import Inputs
from benchmarks.rivals import printed
from benchmarks.rows import ROWS, disagreement
from lapcore.cli.main import main as lapcore
from lapcore.inputs.study_files.files import save
from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return Inputs(tmp_path_factory.mktemp("inputs"), tiny=True)


def bench_of(inputs, kind=Bench, timeout=600, **more):
    return kind(inputs, repeats=1, timeout=timeout, peers=sys.executable, **more)


def test_one_command_times_whole_processes_and_prints_a_table(capsys):
    assert main(["--tiny", "--repeats", "1", "--only", "baseline", "world", "help"]) == 0
    report = capsys.readouterr().out
    header, _, *lines = (line.strip("| ").split(" | ") for line in report.split("\n\n")[0].splitlines())
    baseline, world, _ = (dict(zip(header, line, strict=True)) for line in lines)
    assert baseline["Result"] == "same optimum"
    assert 0 < sum(float(world[step]) for step in ("Read", "Build", "Solve", "Audit")) < float(world["Wall"])
    ratio = float(baseline["Wall"]) / float(world["Wall"])
    assert float(world["Ratio"].removeprefix("B / ")) == pytest.approx(ratio, abs=0.1)
    assert "Hardware: " in report


def test_every_other_row_runs_and_is_held_against_its_target(inputs, capsys):
    class InThisProcess(Bench):
        """Says that lapcore always takes 5 s."""

        def lapcore(self, *arguments):
            assert lapcore(list(map(str, arguments))) == 0
            return Run(5.0, answer=json.loads(capsys.readouterr().out))

    bench = bench_of(inputs, InThisProcess, baseline=100.0)
    names = [name for name in ROWS if name not in ("baseline", "world", "help", "spopt", "scoptimize")]
    outcomes = [outcome for name in names for outcome in ROWS[name](bench)]
    assert [outcome.fault for outcome in outcomes if outcome.fault] == []
    verdicts = {(outcome.target, outcome.met) for outcome in outcomes if outcome.ratio == "B / 20.0"}
    assert verdicts == {("B / 50", False), ("B / 25", False), ("B / 15", True), ("B / 8", True)}


def test_the_printed_formulation_agrees_where_goods_are_late_and_stored(tmp_path, capsys):
    study = studies.world(points=8, depots=6, periods=5)
    capacity = study.capacity.assign(capacity=study.demand.quantity.sum() / 4.5)
    study = study.replace(
        capacity=capacity, settings=replace(study.settings, lead_in_periods=1, late_penalty=5)
    )
    result = solve(study, Scenario(gap=0))
    assert result.late_quantity > 0
    save(study, tmp_path / "study")
    printed.main(tmp_path / "study")
    objective = json.loads(capsys.readouterr().out)["objective"]
    assert objective == pytest.approx(result.objective, abs=1e-4 * result.logistics_cost)


@pytest.mark.parametrize(
    ("objective", "agrees"), [(1000.5, True), (999.8, True), (1002, False), (999.2, False)]
)
def test_an_objective_beyond_the_gap_or_below_the_bound_is_a_fault(objective, agrees):
    ours = Run(1, answer={"objective": 1000, "bound": 999.5, "logistics_cost": 100})
    assert (disagreement(ours, Run(1, answer={"objective": objective}), gap=0.01) == "") == agrees


def test_a_process_that_fails_or_hangs_is_reported(inputs):
    assert "no luck" in bench_of(inputs).once(sys.executable, "-c", "raise SystemExit('no luck')").error
    assert bench_of(inputs, timeout=0.2).once(sys.executable, "-c", "import time; time.sleep(600)").timed_out


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is not measured on Windows")
def test_peak_memory_is_that_of_the_process_alone(inputs):
    idle, hungry = (bench_of(inputs).once(sys.executable, "-c", f"b'x' * {n}") for n in (1, 100_000_000))
    assert idle.megabytes < 50
    assert 100 < hungry.megabytes < 150


def test_a_folder_of_cases_replaces_the_studies_that_it_holds(inputs, tmp_path):
    (tmp_path / "world").mkdir()
    mixed = Inputs(inputs.folder, cases=tmp_path, tiny=True)
    assert (mixed.study("world").parent, mixed.study("capacitated").parent) == (tmp_path, inputs.folder)
    assert mixed.supplied == ["world"]


def test_the_studies_are_seeded():
    assert studies.world(5, 7, 3) == studies.world(5, 7, 3)
    assert studies.plane(3, 4) == studies.plane(3, 4)
