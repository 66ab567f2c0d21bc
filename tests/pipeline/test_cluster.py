"""Against a real Dask scheduler and worker processes, on loopback."""

import json
import os
import socket
import subprocess
import sys

import pytest

from qmitten import InputError, SearchTargets, code_distance, load_code, search_codes, simulate
from qmitten._base.cluster import open_executor
from qmitten.cli import main
from qmitten.distance import _proof
from qmitten.pipeline._search import run

distributed = pytest.importorskip("distributed")


class Cluster:
    def __init__(self, folder):
        self.file, self.workers = folder / "scheduler.json", []
        self.scheduler = self._start("scheduler", "--port", "0")
        self.client = distributed.Client(
            scheduler_file=self.file, timeout=120, set_as_default=False
        )
        self.address = self.client.scheduler.address

    def _start(self, role, *options):
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *options
        return subprocess.Popen(
            [*command, "--scheduler-file", self.file],
            cwd=self.file.parent,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            stderr=subprocess.DEVNULL,
        )

    def fill(self):
        while len(self.workers) < 2:
            self.workers.append(self._start("worker", "--no-nanny", "--nthreads", "1"))
        self.client.wait_for_workers(2, timeout=120)

    def tasks_run(self):
        """By each worker's process."""
        counts = self.client.run(
            lambda dask_worker: (os.getpid(), dask_worker.state.executed_count)
        )
        return dict(counts.values())

    def kill_a_worker(self):
        """The one that has done most."""
        done = self.tasks_run()
        victim = max(self.workers, key=lambda worker: done[worker.pid])
        self.workers.remove(victim)
        victim.kill()
        victim.wait()

    def close(self):
        self.client.close(timeout=5)
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(started):
    started.fill()
    return started


def killing(cluster, is_due):
    def progress(state):
        if len(cluster.workers) == 2 and is_due(state):
            cluster.kill_a_worker()

    return progress


def test_a_simulation_that_loses_a_worker_has_the_local_totals(cluster):
    def totals(**options):
        [r] = simulate("gross", p=0.006, rounds=2, shots=30_000, stages="fast", **options)
        return r.shots, r.bases["X"].errors, r.errors, [use.accepted for use in r.stages]

    progress = killing(cluster, lambda result: 0 < result.shots < 30_000)
    assert totals(scheduler=cluster.address, progress=progress) == totals()
    assert len(cluster.workers) == 1


def test_a_search_that_loses_a_worker_has_the_local_result(cluster, monkeypatch):
    def result(**options):
        return search_codes(SearchTargets(min_distance=10), **options).to_dict() | {"seconds": 0}

    monkeypatch.setattr(run, "_SECONDS_BETWEEN_REPORTS", 0)
    progress = killing(cluster, lambda state: state.matrices > 20_000)
    assert result(scheduler=str(cluster.file), progress=progress) == result()
    assert len(cluster.workers) == 1


def test_a_proof_uses_both_workers_and_outlives_one(cluster, monkeypatch):
    monkeypatch.setattr(_proof, "_WORTH_SENDING", 0)
    code, before = load_code("mitten-300"), cluster.tasks_run()

    def both_have_worked(_):
        return all(count > before[pid] + 1 for pid, count in cluster.tasks_run().items())

    progress = killing(cluster, both_have_worked)
    there = code_distance(code, exact=True, scheduler=cluster.client, progress=progress)
    assert there == code_distance(code, exact=True)
    assert len(cluster.workers) == 1


@pytest.mark.parametrize(
    "line",
    [
        "search --min-distance 4 --out found",
        "simulate gross --p 0.004 --rounds 1 --shots 200",
        "design --min-distance 3 --max-qubits 40 --p 0.004 --shots 200 --effort 0 --hardware none",
    ],
)
def test_the_commands_take_a_scheduler(cluster, line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = sum(cluster.tasks_run().values())
    with pytest.raises(SystemExit) as end:
        main([*line.split(), "--scheduler", cluster.address, "--json"])
    assert not end.value.code
    assert json.loads(capsys.readouterr().out)
    assert sum(cluster.tasks_run().values()) > before


# No later test can use the cluster.
def test_a_lost_scheduler_is_one_message_and_the_search_resumes(cluster, tmp_path, monkeypatch):
    targets = SearchTargets(min_distance=10)
    monkeypatch.setattr(run, "_SECONDS_BETWEEN_REPORTS", 0)

    def progress(state):
        if state.matrices > 5000:
            cluster.scheduler.kill()

    with pytest.raises(InputError, match="cluster was lost"):
        search_codes(targets, out=tmp_path, scheduler=cluster.address, progress=progress)
    assert search_codes(targets, out=tmp_path).funnel == search_codes(targets).funnel


def test_bad_schedulers(monkeypatch):
    monkeypatch.setattr("qmitten._base.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for scheduler, message in [
            (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "Cannot reach"),
            ("nonsense://", "Cannot reach"),
            ("missing.json", "no scheduler file"),
            (8786, "must be an address"),
        ]:
            with pytest.raises(InputError, match=message), open_executor(scheduler, 1):
                pass
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"qmitten\[cluster\]"), open_executor("tcp://", 1):
        pass
