import sqlite3
from functools import cache

import pytest

from lapcore.jobs import codec
from lapcore.storage import database
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from tests.storage.support import regional, solved

_decode_once = cache(codec.decode_study)


@pytest.fixture(autouse=True)
def _checked_once(monkeypatch):
    """These tests reopen the same few studies many times, and checking one again is most of their cost."""
    monkeypatch.setattr(codec, "decode_study", _decode_once)


@pytest.fixture
def store():
    return Store.default()


@pytest.fixture
def workspace(store):
    """The regional study, saved with its AS-IS and TO-BE."""
    made = Workspace.create(store, regional())
    made.keep(solved(as_is=True))
    made.keep(solved())
    return made


@pytest.fixture
def fill_disk(monkeypatch):
    """After `fill_disk(True)` the file cannot grow, and SQLite itself reports a full disk."""
    connect, full = database._connect, [False]

    def limited(path) -> sqlite3.Connection:
        connection = connect(path)
        if full[0]:
            connection.execute("PRAGMA max_page_count = 1")  # SQLite raises this to the present size
        return connection

    monkeypatch.setattr(database, "_connect", limited)
    return lambda now: full.__setitem__(0, now)
