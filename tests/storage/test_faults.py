"""Each fault gives a clear message, loses nothing that was saved, and leaves no process behind."""

import functools
import gc
import weakref

import numpy as np
import pytest

from lapcore.jobs.settings import Limits, data_folder
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError
from lapcore.storage import runs
from lapcore.storage.archive import import_file
from lapcore.storage.store import Store
from lapcore.storage.visit import Visit
from lapcore.storage.workspace import Workspace
from tests.storage.support import (
    ENDLESS,
    gone,
    hard_study,
    has_plan,
    python,
    regional,
    restarted,
    solved,
    solver_processes,
    until,
)

NOISE = np.random.default_rng(1).bytes(20_000).hex()  # does not compress, so it needs new pages

DIES_IN_A_SAVE = """
import os, sys, time
from lapcore.storage import store
from lapcore.storage.workspace import Workspace
tab = Workspace.open(store.Store.default(), sys.argv[1])
tab.set_document("count", "last good")

def hang(sql, *_):
    # More than SQLite's cache holds, so that the file itself is half written by now.
    sql.execute("UPDATE results SET data = randomblob(4000000)")
    print("saving", flush=True)
    time.sleep(600)

store._prune = hang
tab.save_study(tab.study.replace(sites=tab.study.sites.assign(fixed_cost=1)))
"""

SERVER_IN_MID_SOLVE = """
import sys, time
from lapcore.jobs import solve_monitor
from lapcore.storage import runs
from lapcore.jobs.settings import Limits
from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
solve_monitor.CHECKPOINT_SECONDS = 0
tab = Workspace.open(Store.default(), sys.argv[1])
runs.start(tab, [(tab.study, tab.scenario), (tab.study, tab.scenario.replace(demand_factor=2))], Limits())
time.sleep(600)
"""


def arrived(study_id=None):
    visit = Visit.resumed("", study_id)
    assert visit.arrive("Start")
    return visit


def run(workspace, *scenarios):
    runs.start(workspace, [(workspace.study, scenario) for scenario in scenarios], Limits())
    until(lambda: all(run.state == "done" for run in runs.progress(workspace)))
    return [run.scenario for run in runs.progress(workspace)]


def test_a_process_killed_in_a_save_leaves_the_last_good_state(workspace):
    path = workspace.store.database.path
    with python("-c", DIES_IN_A_SAVE, workspace.id) as saver:
        assert saver.stdout.readline() == "saving\n"
        assert path.stat().st_size > 1_000_000
    found = restarted(workspace)
    assert (found.study, found.document("count")) == (regional(), "last good")
    assert found.pair().to_be.total_cost == solved().total_cost


def test_a_server_killed_in_mid_solve_leaves_its_best_plan_and_no_process(store, monkeypatch):
    monkeypatch.setenv("LAPCORE_SOLVES", "1")
    workspace = Workspace.create(store, hard_study(), ENDLESS)

    def checkpointed():
        with store.database.transaction() as sql:
            return sql.execute("SELECT 1 FROM solving WHERE data IS NOT NULL").fetchone()

    with python("-c", SERVER_IN_MID_SOLVE, workspace.id) as server:
        until(checkpointed)
        solvers = solver_processes(server.pid)
        assert solvers
        assert arrived().warnings() == []  # another server's solves are its own affair while it lives
    until(lambda: all(map(gone, solvers)))

    assert "stopped in the middle of 2 solves" in arrived().warnings()[0]
    found = restarted(workspace)
    assert found.result(ENDLESS).status == "feasible"
    assert found.result(ENDLESS).gap is not None
    assert "server stopped" in found.result(ENDLESS).notes[-1]
    assert "Solve again" in found.result(ENDLESS.replace(demand_factor=2)).problems[0]
    assert arrived().warnings() == []


def test_a_killed_solver_is_reported_on_the_next_page_and_its_plan_is_saved(store):
    workspace = Workspace.create(store, hard_study())
    visit = arrived()
    runs.start(workspace, [(hard_study(), ENDLESS)], Limits())
    until(lambda: has_plan(runs.progress(workspace)[0]))
    for solver in solver_processes():
        solver.kill()
    until(lambda: runs.progress(workspace)[0].state == "done")
    assert visit.arrive("Compare") and "ended from outside" in visit.warnings()[0]
    assert visit.arrive("Network") and visit.warnings() == []
    kept = restarted(workspace).result(ENDLESS)
    assert kept.status == "feasible" and "ended from outside" in kept.notes[-1]


def test_on_a_full_disk_a_change_is_refused_and_works_later(workspace, fill_disk):
    fill_disk(True)
    with pytest.raises(InputError, match="disk is full"):
        workspace.set_document("notes", NOISE)
    assert workspace.document("notes") is None
    assert arrived().workspace.pair().to_be.total_cost == solved().total_cost
    fill_disk(False)
    workspace.set_document("notes", NOISE)
    assert restarted(workspace).document("notes") == NOISE


