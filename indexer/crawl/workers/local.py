"""Worker processes on this machine. One that crashes or hangs fails only its current call.

The standard library's pools do not fit: a crash breaks every pending call, a call cannot be timed
out, and their workers run the caller's main script again.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, LifoQueue
from typing import Any, Protocol, TypeVar

from indexer.crawl.workers.timeout import time_limit
from indexer.errors import SongformError
from indexer.store.results import Failure

T = TypeVar("T")
CRASHED_OUTCOME = "crashed"
_NEW_PROCESS_GROUP = 0x200  # `subprocess` defines this flag only on Windows
_CONTROL_EXIT = 0xC000013A  # Windows's exit code after Ctrl-Break, or when the console closes
_STARTED_AHEAD = 2  # further workers start only when there is work for them
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# By default glibc returns each large freed array to the system, and allocating it again is slow.
_MALLOC_SETTINGS = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(64 << 20),
}


class WorkerError(SongformError):
    """A scan cannot go on, because its worker processes or its cluster cannot be used.

    For example, a worker could not start, the Dask scheduler does not answer, or a machine in the
    cluster runs different code or cannot see the music. Files that were already indexed stay in the
    library, and the next scan continues from there. A fault in a single file never raises this
    error: it is listed in `ScanReport.failures`.
    """


class Runner(Protocol):
    """Where a scan's tasks run. `run` blocks, and is called from `slots` threads at once."""

    slots: int

    def check(self, folders: Sequence[bytes]) -> None:
        """Raise an error unless the workers can scan these folders."""

    def locate(self, path: bytes) -> bytes:
        """Translate a path on this machine to the same file's path on the workers."""

    def run(self, task: Callable[..., T], *arguments: Any, timeout: float) -> T | Failure: ...

    def close(self) -> None:
        """Stop at once. Calls in progress raise `WorkerError`."""


def available_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalWorkers:
    """A `Runner` on this machine. Processes start when first needed."""

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._idle: LifoQueue[_Worker] = LifoQueue()
        self._started: set[_Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def check(self, folders: Sequence[bytes]) -> None:
        """Do nothing, because local workers see the same folders as this process."""

    def locate(self, path: bytes) -> bytes:
        return path

    def run(self, task: Callable[..., T], *arguments: Any, timeout: float) -> T | Failure:
        worker = self._take()
        worker.await_start()
        result: T | Failure = worker.call(task, arguments, timeout)
        self._check_open()
        if worker.is_alive:
            self._idle.put(worker)
        return result

    def start_ahead(self) -> None:
        """Have the first workers load their libraries while the caller does something else."""
        for _ in range(min(self.slots, _STARTED_AHEAD)):
            self._idle.put(self._start())

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._started:
                worker.stop()

    def _take(self) -> "_Worker":
        with suppress(Empty):
            while not (worker := self._idle.get_nowait()).is_alive:
                worker.stop()
            return worker
        return self._start()

    def _start(self) -> "_Worker":
        with self._lock:
            self._check_open()
            worker = _Worker()
            self._started = {other for other in self._started if other.is_alive} | {worker}
        return worker

    def _check_open(self) -> None:
        if self._closed:
            raise WorkerError("the scan was stopped")


class _Worker:
    def __init__(self) -> None:
        environment = _MALLOC_SETTINGS | os.environ | dict.fromkeys(_THREAD_VARIABLES, "1")
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        # The worker gets its own session or group, so that Ctrl-C cannot make it seem to crash.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "indexer.crawl.workers.main", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
            creationflags=_NEW_PROCESS_GROUP if sys.platform == "win32" else 0,
        )
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._has_started = self._timed_out = False

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def await_start(self) -> None:
        with suppress(ValueError):  # it has been stopped
            self._has_started = self._has_started or bool(self._replies.read(1))
        if not self._has_started:
            self.stop()
            raise WorkerError(f"a worker could not start (exit code {self._process.returncode})")

    def call(self, task: Callable[..., Any], arguments: tuple[Any, ...], timeout: float) -> Any:
        try:
            with time_limit(timeout, self._time_out):
                pickle.dump((task, arguments), self._requests)
                self._requests.flush()
                return pickle.load(self._replies)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.stop()
        if self._timed_out:
            return Failure("timeout", f"no result after {timeout:.0f} s")
        if self._process.returncode == _CONTROL_EXIT:
            raise WorkerError("the scan was stopped")
        return Failure(CRASHED_OUTCOME, f"the worker died (exit code {self._process.returncode})")

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._replies.close()
        with suppress(OSError):
            self._requests.close()

    def _time_out(self) -> None:
        self._timed_out = True
        self._process.kill()
