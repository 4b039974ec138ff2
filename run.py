"""Set lapcore up in a local environment, .venv, and run it. This needs nothing but Python.

python3 run.py [--port N]          open the dashboard
python3 run.py test [ARGUMENTS]    run every test; the arguments go to pytest
python3 run.py test quick [...]    leave out the slow tests, such as those of servers and browsers
python3 run.py COMMAND ...         run any lapcore command, such as solve or import
"""

# Keep to the syntax of Python 3.6, so that an old Python gets as far as the message about its age.
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# A file's tests share their servers. In the order of their names, the slow browser tests come early.
# Those often wait, so three workers keep two cores busy.
PARALLEL = ["-n", "3", "--dist", "loadfile", "--no-loadscope-reorder"]
# These seldom wait, so a third worker would only add its start-up. tests/conftest.py says which are slow.
QUICK = ["-m", "not slow", "-n", "2", "--dist", "loadfile"]


def main(arguments: "list[str]") -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        needed, found = (".".join(map(str, version[:2])) for version in (OLDEST_PYTHON, sys.version_info))
        sys.exit(f"lapcore needs Python {needed} or newer, and this is {found}. Install one from python.org.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments[:1] == ["test"]:
        install(".[test]")
        os.chdir(ROOT)
        if arguments[1:2] == ["quick"]:
            return hand_over(["-m", "pytest", *QUICK, *arguments[2:]])
        return hand_over(["-m", "pytest", *(arguments[1:] or PARALLEL)])
    install(".")
    if not arguments or arguments[0].startswith("-"):
        arguments = ["app", *arguments]
    return hand_over(["-m", "lapcore", *arguments])


def install(target: str) -> None:
    """Install the checkout, unless that has been done since it last moved or changed its requirements."""
    declared = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    wanted = hashlib.sha256(b"".join([*declared, os.fsencode(ROOT)])).hexdigest().encode()
    stamp = ENVIRONMENT / ("installed" if target == "." else "installed-for-tests")
    if stamp.exists() and stamp.read_bytes() == wanted and succeeds(PYTHON, "-c", ""):
        return
    if not succeeds(PYTHON, "-c", "import pip"):
        step(
            [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)],
            "The environment could not be made. On Debian and Ubuntu, install python3-venv first.",
        )
    print(f"Installing lapcore's libraries into {ENVIRONMENT}. This is done only once.", file=sys.stderr)
    options = ["--disable-pip-version-check", "--quiet"]
    if not sys.dont_write_bytecode:
        options.append("--no-compile")  # most of pip's time, and Python compiles the little that it imports
    step(
        [str(PYTHON), "-m", "pip", "install", *options, "--editable", target],
        "The installation failed; pip's reason is above. Check the connection, and run this again.",
    )
    for done in (stamp, ENVIRONMENT / "installed"):
        done.write_bytes(wanted)


def succeeds(python: Path, *arguments: str) -> bool:
    """False also where the environment's Python has been removed or upgraded away."""
    try:
        return subprocess.call([str(python), *arguments], stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def step(command: "list[str]", failure: str) -> None:
    if subprocess.call(command, cwd=str(ROOT), stdout=sys.stderr) != 0:
        sys.exit(failure)


def hand_over(arguments: "list[str]") -> int:
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl+C reaches the child too, so this one only waits for it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this again to finish the installation.")
