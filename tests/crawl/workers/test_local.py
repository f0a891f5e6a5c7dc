import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from indexer.crawl.workers.local import LocalWorkers, WorkerError


@pytest.fixture
def workers():
    with closing(LocalWorkers(2)) as started:
        yield started


@pytest.mark.parametrize(
    ("task", "argument", "timeout", "outcome"),
    [(os._exit, 9, 60, "crashed"), (time.sleep, 600, 0.1, "timeout"), (int, "x", 60, "error")],
)
def test_a_bad_call_fails_alone(workers, task, argument, timeout, outcome):
    assert workers.run(task, argument, timeout=timeout).outcome == outcome
    assert workers.run(abs, -3, timeout=60) == 3


def test_a_worker_is_reused_and_may_print(workers):
    first = workers.run(os.getpid, timeout=60)
    assert workers.run(print, "noise", timeout=60) is None
    assert workers.run(os.getpid, timeout=60) == first != os.getpid()


def test_workers_started_ahead_serve_the_first_calls_and_end_even_if_unused(workers):
    before = set(psutil.Process().children())
    workers.start_ahead()
    ahead = set(psutil.Process().children()) - before
    assert len(ahead) == 2
    assert psutil.Process(workers.run(os.getpid, timeout=60)) in ahead
    workers.close()
    assert not any(worker.is_running() for worker in ahead)


def test_closing_ends_the_workers_and_blames_no_file(workers):
    pid = workers.run(os.getpid, timeout=60)
    with ThreadPoolExecutor() as threads:
        call = threads.submit(workers.run, time.sleep, 600, timeout=600)
        workers.close()
        with pytest.raises(WorkerError):
            call.result()
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
