"""The manual, taken apart for its tests. `python -m tests.manual` rewrites its generated tables."""

import argparse
import re
import textwrap
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from lapcore import cli
from lapcore.cli.options import add_scenario
from lapcore.inputs.spreadsheets import limits
from lapcore.inputs.study_files.reference import described
from lapcore.modelling.plan.audit import RULES
from lapcore.modelling.study.columns import MAX_PERIODS
from lapcore.modelling.study.schema import TABLES
from lapcore.modelling.study.settings import SETTINGS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GENERATED = [ROOT / "docs" / "data.md", ROOT / "docs" / "commands.md", ROOT / "docs" / "model.md"]

_BLOCK = re.compile(r"(<!-- not run:[^>]*-->\s*)?^ *```(\w*)[^\n]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
_MARKED = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


@dataclass
class Block:
    language: str
    code: str
    line: int
    runs: bool


def blocks(text):
    return [
        Block(found[2], textwrap.dedent(found[3]), text.count("\n", 0, found.start(3)), not found[1])
        for found in _BLOCK.finditer(text)
    ]


def links(text):
    """The targets of links and images, but for those on the web."""
    prose = re.sub(r"`[^`\n]*`|\$\$.*?\$\$", "", _BLOCK.sub("", text), flags=re.DOTALL)
    targets = re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose)
    return [target for target in targets if not re.match(r"https?:|mailto:", target)]


def anchors(text):
    headings = re.findall(r"^#+ (.*)", _BLOCK.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@cache
def command_parsers():
    commands = argparse.ArgumentParser(prog="lapcore").add_subparsers()
    for found in iter_modules(cli.__path__):
        if register := getattr(import_module(f"lapcore.cli.{found.name}"), "register", None):
            register(commands)
    return commands.choices


def with_generated(page):
    """The page, with what stands between its markers made anew from the code."""

    def made(found):
        special = {
            "tables": _study_tables,
            "limits": _limits,
            "scenario": _scenario,
            "whatif": _analyses,
            "rules": _rules,
        }
        body = special[found[2]]() if found[2] in special else _arguments(_own(command_parsers()[found[2]]))
        return f"{found[1]}\n{body}\n\n{found[3]}"

    return _MARKED.sub(made, page.read_text(encoding="utf-8"))


def _escaped(cell):
    return cell.replace("|", r"\|")


def _table(header, rows):
    lines = [f"| {' | '.join(_escaped(cell) for cell in row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def _study_tables():
    parts = []
    for table in TABLES.values():
        kind, columns = ("Setting", SETTINGS) if table.name == "settings" else ("Column", table.columns)
        rows = [
            [f"**`{name}`**" if required else f"`{name}`", *rest]
            for name, required, *rest in described(columns).to_numpy()
        ]
        parts += [f"### `{table.name}`", f"{'Required. ' * table.required}{table.help}"]
        parts.append(_table([kind, "Takes", "If blank", "Meaning"], rows))
    return "\n\n".join(parts)


def _rules():
    return _table(
        ["Rule", "What it asks"],
        ([f"`{name}`", " ".join(rule.__doc__.split())] for name, rule in RULES.items()),
    )


def _limits():
    unpacked = limits.MAX_UNPACKED_BYTES // 2**20
    rows = {
        "A file": f"{limits.MAX_BYTES // 2**20:,} MB",
        "A workbook or zip, unpacked": f"{unpacked:,} MB, in {limits.MAX_PARTS:,} parts",
        "A text file": f"{limits.MAX_ROWS:,} rows, {limits.MAX_COLUMNS:,} columns "
        f"and {limits.MAX_TEXT_CELLS:,} cells",
        "A workbook": f"{limits.MAX_CELLS:,} cells, counted from A1 to each sheet's last value",
        "A horizon": f"{MAX_PERIODS:,} periods",
    }
    return _table(["Input", "At most"], rows.items())


def _shared_options():
    add_scenario(parser := argparse.ArgumentParser(add_help=False))
    return parser._actions


def _own(parser):
    others = {"help", *(action.dest for action in _shared_options())}
    return [action for action in parser._actions if action.dest not in others]


def _scenario():
    return _arguments(_shared_options())


def _analyses():
    (analyses,) = _own(command_parsers()["whatif"])
    users = {}
    for name, parser in analyses.choices.items():
        for action in _own(parser):
            users.setdefault(_described(action), []).append(f"`{name}`")
    rows = [
        [usage, "all" if len(names) == len(analyses.choices) else ", ".join(names), meaning]
        for (usage, meaning), names in sorted(
            users.items(), key=lambda item: len(item[1]) < len(analyses.choices)
        )
    ]
    questions = [[f"`{name}`", parser.description] for name, parser in analyses.choices.items()]
    return _table(["Analysis", "Answers"], questions) + "\n\n" + _table(["Argument", "For", "Meaning"], rows)


def _arguments(actions):
    return _table(["Argument", "Meaning"], map(_described, actions))


def _described(action):
    value = action.metavar or "|".join(action.choices or [action.dest.upper()])
    usage = " ".join([*action.option_strings[-1:], *([] if action.nargs == 0 else [value])])
    return f"`{usage}{'...' * (action.nargs == '+')}`", (action.help or "") % vars(action)


if __name__ == "__main__":
    for generated in GENERATED:
        generated.write_text(with_generated(generated), encoding="utf-8", newline="\n")
