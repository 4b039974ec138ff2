"""`lapcore app`: serve the dashboard."""

import argparse
import os
import signal
import socket
import sys

from lapcore.cli.options import Commands
from lapcore.problems import InputError, Problem
from lapcore.resources import APP_ROOT

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8501


def register(commands: Commands) -> None:
    summary = "Open the dashboard."
    parser = commands.add_parser("app", help=summary.lower().rstrip("."), description=summary)
    parser.add_argument(
        "--port", type=_port, metavar="N", help="default: 8501, or without --host the next free one"
    )
    parser.add_argument(
        "--host",
        metavar="ADDRESS",
        help="host it for a team on this address, each visitor with private work; default: for you alone",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    address = options.host or _LOOPBACK
    port = options.port or (_USUAL_PORT if options.host else 0)
    _check_free(address, port)
    # With -P, no file in the user's folder stands in for a library. Flags outrank all other settings.
    command = [
        sys.executable,
        "-P",
        str(APP_ROOT / "pages" / "parts" / "frame" / "offline.py"),
        "run",
        str(APP_ROOT / "app.py"),
    ]
    command += ["--server.address", address, "--browser.gatherUsageStats", "false"]
    if port:
        command += ["--server.port", str(port)]
    if options.host:
        os.environ["LAPCORE_HOSTED"] = "1"
        command += ["--server.headless", "true", "--logger.hideWelcomeMessage", "true"]
        print(f"Hosting lapcore on {address}, port {port}. Stop it with Ctrl+C.", flush=True)
    if os.name != "nt":
        os.execv(command[0], command)  # one process, so that whatever stops this one stops the server
    import subprocess

    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C reaches the server too
    return subprocess.call(command)


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"'{text}' is not a port: use a number from 1 to 65535")
    return int(text)


def _check_free(address: str, port: int) -> None:
    try:
        socket.create_server(
            (address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET
        ).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "the address is not known"
        cause = f"The dashboard cannot listen on {address}{f', port {port}' if port else ''}: {reason}."
        raise InputError(Problem(cause, "Choose another --port, or a --host of this machine.")) from None
