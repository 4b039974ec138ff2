"""Studies with answers that were found elsewhere: by hand, by another formulation, or in the literature."""

import json
from functools import cache

import pytest

from lapcore import load
from lapcore.cli.main import main

PARTS = 4  # so that one failure hides few others


def known_answers(shared):
    """But for the large studies, which are the benchmark's, and the runs of several futures."""
    first, second = (
        json.loads((shared / "cases" / name).read_text()) for name in ("expected.json", "expected-2.json")
    )
    skipped = ("large-", "hard-", "v2-futures")
    return {name: runs for name, runs in (first | second).items() if not name.startswith(skipped)}


@pytest.mark.parametrize("part", range(PARTS))
def test_expected_runs(shared, capsys, monkeypatch, part):
    monkeypatch.setattr("lapcore.inputs.study_files.files.load", cache(load))
    studies = known_answers(shared)
    names = list(studies)[part::PARTS]
    assert names
    for name in names:
        for run in studies[name]:
            status = main(["solve", str(shared / "cases" / name), *run["args"], "--json"])
            answer, label = json.loads(capsys.readouterr().out), (name, run["args"])
            if "infeasible" in run:
                assert (status, answer["status"]) == (3, "infeasible"), label
                assert all(word in " ".join(answer["problems"]) for word in run["infeasible"]), label
            else:
                assert (status, answer["status"]) == (0, "optimal"), label
                assert answer["objective"] == pytest.approx(run["objective"], abs=run["tolerance"]), label
                assert answer["bound"] <= run["objective"] + run["tolerance"], label