def test_on_a_full_disk_a_result_is_shown_and_downloaded_and_saved_later(workspace, fill_disk):
    visit, growth = arrived(), Scenario(demand_factor=1.05)
    fill_disk(True)
    with pytest.raises(InputError, match="disk is full"):
        workspace.keep(solved(demand_factor=1.05).changed(notes=(NOISE,)))
    assert run(workspace, Scenario(open_rdcs=1)) == [Scenario(open_rdcs=1)]
    assert "not saved yet. The disk is full" in visit.warnings()[0]
    assert visit.workspace.result(Scenario(open_rdcs=1)).status == "optimal"
    assert restarted(workspace).result(growth) is None
    exported = workspace.export()
    fill_disk(False)
    assert import_file(Store.temporary(), exported).result(growth).status == "optimal"
    assert visit.warnings() == []
    assert restarted(workspace).result(growth).status == "optimal"


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE editions SET data = substr(data, 1, 100) WHERE study = ?",
        "UPDATE editions SET data = 'text' WHERE study = ?",
        "UPDATE studies SET work = zeroblob(50) WHERE id = ?",
        "DELETE FROM editions WHERE study = ?",
    ],
)
def test_a_damaged_study_is_named_and_harms_no_other(workspace, store, damage):
    other = workspace.copy()
    with store.database.transaction(write=True) as sql:
        sql.execute(damage, (workspace.id,))
    visit = arrived(workspace.id)
    assert visit.workspace is None
    assert "This saved study is damaged" in visit.warnings()[0]
    assert arrived(other).workspace.pair().to_be.status == "optimal"
    visit.delete(workspace.id)
    assert [listing.id for listing in store.listings()] == [other]


def test_a_damaged_result_is_solved_again_and_a_sound_one_is_not(workspace, store):
    with store.database.transaction(write=True) as sql:
        sql.execute("UPDATE results SET data = zeroblob(50) WHERE scenario = '{}'")
    found = restarted(workspace)
    assert "saved result cannot be used" in found.pair().to_be.problems[0]
    assert run(found, Scenario(as_is=True), Scenario(), Scenario(name="the same")) == [Scenario()]
    assert restarted(workspace).pair().to_be.total_cost == pytest.approx(solved().total_cost)


def test_a_database_that_is_cut_short_is_kept_and_what_it_holds_recovered(workspace, store):
    path = store.database.path
    whole = path.stat().st_size
    Workspace.create(store, regional()).set_document("notes", NOISE)
    damaged = path.read_bytes()[: whole + 4096]
    path.write_bytes(damaged)
    visit = arrived(workspace.id)
    assert "damaged" in visit.warnings()[0] and "1 study was recovered" in visit.warnings()[0]
    assert restarted(workspace).pair().to_be.total_cost == solved().total_cost
    assert [file.read_bytes() for file in path.parent.glob("damaged-*")] == [damaged]


def test_a_database_beyond_repair_is_kept_and_work_goes_on(store):
    store.database.path.write_bytes(b"not a database" * 500)
    visit = arrived()
    assert "0 studies were recovered" in visit.warnings()[0]
    assert visit.kept and len(list(data_folder().glob("damaged-*"))) == 1
    assert restarted(Workspace.create(visit.store, regional())).study == regional()


def test_without_a_usable_folder_work_goes_on_with_a_lasting_warning(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("LAPCORE_DATA_DIR", str(tmp_path / "file" / "folder"))
    visit = arrived()
    visit.switch_to(Workspace.create(visit.store, regional()))
    assert visit.arrive("Data") and not visit.kept
    assert "LAPCORE_DATA_DIR" in visit.warnings()[0] and "work is lost" in visit.warnings()[0]


def test_deleting_a_study_stops_its_solves(store):
    workspace = Workspace.create(store, hard_study())
    other_tab = arrived()
    runs.start(workspace, [(hard_study(), ENDLESS)], Limits())
    ((job, _),) = store.cache.batches[workspace.id]
    store.delete(workspace.id)
    until(job.done.is_set)
    assert (store.listings(), store.cache.unsaved) == ([], {})
    assert other_tab.arrive("Start") and other_tab.warnings() == [
        "The study that was open here has been deleted."
    ]


def test_a_guests_solves_and_work_go_with_the_visit():
    visit = Visit.of_guest()
    visit.switch_to(Workspace.create(visit.store, hard_study()))
    runs.start(visit.workspace, [(hard_study(), ENDLESS)], Limits())
    ((job, _),) = visit.store.cache.batches[visit.workspace.id]
    until(functools.partial(has_plan, job))
    database = weakref.ref(visit.store.database)
    del visit, job
    until(lambda: (gc.collect(), database())[1] is None)
    assert list(data_folder().iterdir()) == []
