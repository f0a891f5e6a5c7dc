"""A real `dask scheduler` and real `dask worker` processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import distributed
import pytest

from indexer.crawl.cluster import ClusterWorkers
from indexer.crawl.workers import WorkerError
from indexer.errors import UsageError
from tests.support.interrupting import contents, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask(*arguments, folder, first_on_path=()):
    path = [*map(str, first_on_path), str(Path(__file__).parents[2])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    quiet = {"stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, env=environment, **quiet) as process:
        try:
            yield process
        finally:
            process.kill()


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        stack.enter_context(
            dask("scheduler", "--port=0", f"--scheduler-file={file}", folder=folder)
        )
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(file.read_text())["address"]
        self._client = stack.enter_context(
            distributed.Client(self.address, timeout=120, set_as_default=False)
        )

    def add_worker(self, name, **options):
        words = ["worker", self.address, f"--name={name}", "--nthreads=1", "--no-nanny"]
        words.append(f"--local-directory={self._folder}")
        process = self._stack.enter_context(dask(*words, folder=self._folder, **options))
        wait_until(lambda: name in self.workers())
        return process

    def workers(self):
        known = self._client.scheduler_info()["workers"]
        return {worker["name"]: address for address, worker in known.items()}

    def kill(self, name, process):
        process.kill()
        wait_until(lambda: name not in self.workers())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        started = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        started.add_worker("steady")
        yield started


def test_a_scan_that_loses_a_worker_equals_a_local_one(cluster, library, url, collection):
    doomed = cluster.add_worker("doomed")

    def kill_it_at_work(report):
        if report.done == 1:  # three more files are in flight, and four are to come
            doomed.kill()

    try:
        library.scan(collection.folder, scheduler=cluster.address, progress=kill_it_at_work)
    finally:
        cluster.kill("doomed", doomed)
    assert contents(url) == collection.undisturbed


@pytest.mark.both_engines
def test_workers_may_have_the_files_at_another_path(cluster, songform, url, collection, tmp_path):
    mount = f"{collection.folder}={tmp_path}/there"
    line = ["scan", collection.folder, "--scheduler", cluster.address, "--mount", mount]
    refused = songform(*line)
    assert refused.exit_code == 1
    assert "the worker steady at" in refused.stderr
    assert f"cannot see {tmp_path}/there" in refused.stderr
    # Another bad file there shows which path the workers read.
    (tmp_path / "there").mkdir()
    for file in collection.folder.glob("*.flac"):
        (tmp_path / "there" / file.name).symlink_to(file)
    (tmp_path / "there/bad.mp3").touch()
    assert f"empty: {collection.folder}/bad.mp3" in songform(*line).stderr
    scanned, bad = contents(url), str(collection.folder / "bad.mp3")
    assert scanned | {bad: None} == collection.undisturbed | {bad: None}


def test_a_crash_costs_no_dask_worker(cluster):
    before = cluster.workers()
    with closing(ClusterWorkers(cluster.address, [], {}, None)) as runner:
        assert runner.slots == 2
        assert runner.run(os._exit, 1, timeout=60).outcome == "crashed"
        assert runner.run(abs, -3, timeout=60) == 3
    assert cluster.workers() == before


def test_a_worker_of_another_version_is_refused_by_name(cluster, library, collection, tmp_path):
    (tmp_path / "songform-0.0.1.dist-info").mkdir()
    (tmp_path / "songform-0.0.1.dist-info/METADATA").write_text("Name: songform\nVersion: 0.0.1\n")
    refusal = "the worker elder at .* has songform version 0.0.1"
    with closing(ClusterWorkers(cluster.address, [], {}, None)) as begun_earlier:
        elder = cluster.add_worker("elder", first_on_path=[tmp_path])
        try:
            with pytest.raises(WorkerError, match=refusal):
                library.scan(collection.folder, scheduler=cluster.address)
            client = begun_earlier._client
            client.submit = partial(client.submit, workers="elder")
            with pytest.raises(WorkerError, match=refusal):
                begun_earlier.run(abs, -3, timeout=60)
        finally:
            cluster.kill("elder", elder)
    assert library.ls() == []


def test_a_scheduler_that_is_not_there_is_a_clear_error(library, music, monkeypatch):
    monkeypatch.setattr("indexer.crawl.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(WorkerError, match="no Dask scheduler answers"):
            library.scan(music, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_mount_needs_a_scheduler(library, music):
    with pytest.raises(UsageError, match="needs a scheduler"):
        library.scan(music, mounts={str(music): "/mnt"})
