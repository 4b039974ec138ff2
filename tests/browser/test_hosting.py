"""Hosted servers in Chromium: sign-in at a mock provider on loopback, guests, and a crash in mid-solve.

LAPCORE_TEST_VISITORS sets the size of the crowd.
"""

import os
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from tests.browser.driver import Server
from tests.storage.screenless import screenless_visit
from tests.storage.support import ENDLESS, client_study, gone, hard_study, solver_processes, until

CROWD = int(os.environ.get("LAPCORE_TEST_VISITORS", "3"))
HOSTED = {"LAPCORE_HOSTED": "1", "LAPCORE_SOLVES": "1"}


@pytest.fixture
def provider(monkeypatch):
    mock = pytest.importorskip("oidc_provider_mock")
    from jinja2 import ChoiceLoader, DictLoader
    from werkzeug.serving import make_server

    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    app = mock.app()
    # The mock's own frame takes a style sheet from the internet.
    plain = DictLoader({"_base.html": "<!doctype html>{% block content %}{% endblock %}"})
    app.jinja_loader = ChoiceLoader([plain, app.jinja_loader])
    server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()


@pytest.fixture
def with_login(chromium, provider, tmp_path):
    server = Server(tmp_path, HOSTED)
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "secrets.toml").write_text(
        f"""[auth]
        redirect_uri = "{server.url}/oauth2callback"
        cookie_secret = "{os.urandom(32).hex()}"
        client_id = "lapcore"
        client_secret = "any"
        server_metadata_url = "{provider}/.well-known/openid-configuration"
        """,
        encoding="utf-8",
    )
    yield server.start()
    server.stop()


def sign_in(visit, account):
    visit.main.get_by_role("button", name="Sign in").click()
    visit.page.get_by_placeholder("sub").fill(account)
    visit.page.get_by_role("button", name="Authorize").click()
    visit.sidebar.get_by_text(f"Signed in as {account}").wait_for()
    return visit.idle()


def download(study, scenario=None):
    return Workspace.create(Store.temporary(), study, scenario).export()


def upload(visit, data):
    """From the Start page to the Solve page."""
    file = {"name": "study.lapcore", "mimeType": "application/zip", "buffer": data}
    visit.main.get_by_text("Open a downloaded study").click()
    visit.main.locator("input[type=file]").set_input_files(file)
    solve_button(visit).wait_for()
    return visit.idle()


def solve_button(visit):
    return visit.main.get_by_role("button", name="Solve AS-IS and TO-BE")


def everything(visit):
    return visit.page.locator("body").inner_text()


def clients_in(text):
    return {int(number) for number in re.findall(r"Client (\d+)", text)}


def test_members_see_their_own_work_alone_and_keep_it_through_a_crash(with_login, new_visit):
    first, second = new_visit(with_login), new_visit(with_login)
    upload(sign_in(first.open(), "first"), download(hard_study(), ENDLESS))
    link = first.page.url
    assert "study=" in link

    second.page.goto(link)
    assert "Sign in to lapcore" in second.idle().text() and "Hard" not in everything(second)
    sign_in(second, "second")
    assert "Hard" not in everything(second)
    second.page.goto(link)
    assert "not among your saved studies" in second.idle().text() and "Hard" not in everything(second)
    second.sidebar.get_by_role("button", name="Sign out").click()
    second.page.get_by_role("button", name="End session").click()
    second.main.get_by_text("Sign in to lapcore").wait_for()
    second.page.goto("about:blank")

    # One solve runs and one waits. Both outlast a change of page, and Stop keeps the first one's plan.
    solve_button(first).click()
    first.main.get_by_text("Waiting for its turn").wait_for()
    first.sidebar.get_by_role("link", name="Compare").click()
    first.main.get_by_text("The answer appears here").wait_for()
    first.main.get_by_role("cell", name=re.compile("%")).wait_for()
    first.main.get_by_role("button", name="Stop and keep").click()
    first.main.get_by_text("It had not started yet").wait_for()

    first.main.get_by_role("button", name="Solve again").click()
    first.main.get_by_text("Waiting for its turn").wait_for()
    solvers = until(lambda: solver_processes(with_login.process.pid))
    first.page.goto("about:blank")
    with_login.restart(kill=True)
    until(lambda: all(map(gone, solvers)))
    first.page.goto(link)
    assert "stopped in the middle of 2 solves" in first.idle().text()
    assert "1 plan" in first.go("Start").text()


def test_a_crowd_of_guests_solves_at_once_in_private_and_nothing_is_kept(start_server, new_visit):
    server = start_server(HOSTED | {"LAPCORE_SOLVES": "2"})
    files = [download(client_study(number)) for number in range(CROWD)]
    watched = upload(new_visit(server).open(), files[0])

    def saving(number):
        return re.compile(rf"saves {290 - number}\b")

    def stay(number):
        with screenless_visit(server.url) as guest:
            guest.open("Start").upload("study.lapcore", files[number])
            guest.open("Solve").click("Solve AS-IS and TO-BE")
            for page in ("Data", "Start"):
                guest.open(page)
            while "The answer appears here" in guest.open("Compare").text:
                time.sleep(CROWD / 10)
            assert saving(number).search(guest.text)
            for page in ("Operations", "What-if", "Report"):
                guest.open(page)
        assert not re.search(r"exception \{|format: ERROR|format: WARNING", guest.heard)
        return clients_in(guest.heard)

    with ThreadPoolExecutor(CROWD) as threads:
        others = threads.map(stay, range(1, CROWD))
        solve_button(watched).click()
        watched.main.get_by_role("heading", name=saving(0)).wait_for()
        assert list(others) == [{number} for number in range(1, CROWD)]
    assert clients_in(everything(watched.go("Start"))) == {0}
    assert "private to this visit" in watched.sidebar.inner_text()

    assert clients_in(everything(watched.open("Compare"))) == set()
    assert not server.data_dir.exists()
    assert "A fault in" not in server.log.read_text(encoding="utf-8")
    solvers = solver_processes(server.process.pid)
    assert len(solvers) == 2
    server.stop()
    until(lambda: all(map(gone, solvers)))
