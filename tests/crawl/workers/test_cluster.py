"""Scans on a Dask cluster."""

import os
import shutil
import socket
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pytest

import indexer
from fixtures.interrupting import contents
from indexer.crawl.workers.cluster import ClusterWorkers
from indexer.crawl.workers.local import WorkerError
from indexer.errors import UsageError
from tests.support.cluster import Cluster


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


def test_a_scan_of_the_known_folders_checks_the_workers_view(cluster, scan, library, music):
    scan(music)
    with pytest.raises(WorkerError, match="cannot see"):
        library.scan(scheduler=cluster.address, mounts={str(music): str(music / "not there")})


def test_a_crash_costs_no_dask_worker(cluster):
    before = cluster.workers()
    with closing(ClusterWorkers(cluster.address, [], {}, None)) as runner:
        assert runner.slots == 2
        assert runner.run(os._exit, 1, timeout=60).outcome == "crashed"
        assert runner.run(abs, -3, timeout=60) == 3
    assert cluster.workers() == before


def test_a_worker_with_other_code_is_refused_by_name(cluster, library, collection, tmp_path):
    package = shutil.copytree(Path(indexer.__file__).parent, tmp_path / "indexer")
    with open(package / "pipeline.py", "a") as source:
        source.write("SHORTEST_SECONDS = 1.0\n")
    refusal = "the worker elder at .* runs other code"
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
    monkeypatch.setattr("indexer.crawl.workers.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(WorkerError, match="no Dask scheduler answers"):
            library.scan(music, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_mount_needs_a_scheduler(library, music):
    with pytest.raises(UsageError, match="needs a scheduler"):
        library.scan(music, mounts={str(music): "/mnt"})
