"""Studies with answers that were found elsewhere: by hand, by another formulation, or in the literature."""

import json
from functools import cache

import pytest

from lapcore import load
from lapcore.cli.main import main

PARTS = 4  # so that one failure hides few others
ANY_NETWORK = [
    "v2-sizes",
    "v2-network",
    "v2-network-parts",
    "v2-network-returns",
    "v2-mid-network",
    "v2-sunoil",
    "v2-williams-expansion",
]


def known_answers(shared):
    """But for the large studies, which are the benchmark's, and those that need inputs that lapcore lacks."""
    first, second = (
        json.loads((shared / "cases" / name).read_text()) for name in ("expected.json", "expected-2.json")
    )
    return {name: runs for name, runs in first.items() if not name.startswith("large-")} | {
        name: runs for name, runs in second.items() if name in ANY_NETWORK or name.startswith("prohibitive-")
    }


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
