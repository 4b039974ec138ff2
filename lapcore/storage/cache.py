"""What a server holds in memory beside one database, for all the tabs that use it."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import NamedTuple

from lapcore.jobs.job import Job, Solvers, amended
from lapcore.modelling.plan.result import Result
from lapcore.modelling.study.study import Study

_BYTES_PER_ROW = 200


class Key(NamedTuple):
    """Where a result is stored."""

    study: str
    edition: str
    scenario: str


@dataclass
class Held:
    """A decoded result, and the stamp of the row that it came from."""

    stamp: str
    result: Result
    _named: dict[str, Result] = field(default_factory=dict)

    def named(self, name: str) -> Result:
        """The same object each time, so that pages can cache what they derive from it."""
        if name not in self._named:
            self._named[name] = amended(self.result, scenario=self.result.scenario.replace(name=name))
        return self._named[name]

    @property
    def size(self) -> int:
        result = self.result
        rows = len(result.study.demand)
        if result.plan:
            rows += 2 * len(result.plan.flows) + len(result.network.lanes)
        return _BYTES_PER_ROW * (rows + 1000)


class Unsaved(NamedTuple):
    study: Study
    base: str
    held: Held


class Cache:
    def __init__(self, room: int) -> None:
        self.lock = threading.RLock()
        self.unsaved: dict[Key, Unsaved] = {}  # results that the disk has not taken yet
        self.batches: dict[str, list[tuple[Job, Solvers]]] = {}  # each study's latest solves
        self._room = room
        self._decoded: OrderedDict[Key, tuple[Held, int]] = OrderedDict()

    def recall(self, key: Key, stamp: str) -> Held | None:
        with self.lock:
            if key not in self._decoded or self._decoded[key][0].stamp != stamp:
                return None
            self._decoded.move_to_end(key)
            return self._decoded[key][0]

    def remember(self, key: Key, held: Held) -> None:
        size = held.size
        with self.lock:
            self._decoded[key] = (held, size)
            self._decoded.move_to_end(key)
            # A pair is shown together, however large it is.
            while len(self._decoded) > 2 and sum(size for _, size in self._decoded.values()) > self._room:
                self._decoded.popitem(last=False)

    def stop(self, study_id: str | None = None) -> list[Job]:
        """Ask the solves of one study, or of all, to stop. Gives those that were still going."""
        with self.lock:
            chosen = [batch for key, batch in self.batches.items() if study_id in (None, key)]
            going = [(job, solvers) for batch in chosen for job, solvers in batch if not job.done.is_set()]
        for solvers in {solvers for _, solvers in going}:
            solvers.stop([job for job, where in going if where is solvers])
        return [job for job, _ in going]

    def forget(self, study_id: str) -> None:
        self.stop(study_id)
        with self.lock:
            self.batches.pop(study_id, None)
            for held in (self._decoded, self.unsaved):
                for key in [key for key in held if key.study == study_id]:
                    del held[key]
