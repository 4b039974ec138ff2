"""The results of one saved study, and the record of its solves under way."""

import contextlib
import functools
import os
import sqlite3
import uuid
from collections.abc import Iterable
from dataclasses import dataclass

import psutil

from lapcore.jobs import codec
from lapcore.jobs.job import cut_short, tightened, without_plan
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.scenario import Scenario
from lapcore.modelling.study.study import Study
from lapcore.storage.cache import Held, Key, Unsaved
from lapcore.storage.database import StorageError
from lapcore.storage.store import MissingError, Store

_AT_KEY = "study = ? AND edition = ? AND scenario = ?"
_CLOCK_DRIFT_SECONDS = 2.0
_INTERRUPTED = "The server stopped during this solve."


@dataclass(frozen=True)
class ResultStore:
    store: Store
    study_id: str

    def key(self, study: Study, scenario: Scenario) -> Key:
        return Key(self.study_id, study.fingerprint, scenario.on(study).key)

    def get(self, study: Study, scenario: Scenario) -> Result | None:
        """The saved result, audited. One that cannot be trusted comes back with no plan, and says why."""
        key, cache = self.key(study, scenario), self.store.cache
        if waiting := cache.unsaved.get(key):
            return waiting.held.named(scenario.name)
        with self.store.study(self.study_id) as sql:
            if not (row := sql.execute(f"SELECT stamp FROM results WHERE {_AT_KEY}", key).fetchone()):
                return None
            if held := cache.recall(key, row[0]):
                return held.named(scenario.name)
            (data,) = sql.execute(f"SELECT data FROM results WHERE {_AT_KEY}", key).fetchone()
        held = Held(row[0], _decoded(data, study, scenario))
        cache.remember(key, held)
        return held.named(scenario.name)

    def attempted(self, study: Study) -> set[str]:
        """The keys of the scenarios that are solved, or being solved, on this edition."""
        at = (self.study_id, study.fingerprint)
        with self.store.study(self.study_id) as sql:
            rows = sql.execute(
                """SELECT scenario FROM results WHERE study = ? AND edition = ?
                UNION SELECT scenario FROM solving WHERE study = ? AND edition = ?""",
                at * 2,
            )
            return {key for (key,) in rows} | {key.scenario for key in self.unsaved() if key[:2] == at}

    def put(self, study: Study, base: str, result: Result) -> None:
        """Hold a result until `flush` saves it. A solve that ended early never displaces a better plan."""
        with contextlib.suppress(StorageError):
            result = _better(result, self.get(study, result.scenario))
        with self.store.cache.lock:
            held = Held(uuid.uuid4().hex, result)
            self.store.cache.unsaved[self.key(study, result.scenario)] = Unsaved(study, base, held)

    def unsaved(self) -> dict[Key, Unsaved]:
        with self.store.cache.lock:
            return {key: row for key, row in self.store.cache.unsaved.items() if key.study == self.study_id}

    def flush(self) -> None:
        """Save the results that are held. If the disk refuses they stay held, to be shown and tried again."""
        cache = self.store.cache
        if not (waiting := self.unsaved()):
            return
        encoded = {key: codec.encode_result(row.held.result) for key, row in waiting.items()}
        try:
            with self.store.study(self.study_id, write=True) as sql:
                for key, (study, base, held) in waiting.items():
                    self._add_edition(sql, study, base)
                    sql.execute(
                        "REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?)",
                        (*key, held.stamp, held.result.plan is not None, encoded[key]),
                    )
                    sql.execute(f"DELETE FROM solving WHERE {_AT_KEY}", key)
        except MissingError:  # deleted while it was being solved
            cache.forget(self.study_id)
            return
        for key, row in waiting.items():
            cache.remember(key, row.held)
            with cache.lock:
                if cache.unsaved.get(key) is row:
                    del cache.unsaved[key]

    def mark_solving(self, runs: Iterable[tuple[Study, Scenario]], base: str) -> None:
        with self.store.study(self.study_id, write=True) as sql:
            for study, scenario in runs:
                self._add_edition(sql, study, base)
                row = (*self.key(study, scenario), _this_server())
                sql.execute("REPLACE INTO solving VALUES (?, ?, ?, ?, NULL)", row)

    def unmark_solving(self, runs: Iterable[tuple[Study, Scenario]]) -> None:
        with self.store.study(self.study_id, write=True) as sql:
            sql.executemany(f"DELETE FROM solving WHERE {_AT_KEY}", [self.key(*run) for run in runs])

    def checkpoint(self, study: Study, best: Result) -> None:
        """Save the best plan so far, as it is to be shown if this server does not live to finish."""
        data = codec.encode_result(cut_short(best, _INTERRUPTED))
        with self.store.study(self.study_id, write=True) as sql:
            sql.execute(
                f"UPDATE solving SET data = ? WHERE {_AT_KEY}", (data, *self.key(study, best.scenario))
            )

    def settle_interrupted(self) -> int:
        """Give each solve whose server has died its last saved plan, or its reason. Gives their number."""
        with self.store.study(self.study_id) as sql:
            rows = sql.execute(
                """SELECT edition, scenario, server, solving.data, base, editions.data
                FROM solving JOIN editions USING (study, edition) WHERE study = ? AND server != ?""",
                (self.study_id, _this_server()),
            ).fetchall()
        count, studies = 0, {}
        for edition, key, server, data, base, tables in rows:
            if _is_running(server) or Key(self.study_id, edition, key) in self.store.cache.unsaved:
                continue
            with contextlib.suppress(codec.UnreadableError):
                if edition not in studies:
                    studies[edition] = codec.decode_study(tables)
                study, scenario = studies[edition], codec.scenario_from(key)
                lost = without_plan(study, scenario, "failed", f"{_INTERRUPTED} Solve again.")
                self.put(study, base, _decoded(data, study, scenario) if data else lost)
                count += 1
        return count

    def _add_edition(self, sql: sqlite3.Connection, study: Study, base: str) -> None:
        at = (self.study_id, study.fingerprint)
        if not sql.execute("SELECT 1 FROM editions WHERE study = ? AND edition = ?", at).fetchone():
            sql.execute("INSERT INTO editions VALUES (?, ?, ?, ?)", (*at, base, codec.encode_study(study)))


def _decoded(data: bytes, study: Study, scenario: Scenario) -> Result:
    try:
        return codec.decode_result(data, study, scenario)
    except codec.UnreadableError as error:
        return without_plan(
            study, scenario, "failed", f"The saved result cannot be used: {error}. Solve again."
        )


def _better(new: Result, old: Result | None) -> Result:
    if old is None or old.objective is None or new.status in ("optimal", "infeasible"):
        return new
    if new.objective is None:
        said = [f"A later solve found no plan. {problem}" for problem in new.problems]
        return old.changed(notes=tuple(dict.fromkeys([*old.notes, *said])))
    return tightened(new, old.bound) if new.objective <= old.objective else tightened(old, new.bound)


@functools.cache
def _this_server() -> str:
    """With its starting time, since its number alone may be another process's after a restart."""
    return f"{os.getpid()}@{psutil.Process().create_time():.2f}"


def _is_running(other_server: str) -> bool:
    try:
        pid, started = other_server.split("@")
        process = psutil.Process(int(pid))
        same = abs(process.create_time() - float(started)) < _CLOCK_DRIFT_SECONDS
        return same and process.pid != os.getpid() and process.status() != psutil.STATUS_ZOMBIE
    except (psutil.Error, ValueError):
        return False
