import socket
import subprocess
import sys

import pytest

from odmts import InputError, MissingExtraError
from odmts.runs.store import ResultStore
from odmts.studies import sweep
from tests.runs.fakes import PATIENCE_S
from tests.towns import random_town

TOWN = random_town(2, trip_count=10)
VARY = {"bucket_min": [1, 3, 5], "capacity": [1, 2, 3]}


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes on loopback. The workers have a home of their own."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **options) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--nthreads=1"]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard", "--no-nanny"]
        workers = {name: subprocess.Popen([*command, f"--name={name}"], cwd=tmp_path) for name in ("one", "two")}
        try:
            local.wait_for_workers(2, timeout=PATIENCE_S)
            yield local, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_losing_a_dask_worker_midway_gives_the_same_table_as_locally(cluster, request, monkeypatch, tmp_path):
    local, workers = cluster
    killed = []

    class KillMidway(pytest.importorskip("distributed").SchedulerPlugin):
        """Kills the worker that has just been given the fifth run."""

        given = 0

        def transition(self, key, start, finish, *_, **__):
            self.given += finish == "processing"
            if self.given == 5 and not killed:
                killed.append(local.scheduler.tasks[key].processing_on.name)
                workers[killed[0]].kill()

    local.scheduler.add_plugin(KillMidway())
    on_dask = sweep(TOWN, VARY, gap=0, scheduler=local.scheduler_address)
    assert [name for name, worker in workers.items() if worker.poll() is not None] == killed != []
    assert len(list(ResultStore().folder.iterdir())) == 9

    monkeypatch.setenv("ODMTS_HOME", str(tmp_path / "another-home"))
    here = request.getfixturevalue("in_process")
    assert on_dask.equals(sweep(TOWN, VARY, gap=0))
    assert (set(on_dask["status"]), here.solves) == ({"optimal"}, 9)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("odmts.runs.cluster.CONNECT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            sweep(TOWN, VARY, scheduler=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(MissingExtraError, match="cluster"):
            sweep(TOWN, VARY, scheduler=address)
