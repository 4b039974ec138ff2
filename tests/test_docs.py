"""The README and the manual: commands and code run, links lead somewhere, generated tables are current.

Each page runs from top to bottom in a folder of its own, with a copy of the examples. A block under a line
`<!-- not run: WHY -->` is only parsed; any other that these tests cannot run or place is a failure.
`python -m tests.manual` writes the generated tables again.
"""

import inspect
import json
import re
import shlex
import shutil
import tomllib
from dataclasses import fields
from urllib.parse import unquote

import pytest

import lapcore
from lapcore.cli.main import main
from lapcore.modelling.plan.costs import COSTS
from tests.manual import GENERATED, PAGES, ROOT, anchors, blocks, command_parsers, links, with_generated

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
SHELLS = ("sh", "bash", "shell")
DATA = {"json": json.loads, "toml": tomllib.loads}
# Named, so that a page whose examples are no longer found fails and does not drop out.
WITH_EXAMPLES = (
    "README.md",
    "commands.md",
    "data.md",
    "importing.md",
    "results.md",
    "walkthrough.md",
    "what-if.md",
)
# A command in a block of text, but for those of the tests and benchmarks, which have tests of their own.
COMMAND = re.compile(
    r"^(\$ )?([A-Z_]+=\S* )*(lapcore|pip|streamlit|python3?(?! -m (pytest|benchmarks)\b)) ", re.MULTILINE
)


def commands(script):
    """The settings and the words of each command in a shell script."""
    for line in script.replace("\\\n", " ").splitlines():
        words, settings = shlex.split(line, comments=True), {}
        while words and re.match(r"[A-Z_]+=", words[0]):
            name, _, settings[name] = words.pop(0).partition("=")
        if words[:3] in (["python", "-m", "lapcore"], ["python3", "-m", "lapcore"]):
            words = words[2:]
        if words or settings:
            yield settings, words


def run_script(block, place):
    """Gives the number of commands that ran. `lapcore app` never ends, so it is only parsed."""
    ran = 0
    for settings, words in commands(block.code):
        said = f"{place}: {shlex.join(words)}"
        if words[:1] != ["lapcore"]:
            assert not block.runs, f"{said} cannot be run here. Mark its block <!-- not run: WHY -->."
            continue
        try:
            if block.runs and words[1] != "app":
                ran += 1
                with pytest.MonkeyPatch.context() as patch:
                    for setting, value in settings.items():
                        patch.setenv(setting, value)
                    assert main(words[1:]) == 0, said
            else:
                command_parsers()[words[1]].parse_args(words[2:])
        except SystemExit as stop:
            assert not stop.code, said
    return ran


def run_page(text, name):
    """Runs a page's blocks in the working folder. Gives the number of commands and programs that ran."""
    namespace, ran = {"__name__": "__main__"}, 0
    fences = re.findall(r"^[ \t>]*(?:```|~~~)", text, re.MULTILINE)
    assert len(fences) == 2 * len(blocks(text)), f"{name} has a block that is not between two lines of ```."
    for block in blocks(text):
        place = f"{name}, line {block.line}"
        if block.language == "python":
            code = compile("\n" * block.line + block.code, name, "exec")
            if block.runs:
                exec(code, namespace)
                ran += 1
        elif block.language in SHELLS:
            ran += run_script(block, place)
        elif block.language in DATA:
            DATA[block.language](block.code)
        elif block.runs:
            assert block.language == "text", f"{place}: the language '{block.language}' is not known."
            assert not COMMAND.search(block.code), f"{place}: a command in a block of text is never run."
    return ran


@pytest.fixture
def beside_the_example(tmp_path, monkeypatch):
    for example in ("example", "distributor"):
        shutil.copytree(ROOT / "data" / example, tmp_path / "data" / example)
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("beside_the_example")
@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_commands_and_code_run(name):
    (page,) = [page for page in PAGES if page.name == name]
    assert run_page(page.read_text(encoding="utf-8"), name) > 0, f"Nothing on {name} was run."


@pytest.mark.usefixtures("beside_the_example")
def test_no_other_page_hides_an_example():
    others = [page for page in PAGES if page.name not in WITH_EXAMPLES]
    running = [page.name for page in others if run_page(page.read_text(encoding="utf-8"), page.name)]
    assert running == [], "Add them to WITH_EXAMPLES."


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("```sh\nA=1 lapcore solve \\\n  nowhere.xlsx\n```", "lapcore solve nowhere.xlsx"),
        ("<!-- not run: slow -->\n```sh\nlapcore solve a.xlsx --no-such-flag\n```", "--no-such-flag"),
        ("1. Then:\n   ```python\n   assert 1 > 2, 'untrue'\n   ```", "untrue"),
        ("```sh\nlapcor solve a.xlsx\n```", "cannot be run here"),
        ("```sh\n$ lapcore solve a.xlsx\n```", "cannot be run here"),
        ("```sh\nLAPCORE_SOLVES=1\n```", "cannot be run here"),
        ("```py\nimport lapcore\n```", "'py' is not known"),
        ("```\nlapcore solve a.xlsx\n```", "'' is not known"),
        ("```text\nlapcore solve a.xlsx\n```", "never run"),
        ("~~~sh\nlapcore solve a.xlsx\n~~~", "not between"),
        ("> ```sh\n> lapcore solve a.xlsx\n> ```", "not between"),
        ("```sh\nlapcore solve a.xlsx\n", "not between"),
    ],
)
def test_a_faulty_page_fails(text, complaint):
    with pytest.raises(AssertionError, match=complaint):
        run_page(text, "faulty.md")


def test_what_is_only_parsed_does_not_count_as_run():
    parsed = "```sh\nlapcore app\n```\n<!-- not run: slow -->\n```python\n1 / 0\n```\n```json\n[]\n```\n"
    assert run_page(parsed, "page.md") == 0
    assert run_page(parsed + "```python\npass\n```\n```sh\npython3 -m lapcore --help\n```", "page.md") == 2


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


@pytest.mark.parametrize("name", lapcore.__all__)
def test_every_public_function_documents_its_arguments_and_returns_a_public_type(name):
    public = getattr(lapcore, name)
    assert public.__doc__
    if inspect.isfunction(public):
        signature = inspect.signature(public, eval_str=True)
        assert [argument for argument in signature.parameters if f"{argument}: " not in public.__doc__] == []
        returned = signature.return_annotation
        assert returned is None or ("Returns:" in public.__doc__ and returned.__name__ in lapcore.__all__)


def test_every_cost_is_documented():
    text = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
    assert [key for key in COSTS if f"`{key}`" not in text] == []


def test_every_scenario_field_is_documented():
    text = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    names = [field.name for field in fields(lapcore.Scenario)]
    assert [name for name in names if not re.search(f"`(--)?{name.replace('_', '[-_]')}[` ]", text)] == []
