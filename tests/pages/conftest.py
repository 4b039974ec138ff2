"""Here solves run in this process, and each only once. The browser tests use real solver processes."""

import pytest
from streamlit import config
from streamlit.components.v2.component_manager import BidiComponentManager

from lapcore.jobs.pool import shared_pool
from lapcore.modelling.solve import solve
from lapcore.modelling.study.scenario import Scenario
from pages.parts.frame import state
from tests.pages.driver import Dashboard, save
from tests.studies import regional_study

_SOLVED = {}


def _solved(study, scenario):
    key = (study.fingerprint, repr(scenario))
    if key not in _SOLVED:
        _SOLVED[key] = solve(study, scenario)
    return _SOLVED[key]


@pytest.fixture(autouse=True)
def _solves_in_process(monkeypatch):
    def start(scenarios):
        for scenario in scenarios:
            state.workspace().keep(_solved(state.study(), scenario))

    monkeypatch.setattr(state, "start", start)
    monkeypatch.setattr(type(shared_pool()), "keep_ready", lambda *_: None)
    # Before each visit AppTest would search all installed packages for components, and lapcore uses none.
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)
    # AppTest reads the settings of the folder that the tests are run from, which may be any.
    config.set_option("server.address", "127.0.0.1")


@pytest.fixture(scope="session")
def regional():
    return regional_study()


@pytest.fixture(scope="session")
def solved():
    return _solved


@pytest.fixture
def opened(regional):
    """Saves a study, with its AS-IS and TO-BE unless told otherwise, and opens a page on it."""

    def open_page(page, study=regional, *, unsolved=False, **options):
        scenario = Scenario(**options)
        sides = () if unsolved else (scenario.baseline(), scenario)
        save(study, scenario, [_solved(study, side) for side in sides])
        return Dashboard().open(page)

    return open_page
