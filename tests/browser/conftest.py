"""Servers and Chromium visitors. A test fails if its visitor saw a fault or asked for another machine."""

import os

import pytest

from tests.browser.driver import PATIENCE_MS, Server, Visit, launch_chromium


def _unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


# For one module at a time: while Playwright runs, its event loop keeps other tests from starting their own.
@pytest.fixture(scope="module")
def chromium():
    try:
        from playwright import sync_api
    except ImportError:
        _unavailable("Playwright is not installed")
    sync_api.expect.set_options(timeout=PATIENCE_MS)
    with sync_api.sync_playwright() as playwright:
        try:
            browser = launch_chromium(playwright)
        except sync_api.Error as error:
            _unavailable(f"Chromium is not installed, or does not start: {error.message.splitlines()[0]}")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """Shared by all tests, with its saved work: a new visit opens the study that was open last."""
    running = Server(tmp_path_factory.mktemp("server")).start()
    yield running
    running.stop()


@pytest.fixture
def start_server(chromium, tmp_path_factory):
    """Starts a private server, with more environment variables or more arguments to `streamlit run`."""
    started = []

    def start(env=None, args=(), folder=None):
        started.append(Server(folder or tmp_path_factory.mktemp("server"), env, args))
        return started[-1].start()

    yield start
    for running in started:
        running.stop()


@pytest.fixture
def new_visit(chromium):
    """Makes a visitor to a server, with cookies of their own."""
    visits = []

    def make(server, **context):
        visits.append(Visit(chromium, server, **context))
        return visits[-1]

    yield make
    for made in visits:
        made.close()
    assert [url for made in visits for url in made.outside] == []
    assert [error for made in visits for error in made.errors] == []


@pytest.fixture
def visit(new_visit, server):
    return new_visit(server)
