"""A real Dask scheduler and two worker processes, all on loopback."""

import contextlib
import json
import socket
import sys

import pytest

from lapcore.jobs import remote
from lapcore.jobs.batch import solve_batch
from lapcore.jobs.settings import Limits
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError
from lapcore.storage import runs
from lapcore.storage.store import Store
from lapcore.storage.visit import Visit
from lapcore.storage.workspace import Workspace
from tests.storage.support import (
    ENDLESS,
    PATIENCE,
    gone,
    hard_study,
    has_plan,
    python,
    regional,
    solved,
    solver_processes,
    until,
)

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The tests below use it up in turn: first one worker, then the other, then the scheduler."""
    folder = tmp_path_factory.mktemp("dask")
    card = folder / "scheduler.json"
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(
            python("-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port=0", f"--scheduler-file={card}")
        )
        until(lambda: card.exists() and card.read_text(encoding="utf-8").endswith("}"))
        address = json.loads(card.read_text(encoding="utf-8"))["address"]
        options = [address, *LOOPBACK, "--no-nanny", "--nthreads=1", f"--local-directory={folder}"]
        workers = {
            name: stack.enter_context(python("-m", "distributed.cli.dask_worker", *options, f"--name={name}"))
            for name in ("first", "second")
        }
        client = stack.enter_context(distributed.Client(address, set_as_default=False, timeout=PATIENCE))
        client.wait_for_workers(2, timeout=PATIENCE)
        yield address, client, workers, scheduler


def busy_workers(client):
    names = {address: info["name"] for address, info in client.scheduler_info()["workers"].items()}
    return [names[address] for address, tasks in client.processing().items() if tasks]


def test_the_cluster_in_turn(cluster, monkeypatch):
    address, client, workers, scheduler = cluster
    factors = [0.9, 0.95, 1.0, 1.05]
    batch = [(regional(), Scenario(demand_factor=factor)) for factor in factors]
    orphans = []

    def kill_one(done, total):
        if done == 1:
            victim = workers.pop(busy_workers(client)[0])
            orphans.extend(solver_processes(victim.pid))
            victim.kill()

    # A worker is killed while it has runs to do, and the batch is whole all the same.
    *results, typo = solve_batch(
        [*batch, (regional(), Scenario(force_open=["Lion"]))], scheduler=address, on_progress=kill_one
    )
    assert len(client.nthreads()) == 1
    assert [result.objective for result in results] == pytest.approx(
        [solved(demand_factor=factor).objective for factor in factors]
    )
    assert "'Lion' is not a site" in typo.problems[0]
    until(lambda: all(map(gone, orphans)))

    # The dashboard's setting sends its solves there, with live progress, and a stop keeps the best plan.
    monkeypatch.setenv("LAPCORE_SCHEDULER", address)
    workspace = Workspace.create(Store.default(), hard_study())
    waiting = ENDLESS.replace(demand_factor=1.01)
    runs.start(workspace, [(hard_study(), ENDLESS), (hard_study(), waiting)], Limits())
    until(lambda: has_plan(runs.progress(workspace)[0]))
    assert busy_workers(client)
    runs.stop(workspace)
    assert workspace.result(ENDLESS).status == "feasible"
    assert "stopped" in workspace.result(waiting).problems[0]
    until(lambda: not busy_workers(client))

    # A solve whose client has gone does not hold a worker for ever.
    (survivor,) = workers.values()
    with distributed.Client(address, set_as_default=False) as leaving:
        request = (remote.codec.encode_study(hard_study()), ENDLESS.key, Limits())
        future = leaving.submit(remote._solve_on_worker, "left", *request)
        until(lambda: any(news["progress"]["total_cost"] for _, news in client.get_events("left")))
        abandoned = solver_processes(survivor.pid)
        assert abandoned and not future.done()
    until(lambda: all(map(gone, abandoned)))

    # With no worker left, and then no scheduler, each run is a row with its reason.
    survivor.kill()
    monkeypatch.setattr(remote, "NO_WORKER_SECONDS", 0.3)
    assert "has no workers" in solve_batch(batch[:1], scheduler=address)[0].problems[0]
    monkeypatch.setattr(remote, "NO_WORKER_SECONDS", PATIENCE)
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 2)
    client.close()
    (lost,) = solve_batch(batch[:1], scheduler=address, on_progress=lambda *_: scheduler.kill())
    assert lost.status == "no_plan"
    assert "Dask" in lost.problems[0]


def test_a_scheduler_that_does_not_answer_is_named_and_leaves_nothing_half_started(monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        monkeypatch.setenv("LAPCORE_SCHEDULER", address)
        workspace = Workspace.create(Store.default(), regional())
        with pytest.raises(InputError, match=f"No Dask scheduler answers at '{address}'"):
            runs.start(workspace, [(regional(), Scenario())], Limits())
    assert runs.progress(workspace) == []
    assert Visit.resumed("", None).workspace.result_store.attempted(regional()) == set()


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"Dask is not installed.*\[dask\]"):
        solve_batch([(regional(), Scenario())], scheduler="never-contacted")
