"""What `lapcore app` starts. test_wheel.py serves the dashboard for real."""

import os
import signal
import socket
import subprocess
from itertools import pairwise

import pytest

from lapcore.cli.main import main


@pytest.fixture
def started(monkeypatch):
    """The flags that Streamlit gets, and whether it is told to keep visitors apart."""
    seen = {}

    def start(*arguments):
        seen.update(pairwise(arguments[-1]), hosted=os.environ["LAPCORE_HOSTED"])
        return 0

    monkeypatch.setenv("LAPCORE_HOSTED", "")
    monkeypatch.setattr(os, "execv", start)
    monkeypatch.setattr(subprocess, "call", start)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    return seen


def test_it_is_private_unless_a_host_is_given(started):
    assert main(["app"]) == 0
    assert (started["--server.address"], started["hosted"]) == ("127.0.0.1", "")
    assert started["--browser.gatherUsageStats"] == "false"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    assert main(["app", "--host", "localhost", "--port", port]) == 0
    assert (started["--server.address"], started["--server.port"], started["hosted"]) == (
        "localhost",
        port,
        "1",
    )


def test_a_port_that_is_taken_is_named(started, capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = str(other.getsockname()[1])
        assert main(["app", "--port", port]) == 2
    assert f"port {port}" in capsys.readouterr().err
    assert not started


@pytest.mark.parametrize("port", ["0", "65536", "http"])
def test_what_is_no_port_is_refused(port, capsys):
    with pytest.raises(SystemExit):
        main(["app", "--port", port])
    assert "from 1 to 65535" in capsys.readouterr().err
