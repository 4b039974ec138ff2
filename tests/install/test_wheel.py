"""lapcore as others get it: built from the checkout or from a git URL, and run far from either."""

import json
import os
import shutil
import subprocess
import time
import tomllib
import zipfile

import psutil
import pytest

from tests.browser.conftest import chromium, new_visit  # noqa: F401
from tests.browser.driver import PAGES, PATIENCE_MS, Server
from tests.install.environment import ROOT, Environment, pip


def build(source, folder):
    pip("wheel", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--wheel-dir", folder, source)
    (wheel,) = folder.glob("*.whl")
    return wheel


def contents(wheel):
    with zipfile.ZipFile(wheel) as package:
        return {part.filename: part.CRC for part in package.infolist()}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build(ROOT, tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    try:
        environment = Environment(tmp_path_factory.mktemp("environment"))
    except OSError as error:
        if os.name != "nt":
            raise
        pytest.skip(f"this account may not make symbolic links: {error}")
    environment.install(wheel)
    return environment


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """A user's folder, whose files must not stand in for lapcore's own."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.chdir(tmp_path)
    for name in ("app.py", "pages.py", "pandas.py", "streamlit.py"):
        (tmp_path / name).write_text("raise SystemExit('a file of the user was run')")
    return tmp_path


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url_gives_the_same_wheel(wheel, tmp_path):
    repository = tmp_path / "lapcore.git"
    git = ["git", "-c", "core.compression=0", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    git += ["-c", "commit.gpgsign=false", f"--git-dir={repository}", f"--work-tree={ROOT}"]
    for step in (["init", "--quiet"], ["add", "--all"], ["commit", "--quiet", "--message=Everything"]):
        subprocess.run([*git, *step], cwd=ROOT, check=True)
    assert contents(build(f"git+{repository.as_uri()}", tmp_path)) == contents(wheel)


def test_it_adds_one_package_with_its_licence_and_credits(installed):
    present = {entry.name for entry in installed.packages.iterdir()}
    package, about = sorted(present - {"__pycache__", *installed.libraries})
    assert (package, about.startswith("lapcore-")) == ("lapcore", True)
    about = installed.packages / about
    assert "License-Expression: MIT" in (about / "METADATA").read_text(encoding="utf-8")
    licences = "".join(
        file.read_text(encoding="utf-8") for file in about.glob("licenses/**/*") if file.is_file()
    )
    assert [
        name for name in ("MIT License", "GeoNames", "Natural Earth", "Unicode") if name not in licences
    ] == []


def test_the_wheel_holds_the_whole_dashboard_and_no_secret(wheel):
    bundled = {name.removeprefix("lapcore/_bundle/") for name in contents(wheel) if "/_bundle/" in name}
    wanted = {
        file.relative_to(ROOT).as_posix()
        for folder in ("pages", "data")
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and not {"__pycache__", ".DS_Store"} & set(file.relative_to(ROOT).parts)
        if not file.is_relative_to(ROOT / "data" / "scripts")
    }
    assert bundled == {*wanted, "app.py", ".streamlit/config.toml"}


def test_every_module_imports_with_the_declared_dependencies(installed):
    code = """if True:
        import importlib, pkgutil, lapcore
        for module in pkgutil.walk_packages(lapcore.__path__, "lapcore."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
        print(lapcore.__file__)
    """
    home = subprocess.check_output([installed.python, "-I", "-c", code], text=True)
    assert home.startswith(str(installed.packages))


def test_solve(installed, elsewhere):
    example = installed.packages / "lapcore" / "_bundle" / "data" / "example" / "study.xlsx"
    subprocess.run([installed.command, "cluster", example, "--by", "area", "--out", "areas"], check=True)
    answer = json.loads(subprocess.check_output([installed.command, "solve", "areas", "--json"]))
    assert answer["status"] == "optimal"
    assert answer["open_sites"]
    assert (example.parents[1] / "distributor" / "study.xlsx").is_file()


def listening(process):
    family = [process, *process.children(recursive=True)]
    return {tuple(c.laddr) for one in family for c in one.net_connections() if c.status == psutil.CONN_LISTEN}


def test_app_serves_the_dashboard_with_theme_maps_and_example(installed, elsewhere, new_visit):  # noqa: F811
    server = Server(elsewhere)
    # Not even a setting left over from another Streamlit program moves it to another address.
    settings = {"STREAMLIT_SERVER_HEADLESS": "true", "STREAMLIT_SERVER_ADDRESS": "127.0.0.2"}
    command = [installed.command, "app", "--port", str(server.port)]
    server.process = psutil.Popen(command, env=os.environ | settings)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (addresses := listening(server.process)):
            assert server.process.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.2)
        assert addresses == {("127.0.0.1", server.port)}

        visit = new_visit(server).open_example()
        theme = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))["theme"]
        colour = visit.sidebar.evaluate("bar => getComputedStyle(bar).backgroundColor")
        assert colour == f"rgb{tuple(bytes.fromhex(theme['sidebar']['backgroundColor'][1:]))}"
        visit.go("Network").main.locator("canvas").first.wait_for()
        for name in ("Data", *PAGES[-2:]):  # the pages whose libraries are loaded on demand
            visit.go(name)
    finally:
        for child in server.process.children(recursive=True) if os.name == "nt" else ():
            child.kill()
        server.stop()
