"""Twenty visits at once, on real solver processes. tests/browser/test_hosting.py adds the browsers."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from lapcore.jobs.settings import Limits
from lapcore.modelling.study.scenario import Scenario
from lapcore.storage import runs
from lapcore.storage.store import MissingError
from lapcore.storage.visit import Visit
from lapcore.storage.workspace import Workspace
from tests.storage.support import PATIENCE, client_study, until

VISITORS = 20


def test_twenty_visitors_solve_at_once_and_each_sees_only_their_own_work(store):
    together, ids = threading.Barrier(VISITORS, timeout=PATIENCE), {}
    studies = [client_study(number) for number in range(VISITORS)]

    def stay(number):
        visit = Visit.resumed(f"member {number}", None) if number % 2 else Visit.of_guest()
        visit.switch_to(mine := Workspace.create(visit.store, studies[number]))
        ids[number] = mine.id
        together.wait()
        runs.start(mine, [(mine.study, Scenario())], Limits.configured(hosted=True))
        mine.set_document("notes", number)
        for page in ("Data", "Solve", "Compare"):
            assert visit.arrive(page) and visit.warnings() == []
        for other in set(ids.values()) - {mine.id}:
            with pytest.raises(MissingError):
                Workspace.open(visit.store, other)
        ((job, _),) = visit.store.cache.batches[mine.id]
        until(job.done.is_set)
        listed = [(listing.name, listing.results) for listing in visit.store.listings()]
        return listed, mine.document("notes"), mine.pair().to_be.total_cost

    with ThreadPoolExecutor(VISITORS) as threads:
        seen = list(threads.map(stay, range(VISITORS)))

    assert seen == [([(study.settings.name, 1)], n, 130 + 3 * n) for n, study in enumerate(studies)]
    with store.database.transaction() as sql:
        kept = {study_id for (study_id,) in sql.execute("SELECT id FROM studies")}
    assert kept == {ids[number] for number in range(1, VISITORS, 2)}
