"""run.py, with the programs that it starts written down and not run. CI runs it for real."""

import ast
import importlib.util
import shutil
import subprocess
import sys

import pytest

from tests.install.environment import ROOT


class Checkout:
    def __init__(self, folder, monkeypatch):
        self.folder, self.started, self.failing = folder, [], None
        for name in ("run.py", "requirements.txt", "pyproject.toml"):
            shutil.copy(ROOT / name, folder)
        about = importlib.util.spec_from_file_location("run", folder / "run.py")
        self.script = importlib.util.module_from_spec(about)
        about.loader.exec_module(self.script)
        monkeypatch.setattr(subprocess, "call", self._call)
        monkeypatch.setattr(self.script, "hand_over", self.started.append)
        monkeypatch.chdir(folder)

    def _call(self, command, **_):
        python = self.script.PYTHON
        if command[1] == "-c":
            return 0 if python.exists() else 1
        self.started.append(command[2] if command[2] == "venv" else f"pip {command[-1]}")
        if command[2] == self.failing:
            return 1
        python.parent.mkdir(parents=True, exist_ok=True)
        python.touch()
        return 0

    def run(self, *arguments):
        self.started.clear()
        self.script.main(list(arguments))
        return self.started


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (folder := tmp_path / "My files").mkdir()
    return Checkout(folder.resolve(), monkeypatch)


def test_it_installs_once(checkout):
    assert checkout.run() == ["venv", "pip .", ["-m", "lapcore", "app"]]
    assert checkout.run("--port", "9000") == [["-m", "lapcore", "app", "--port", "9000"]]
    assert checkout.run("test", "-x") == ["pip .[test]", ["-m", "pytest", "-x"]]
    assert checkout.run("solve", "a b.xlsx") == [["-m", "lapcore", "solve", "a b.xlsx"]]


def test_quick_leaves_out_the_slow_tests_and_plain_test_none(checkout):
    script = checkout.script
    assert checkout.run("test")[-1] == ["-m", "pytest", *script.PARALLEL]
    assert "-m" not in script.PARALLEL
    assert checkout.run("test", "quick") == [["-m", "pytest", *script.QUICK]]
    assert checkout.run("test", "quick", "-x") == [["-m", "pytest", *script.QUICK, "-x"]]
    assert checkout.run("test", "-k", "quick") == [["-m", "pytest", "-k", "quick"]]


def test_pytest_keeps_the_core_and_drops_the_slow_with_the_arguments_of_quick(checkout):
    arguments = checkout.run("test", "quick")[-1]
    folders = ["tests/modelling", "tests/storage", "tests/jobs"]
    listed = subprocess.check_output(
        [sys.executable, *arguments, "--collect-only", "-q", *folders], cwd=ROOT, encoding="utf-8"
    )
    assert "tests/modelling/" in listed and "tests/storage/test_samples.py::" in listed
    assert [name for name in ("tests/jobs/", "test_crowd.py", "test_reference_cases") if name in listed] == []


def test_the_help_names_quick_and_installs_nothing(checkout, capsys):
    assert checkout.run("--help") == []
    assert "python3 run.py test quick" in capsys.readouterr().out


def test_it_installs_again_after_new_requirements_or_a_lost_python(checkout):
    checkout.run()
    (checkout.folder / "requirements.txt").write_text("pandas")
    assert checkout.run()[:-1] == ["pip ."]
    checkout.script.PYTHON.unlink()
    assert checkout.run()[:-1] == ["venv", "pip ."]


@pytest.mark.parametrize(("step", "remedy"), [("venv", "python3-venv"), ("pip", "run this again")])
def test_a_failed_step_says_what_to_do_and_is_tried_again(checkout, step, remedy):
    checkout.failing = step
    with pytest.raises(SystemExit, match=remedy):
        checkout.run()
    checkout.failing = None
    assert "pip ." in checkout.run()


def test_an_old_python_is_told_so(checkout, monkeypatch):
    ast.parse((ROOT / "run.py").read_bytes(), feature_version=(3, 6))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or newer, and this is 3\.9"):
        patch.setattr(sys, "version_info", (3, 9, 6))
        checkout.run()
    assert checkout.started == []
