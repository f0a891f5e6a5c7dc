import logging
import os
import resource
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fixtures.interrupting import (
    check_recovery,
    contents,
    have_ended,
    scan_process,
    wait_until,
    workers_of,
)
from indexer import Library
from indexer.crawl.scan import scan
from indexer.crawl.workers import tasks
from indexer.crawl.workers.local import LocalWorkers
from indexer.store import catalog
from indexer.store.engine.database import DisconnectedError
from indexer.store.engine.retry import RetryingDatabase
from indexer.track import Stamp


@pytest.mark.both_engines
@pytest.mark.parametrize("tracks_first", [1, 4])
def test_a_killed_scan_resumes_and_its_workers_end(library, url, collection, tracks_first):
    with scan_process(url, collection.folder, "--jobs", 1) as process:
        workers = wait_until(lambda: workers_of(process))
        wait_until(lambda: len(library.ls()) >= tracks_first)
    wait_until(lambda: have_ended(workers))
    check_recovery(url, *collection)


def hear_ctrl_c():  # a job in the background inherits it as ignored
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def suspended_worker(process, database):
    def has_begun():
        with database.read() as connection:
            return catalog.root_paths(connection)

    wait_until(has_begun)
    (worker,) = wait_until(lambda: [w for w in workers_of(process) if "-P" in w.cmdline()])
    worker.suspend()
    return worker


def test_ctrl_c_does_not_wait_for_a_worker_and_leaves_none(database, url, collection):
    with scan_process(url, collection.folder, "--jobs", 1, preexec_fn=hear_ctrl_c) as process:
        worker = suspended_worker(process, database)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120)[1] == "songform: interrupted\n"
    assert (process.returncode, have_ended([worker])) == (130, True)


@pytest.mark.both_engines
def test_ctrl_c_does_not_wait_for_a_locked_database(database, url, collection):
    with scan_process(url, collection.folder, "--jobs", 1, preexec_fn=hear_ctrl_c) as process:
        worker = suspended_worker(process, database)
        with database.write():
            worker.resume()
            wait_until(lambda: worker.cpu_percent(interval=0.3) == 0)  # its result awaits the lock
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[1].endswith("songform: interrupted\n")
    assert process.returncode == 130
    wait_until(lambda: have_ended([worker]))
    check_recovery(url, *collection)


class Sabotaged(LocalWorkers):
    """Real workers, whose analysis of three files goes wrong."""

    def run(self, task, *arguments, timeout):
        faults = {
            b"01.flac": (os._exit, 1, timeout),
            b"02.flac": (time.sleep, 600, 0.1),
            b"03.flac": (bytearray, 1 << 50, timeout),
        }
        if task is tasks.analyse_file and (fault := faults.get(os.path.basename(arguments[0]))):
            task, *arguments, timeout = fault
        return super().run(task, *arguments, timeout=timeout)


def test_a_crash_a_hang_and_a_lack_of_memory_each_cost_one_file(library, database, collection):
    report = scan(database, [collection.folder], Sabotaged(1))
    outcomes = [failure.outcome for failure in library.status().failures]
    assert outcomes == ["crashed", "timeout", "out-of-memory", "unreadable"]
    assert report.analysed == 4


def test_a_worker_cannot_take_all_the_memory():
    workers = LocalWorkers(1)
    limit, _ = workers.run(resource.getrlimit, resource.RLIMIT_DATA, timeout=60)
    workers.close()
    assert limit != resource.RLIM_INFINITY


def test_a_postgres_restart_is_ridden_out(postgres, collection, caplog):
    url, restarts = postgres.new_database(), []

    def come_back():
        try:
            wait_until(lambda: "waiting up to" in caplog.text)
        finally:
            postgres.start()

    def stop_midway(report):
        if report.done == 3:
            postgres.stop()
            restarts.append(threads.submit(come_back))

    with caplog.at_level(logging.WARNING), ThreadPoolExecutor() as threads, Library(url) as library:
        library.scan(collection.folder, jobs=1, progress=stop_midway)
    assert [restart.result() for restart in restarts] == [None]
    assert contents(url) == collection.undisturbed


def test_a_transaction_cut_off_midway_is_run_again_until_the_scan_stops(postgres):
    attempts = []

    def cut_off(connection):
        attempts.append(connection)
        if len(attempts) == 2:
            retrying.close()
        connection.exec_driver_sql("SELECT pg_terminate_backend(pg_backend_pid())")

    with Library(postgres.new_database()) as library:
        retrying = RetryingDatabase(library._database)
        with pytest.raises(DisconnectedError):
            retrying.write(cut_off)
    assert len(attempts) == 2


def test_a_full_disk_is_a_clear_error_and_loses_nothing(url, collection):
    def shrink_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (250_000, 250_000))

    Library(url).close()
    with scan_process(url, collection.folder, "--jobs", 1, preexec_fn=shrink_the_disk) as process:
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 1
    assert errors.endswith(f"songform: database {url}: disk I/O error; is the disk full?\n")
    assert 0 < check_recovery(url, *collection) < len(collection.undisturbed)


@pytest.mark.both_engines
def test_two_scans_and_a_query_may_run_at_once(library, url, collection):
    with scan_process(url, collection.folder, "--jobs", 1) as other:
        library.scan(collection.folder, jobs=1, progress=lambda _: library.ls("form:AB"))
        assert other.wait(timeout=120) == 0
    assert contents(url) == collection.undisturbed


def test_sources_are_only_read(library, collection, tmp_path):
    def stamps():
        return {p: Stamp.of(p.stat()) for p in [collection.folder, *collection.folder.iterdir()]}

    before = stamps()
    library.scan(collection.folder, jobs=1)
    assert library.thumbnail(out=tmp_path / "clips", format="wav")
    library.prune(collection.folder)
    assert stamps() == before
