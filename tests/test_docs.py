"""The README and the manual: commands and code run, links lead somewhere, generated tables are current.

Each page runs from top to bottom in a folder of its own, with a copy of data/example. A block under a line
`<!-- not run: WHY -->` is only parsed. `python -m tests.manual` writes the generated tables again.
"""

import re
import shlex
import shutil
from dataclasses import fields
from urllib.parse import unquote

import pytest

import lapcore
from lapcore.cli.main import main
from tests.manual import GENERATED, PAGES, ROOT, anchors, blocks, command_parsers, links, with_generated

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
SHELLS = ("sh", "bash", "shell")


def commands(script):
    """The settings and the arguments of each lapcore command in a shell script."""
    for line in script.replace("\\\n", " ").splitlines():
        words, settings = shlex.split(line, comments=True), {}
        while words and re.match(r"[A-Z_]+=", words[0]):
            name, _, settings[name] = words.pop(0).partition("=")
        for start in (["lapcore"], ["python", "-m", "lapcore"]):
            if words[: len(start)] == start:
                yield settings, words[len(start) :]


def run_page(text, name):
    """Runs a page's blocks in the working folder."""
    namespace = {"__name__": "__main__"}
    for block in blocks(text):
        if block.language == "python":
            code = compile("\n" * block.line + block.code, name, "exec")
            if block.runs:
                exec(code, namespace)
        for settings, arguments in commands(block.code) if block.language in SHELLS else ():
            place = f"{name}, line {block.line}: lapcore {shlex.join(arguments)}"
            try:
                if block.runs and arguments[0] != "app":
                    with pytest.MonkeyPatch.context() as patch:
                        for setting, value in settings.items():
                            patch.setenv(setting, value)
                        assert main(arguments) == 0, place
                else:
                    command_parsers()[arguments[0]].parse_args(arguments[1:])
            except SystemExit as stop:
                assert not stop.code, place


@each_page
def test_commands_and_code_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data" / "example", tmp_path / "data" / "example")
    monkeypatch.chdir(tmp_path)
    run_page(page.read_text(encoding="utf-8"), page.name)


@pytest.mark.parametrize(
    "text",
    [
        "```sh\nA=1 lapcore solve \\\n  nowhere.xlsx\n```",
        "<!-- not run: slow -->\n```sh\nlapcore solve a.xlsx --no-such-flag\n```",
        "1. Then:\n   ```python\n   assert 1 > 2\n   ```",
    ],
)
def test_a_faulty_page_fails(text):
    with pytest.raises(AssertionError):
        run_page(text, "faulty.md")


@each_page
def test_links_and_named_scripts_exist(page):
    text, broken = page.read_text(encoding="utf-8"), []
    for link in links(text):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target.read_text(encoding="utf-8"))):
            broken.append(link)
    for block in blocks(text):
        scripts = re.findall(r"(?:python3?|streamlit run) ([\w/]+\.py)", block.code)
        broken += [script for script in scripts if block.language in SHELLS and not (ROOT / script).exists()]
    assert broken == []


def test_the_readme_links_every_page():
    readme, *manual = PAGES
    linked = {link.partition("#")[0] for link in links(readme.read_text(encoding="utf-8"))}
    assert {f"docs/{page.name}" for page in manual} - linked == set()


@pytest.mark.parametrize("page", GENERATED, ids=lambda page: page.name)
def test_generated_tables_are_current(page):
    assert page.read_text(encoding="utf-8") == with_generated(page), "Run: python -m tests.manual"


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in lapcore.__all__ if f"| `{name}" not in text] == []


def test_every_scenario_field_is_documented():
    text = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    names = [field.name for field in fields(lapcore.Scenario)]
    assert [name for name in names if not re.search(f"`(--)?{name.replace('_', '[-_]')}[` ]", text)] == []
