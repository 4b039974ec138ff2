"""One owner's saved studies. Every statement that reaches a study goes through a check of its owner."""

import sqlite3
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Self

from lapcore.jobs import codec
from lapcore.jobs.settings import MEGABYTE, data_folder
from lapcore.modelling.study.study import Study
from lapcore.storage.cache import Cache
from lapcore.storage.database import FILE_NAME, Database, StorageError
from lapcore.storage.saved_state import Bundle, SavedState

_EARLIER_EDITIONS = 3  # kept with their results, so that undoing an edit brings them back
_SHARED_CACHE = 1024 * MEGABYTE
_VISIT_CACHE = 256 * MEGABYTE


class MissingError(StorageError):
    """The same answer for a study that was deleted and for one that is someone else's."""

    def __init__(self) -> None:
        super().__init__("That study is not among your saved studies.", "Choose one on the Start page.")


class ConflictError(StorageError):
    def __init__(self) -> None:
        super().__init__(
            "This study was changed in another tab, so the change made here was not saved.",
            "Reload the page to see the saved study, and make the change again.",
        )


@dataclass(frozen=True)
class Listing:
    id: str
    name: str
    updated: datetime
    sites: int
    customers: int
    periods: int
    results: int  # with a plan, for the study as it stands


@dataclass(frozen=True, eq=False)
class Store:
    database: Database
    cache: Cache
    owner: str = ""

    @classmethod
    def default(cls, owner: str = "") -> Self:
        """The store in the data folder. The owner "" is whoever sits at this machine."""
        with _sharing:
            return cls(*_shared(data_folder() / FILE_NAME), owner)

    @classmethod
    def temporary(cls) -> Self:
        """A store that never touches the disk, and goes with its last reference."""
        return cls(Database(None), Cache(_VISIT_CACHE), uuid.uuid4().hex)

    @contextmanager
    def study(self, study_id: str, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """A transaction on a study of this owner's."""
        with self.database.transaction(write=write) as sql:
            mine = "SELECT 1 FROM studies WHERE id = ? AND owner = ?"
            if not sql.execute(mine, (study_id, self.owner)).fetchone():
                raise MissingError
            yield sql

    def listings(self) -> list[Listing]:
        with self.database.transaction() as sql:
            rows = sql.execute(
                """SELECT id, name, updated, sites, customers, periods,
                    (SELECT count(*) FROM results
                     WHERE study = id AND results.edition = studies.edition AND has_plan)
                FROM studies WHERE owner = ? ORDER BY updated DESC""",
                (self.owner,),
            ).fetchall()
        return [
            Listing(row[0], row[1], datetime.fromtimestamp(row[2]).astimezone(), *row[3:]) for row in rows
        ]

    def last_opened(self) -> str | None:
        with self.database.transaction() as sql:
            latest = "SELECT id FROM studies WHERE owner = ? AND opened > 0 ORDER BY opened DESC"
            row = sql.execute(latest, (self.owner,)).fetchone()
        return row[0] if row else None

    def mark_opened(self, study_id: str) -> None:
        with self.study(study_id, write=True) as sql:
            sql.execute("UPDATE studies SET opened = ? WHERE id = ?", (time.time(), study_id))

    def revision(self, study_id: str) -> int:
        with self.study(study_id) as sql:
            return _revision(sql, study_id)

    def read(self, study_id: str) -> tuple[int, str, bytes, bytes | None]:
        """The revision, the edition's name, the saved state, and the edition's tables."""
        with self.study(study_id) as sql:
            return sql.execute(
                """SELECT revision, studies.edition, work, data FROM studies
                LEFT JOIN editions ON study = id AND editions.edition = studies.edition WHERE id = ?""",
                (study_id,),
            ).fetchone()

    def edition(self, study_id: str, edition: str) -> bytes | None:
        with self.study(study_id) as sql:
            query = "SELECT data FROM editions WHERE study = ? AND edition = ?"
            row = sql.execute(query, (study_id, edition)).fetchone()
        return row[0] if row else None

    def save(self, study_id: str, revision: int, state: SavedState, study: Study | None = None) -> int:
        """Save on top of `revision` and of no other. Gives the new one."""
        tables = study and codec.encode_study(study)
        with self.study(study_id, write=True) as sql:
            if _revision(sql, study_id) != revision:
                raise ConflictError
            sql.execute(
                "UPDATE studies SET revision = revision + 1, updated = ?, work = ? WHERE id = ?",
                (time.time(), state.encode(), study_id),
            )
            if study:
                sql.execute(
                    """INSERT INTO editions VALUES (:study, :edition, :edition, :data)
                    ON CONFLICT (study, edition) DO UPDATE SET base = :edition, data = :data""",
                    {"study": study_id, "edition": study.fingerprint, "data": tables},
                )
                sql.execute(
                    "UPDATE studies SET name = ?, sites = ?, customers = ?, periods = ?, edition = ? "
                    "WHERE id = ?",
                    (*_described(study), study_id),
                )
                _prune(
                    sql,
                    study_id,
                    {study.fingerprint, *(edition for edition, _ in state.last_solved.values())},
                )
        return revision + 1

    def bundle(self, study_id: str) -> Bundle:
        with self.study(study_id) as sql:
            key = (study_id,)
            edition, state = sql.execute("SELECT edition, work FROM studies WHERE id = ?", key).fetchone()
            editions = sql.execute(
                "SELECT edition, base, data FROM editions WHERE study = ? ORDER BY rowid", key
            )
            results = sql.execute(
                "SELECT edition, scenario, has_plan, data FROM results WHERE study = ?", key
            )
            return Bundle(
                edition,
                SavedState.decode(state),
                {name: (base, data) for name, base, data in editions},
                {(name, scenario): (bool(has_plan), data) for name, scenario, has_plan, data in results},
            )

    def add(self, study: Study, bundle: Bundle, *, replaces: str | None = None) -> str:
        """Save a whole study, whose current edition is `study`. Gives its id."""
        study_id = replaces or uuid.uuid4().hex
        with self.study(replaces, write=True) if replaces else self.database.transaction(write=True) as sql:
            revision = _revision(sql, replaces) + 1 if replaces else 1
            sql.execute("DELETE FROM studies WHERE id = ?", (study_id,))
            sql.execute(
                "INSERT INTO studies VALUES (?, ?, ?, ?, 0, ?, ?, ?, ?, ?, ?)",
                (study_id, self.owner, revision, time.time(), *_described(study), bundle.state.encode()),
            )
            sql.executemany(
                "INSERT INTO editions VALUES (?, ?, ?, ?)",
                [(study_id, name, *row) for name, row in bundle.editions.items()],
            )
            sql.executemany(
                "INSERT INTO results VALUES (?, ?, ?, ?, ?, ?)",
                [(study_id, *key, uuid.uuid4().hex, *row) for key, row in bundle.results.items()],
            )
        return study_id

    def delete(self, study_id: str) -> None:
        with self.study(study_id, write=True) as sql:
            sql.execute("DELETE FROM studies WHERE id = ?", (study_id,))
        self.cache.forget(study_id)


_sharing = threading.Lock()


@lru_cache(maxsize=1)
def _shared(path: Path) -> tuple[Database, Cache]:
    return Database(path), Cache(_SHARED_CACHE)


def _revision(sql: sqlite3.Connection, study_id: str) -> int:
    return int(sql.execute("SELECT revision FROM studies WHERE id = ?", (study_id,)).fetchone()[0])


def _described(study: Study) -> tuple[str, int, int, int, str]:
    name = study.settings.name or "Unnamed study"
    return name, len(study.sites), len(study.customers), study.periods, study.fingerprint


def _prune(sql: sqlite3.Connection, study_id: str, needed: set[str]) -> None:
    """Drop the earlier editions that nothing shows or solves any longer, with their results."""
    rows = sql.execute(
        """SELECT base,
            EXISTS (SELECT 1 FROM solving WHERE study = editions.study AND edition = editions.edition),
            EXISTS (SELECT 1 FROM results WHERE study = editions.study AND edition = editions.edition)
        FROM editions WHERE study = ? ORDER BY rowid DESC""",
        (study_id,),
    ).fetchall()
    needed = needed | {base for base, solving, _ in rows if solving}
    recent = dict.fromkeys(base for base, _, solved in rows if solved and base not in needed)
    unused = {base for base, _, _ in rows} - needed - set(list(recent)[:_EARLIER_EDITIONS])
    sql.executemany(
        "DELETE FROM editions WHERE study = ? AND base = ?", [(study_id, base) for base in unused]
    )
