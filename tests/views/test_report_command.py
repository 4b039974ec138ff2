"""`lapcore report` and the Report page."""

import pytest
from streamlit import config

from lapcore import Scenario, save, solve
from lapcore.cli.main import main
from lapcore.jobs import batch, what_if
from lapcore.jobs.pool import shared_pool
from tests.analysis.solved import by_hand, two_depots
from tests.pages import driver
from tests.views import opened


@pytest.fixture(autouse=True)
def solves(monkeypatch):
    """Solves run in this process, and are listed here."""
    asked = []

    def solve_batch(runs, **_):
        asked.extend(runs)
        return [solve(*run) for run in runs]

    for module in (batch, what_if):
        monkeypatch.setattr(module, "solve_batch", solve_batch)
    return asked


@pytest.fixture
def study(tmp_path):
    save(two_depots(), tmp_path / "study.xlsx")
    return tmp_path / "study.xlsx"


def report(*arguments):
    return main(["report", *map(str, arguments)])


def saved_work():
    return driver.save(two_depots(), Scenario(gap=0), by_hand().sides.values())


def test_one_solve_gives_all_three_files_with_the_what_if(study, tmp_path, capsys):
    files = [tmp_path / "new" / name for name in ("r.xlsx", "r.PPTX", "r.html")]
    assert report(study, "--what-if", "overrule", *(f"--out={file}" for file in files)) == 0
    assert "TO-BE saves EUR 230" in capsys.readouterr().out
    assert "Overruling" in " ".join(opened.workbook(files[0].read_bytes()).sheetnames)
    assert [file.read_bytes()[:2] for file in files] == [b"PK", b"PK", b"<!"]


@pytest.mark.parametrize(
    ("name", "said"), [("r.pdf", ".pptx, .xlsx, .html"), ("study.xlsx", "over the study")]
)
def test_a_bad_name_is_refused_before_solving(study, name, said, solves, capsys):
    before = study.read_bytes()
    assert report(study, "--out", study.with_name(name)) == 2
    assert said in capsys.readouterr().err
    assert not solves and study.read_bytes() == before


def test_with_no_plan_the_reason_is_printed_and_nothing_is_written(study, capsys):
    out = study.with_name("r.html")
    assert report(study, "--force-shut", "Old", "--force-shut", "New", "--out", out) == 3
    assert "TO-BE is infeasible" in capsys.readouterr().out and not out.exists()


def test_a_saved_study_is_not_solved_again(tmp_path, solves, capsys):
    path = tmp_path / "work.lapcore"
    path.write_bytes(saved_work().export())
    assert report(path, "--out", tmp_path / "r.xlsx") == 0
    assert "TO-BE saves EUR 230" in capsys.readouterr().out and not solves
    assert report(path, "--gap", Scenario().gap, "--force-open", "Old", "--out", tmp_path / "r.html") == 0
    assert solves[-1][1] == Scenario(force_open=["Old"])
    assert "Solved with: Old forced open." in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_page_offers_each_format_and_says_when_it_is_out_of_date(monkeypatch):
    monkeypatch.setattr(type(shared_pool()), "keep_ready", lambda *_: None)
    config.set_option("server.address", "127.0.0.1")
    workspace = saved_work()
    page = driver.Dashboard().open("Report")
    labels = [button.proto.label for button in page.app.get("download_button")]
    assert labels == ["Download the slides", "Download the workbook", "Download the web page"]
    assert "TO-BE closes Old and opens New." in page.text() and "earlier data" not in page.text()
    workspace.save_study(two_depots({"currency": "USD"}))
    assert "the reports show the earlier data" in driver.Dashboard().open("Report").text()
