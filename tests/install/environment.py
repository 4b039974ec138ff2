"""An environment outside the checkout that holds lapcore's declared dependencies and nothing else."""

import os
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]


def requirements(*extras):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    lines += [line for extra in extras for line in declared["optional-dependencies"][extra]]
    return [Requirement(line) for line in lines if line and not line.startswith("#")]


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--no-index"], check=True)


def _with_theirs(wanted, found):
    for requirement in wanted:
        if (key := (requirement.name.lower(), frozenset(requirement.extras))) not in found:
            found[key] = distribution(requirement.name)
            further = map(Requirement, found[key].requires or ())
            extras = [{"extra": extra} for extra in ("", *requirement.extras)]
            _with_theirs([r for r in further if not r.marker or any(map(r.marker.evaluate, extras))], found)
    return found


class Environment:
    """Its libraries are links to those of the running Python, which spares a second download."""

    def __init__(self, folder):
        venv.create(folder, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
        self.folder, self.packages = folder, Path(paths["purelib"])
        self.python, self.command = (str(Path(paths["scripts"]) / name) for name in ("python", "lapcore"))
        self.libraries = {
            name: library.locate_file(name)
            for library in _with_theirs(requirements(), {}).values()
            for name in {file.parts[0] for file in library.files} - {"..", "__pycache__"}
        }
        for name, target in self.libraries.items():
            (self.packages / name).symlink_to(target)

    def install(self, wheel):
        pip("--python", self.folder, "install", "--no-compile", wheel)
