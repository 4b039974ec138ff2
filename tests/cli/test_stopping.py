"""Ctrl+C at the command line. The signal is raised at a set point of the solve, so no clock is involved."""

import json
import signal

import highspy
import pytest

from lapcore import save
from lapcore.cli.main import main
from lapcore.modelling import solve as solving
from lapcore.modelling.solver.incumbent import Incumbent
from lapcore.modelling.solver.search import branch_and_bound
from tests.studies import regional_study, tiny_study


@pytest.fixture
def press_ctrl_c():
    # A process that is started in the background ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def command(tmp_path, capsys):
    def solve(study, *arguments):
        save(study, tmp_path / "study.zip")
        status = main(["solve", str(tmp_path / "study.zip"), "--json", *map(str, arguments)])
        return status, json.loads(capsys.readouterr().out)

    return solve


@pytest.mark.parametrize("small", [0, branch_and_bound.SMALL], ids=["in the search", "inside HiGHS"])
def test_the_best_plan_is_audited_and_kept(small, command, press_ctrl_c, monkeypatch, tmp_path):
    offer, audit, events = Incumbent.offer, solving.audit, []

    def interrupted(incumbent, x):
        offer(incumbent, x)
        if incumbent.x is not None:
            events.append("plan")
            press_ctrl_c()

    monkeypatch.setattr(branch_and_bound, "SMALL", small)
    monkeypatch.setattr(Incumbent, "offer", interrupted)
    monkeypatch.setattr(solving, "audit", lambda *case: events.append("audit") or audit(*case))
    study = regional_study()
    study = study.replace(sites=study.sites.assign(throughput_capacity=[None, None, 50, 50, 50]))
    status, answer = command(study, "--gap", 0, "--out", tmp_path / "plan")
    assert (status, answer["status"], events) == (0, "feasible", ["plan", "audit"])
    assert answer["gap"] == pytest.approx((answer["objective"] - answer["bound"]) / answer["logistics_cost"])
    assert (tmp_path / "plan" / "deliveries.csv").exists()


def test_it_is_heard_when_it_strikes_inside_highspy(command, press_ctrl_c, monkeypatch):
    monkeypatch.setattr(highspy.highs.HighsCallback, "fire", press_ctrl_c)
    status, answer = command(regional_study())
    assert status == 4
    assert "in the time allowed" in answer["problems"][0]


def test_before_any_plan_it_exits_with_4(command, press_ctrl_c, monkeypatch):
    monkeypatch.setattr(branch_and_bound.Search, "run", press_ctrl_c)
    status, answer = command(tiny_study())
    assert (status, answer["status"]) == (4, "no_plan")


def test_the_causes_that_are_known_are_kept(command, press_ctrl_c, monkeypatch):
    monkeypatch.setattr(solving, "causes", press_ctrl_c)
    status, answer = command(tiny_study(capacity="capacity; 8"))
    assert status == 3
    assert "2 short" in answer["problems"][0] and "there may be more" in answer["problems"][1]
