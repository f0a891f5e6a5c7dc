"""Running a scan's tasks on a Dask cluster.

Each Dask worker passes its tasks to child processes, as a local scan does. A file that crashes or
hangs the decoder therefore affects neither the Dask worker nor its other tasks.
"""

import asyncio
import logging
import os
import pickle
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from indexer.crawl.walk import is_within
from indexer.crawl.workers.fingerprint import CodeMismatch, code_fingerprint, run_if_same
from indexer.crawl.workers.local import CRASHED_OUTCOME, LocalWorkers, WorkerError
from indexer.crawl.workers.mounts import path_on_workers
from indexer.errors import NotInstalledError, UsageError
from indexer.store.results import Failure
from indexer.track import INACCESSIBLE_OUTCOME
from indexer.version import __version__

try:
    import dask
    import distributed
except ImportError as missing:
    raise NotInstalledError(
        'a cluster needs Dask: run `pip install ".[cluster]"` in the clone of songform, '
        "or `pip install distributed` where songform is installed"
    ) from missing

T = TypeVar("T")
_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 300
_POLL_SECONDS = 0.2
_TASKS_PER_THREAD = 2  # one running, and one on its way
_TLS = "tls://"
_log = logging.getLogger(__name__)
_processes = LocalWorkers(1)  # on a Dask worker, this starts a process for each calling thread


class ClusterWorkers:
    """A `Runner` on a Dask cluster, with at most `slots` tasks in flight.

    `mounts` maps folders on this machine to their paths on the workers.
    """

    def __init__(
        self,
        address: str,
        folders: Sequence[bytes],
        mounts: Mapping[bytes, bytes],
        slots: int | None,
    ) -> None:
        self._address, self._mounts, self._code = address, mounts, code_fingerprint()
        self._closed = threading.Event()
        self._check_mounts(folders)
        self._client = _connect(address)
        try:
            self._await_workers()
            self._check_code()
            self.check(folders)
            self.slots = slots or _TASKS_PER_THREAD * sum(self._client.nthreads().values())
        except BaseException:
            self.close()
            raise

    def check(self, folders: Sequence[bytes]) -> None:
        self._check_mounts(folders)
        for path in (self.locate(folder) for folder in folders if os.path.exists(folder)):
            for address, is_there in self._ask_all(exists_here, path).items():
                if is_there is False:
                    raise WorkerError(
                        f"the worker {self._name_of(address)} at {address} cannot see "
                        f"{os.fsdecode(path)}; mount it there, or give its path with --mount"
                    )

    def locate(self, path: bytes) -> bytes:
        return path_on_workers(path, self._mounts)

    def run(self, task: Callable[..., T], *arguments: Any, timeout: float) -> T | Failure:
        call = pickle.dumps((task, arguments))
        result: T | Failure = self._submit(call, timeout)
        if isinstance(result, Failure) and result.outcome == CRASHED_OUTCOME:
            result = self._submit(call, timeout)  # a machine that shuts down looks like a crash
        return result

    def close(self) -> None:
        self._closed.set()
        self._client.close(timeout=1)

    def _submit(self, call: bytes, timeout: float) -> Any:
        try:
            future = self._client.submit(run_here, self._code, call, timeout, pure=False)
            self._await(future)
            return future.result()
        except distributed.KilledWorker:
            return Failure(INACCESSIBLE_OUTCOME, "each worker that took it left the cluster")
        except ImportError as error:
            raise WorkerError(f"a machine in the cluster lacks this songform: {error}") from error
        except (CancelledError, OSError, distributed.client.ClosedClientError) as error:
            raise WorkerError(f"lost the scheduler at {self._address}") from error

    def _await(self, future: Any) -> None:
        finished = threading.Event()
        future.add_done_callback(lambda _: finished.set())
        check_at = time.monotonic() + _CONNECT_SECONDS
        while not finished.wait(_POLL_SECONDS) and not future.done():
            self._check_open()
            if time.monotonic() > check_at:
                self._await_workers()
                check_at = time.monotonic() + _CONNECT_SECONDS

    def _await_workers(self) -> None:
        if self._client.nthreads():
            return
        _log.warning("waiting for a worker to join %s", self._address)
        deadline = time.monotonic() + _NO_WORKER_SECONDS
        while not self._client.nthreads():
            if time.monotonic() > deadline:
                raise WorkerError(f"{self._address} had no worker for {_NO_WORKER_SECONDS} s")
            self._closed.wait(_POLL_SECONDS)
            self._check_open()

    def _check_open(self) -> None:
        if self._closed.is_set():
            raise WorkerError("the scan was stopped")

    def _check_mounts(self, folders: Sequence[bytes]) -> None:
        for here in self._mounts if folders else ():  # with no folders yet, `check` does this later
            if not any(is_within(f, here) or is_within(here, f) for f in folders):
                raise UsageError(f"the mount {os.fsdecode(here)} holds nothing that is scanned")

    def _check_code(self) -> None:
        for address, theirs in self._ask_all(code_fingerprint).items():
            if theirs != self._code:
                raise _mismatch(self._name_of(address), address)

    def _ask_all(self, function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        """Call the function on every worker, and map each address to its result or error.

        A worker that has just died is left out.
        """
        answers = self._client.run(function, *arguments, on_error="return")
        return {address: a for address, a in answers.items() if not isinstance(a, OSError)}

    def _name_of(self, address: str) -> object:
        workers = self._client.scheduler_info(n_workers=-1)["workers"]
        return workers.get(address, {}).get("name", "")


def run_here(fingerprint: str, call: bytes, timeout: float) -> Any:
    """Run a task on this Dask worker, if its code matches the scan's `fingerprint`.

    Each task is checked, because a worker may have joined or been upgraded after the scan began.
    """
    result = _processes.run(run_if_same, fingerprint, call, timeout=timeout)
    if isinstance(result, CodeMismatch):
        worker = distributed.get_worker()
        raise _mismatch(worker.name, worker.address)
    return result


def exists_here(path: bytes) -> bool:
    """Wrap `os.path.exists`, whose pickled name would not exist on another operating system."""
    return os.path.exists(path)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Filter out the traceback that Dask logs on closing a client that has lost its scheduler."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def _connect(address: str) -> Any:
    logging.getLogger("distributed.client").addFilter(_is_worth_logging)
    _check_tls_settings(address)
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(f"cannot use the scheduler's address {address!r}: {error}") from error
    except distributed.comm.core.FatalCommClosedError as error:
        raise WorkerError(f"{address} and this machine do not agree on TLS certificates") from error
    except OSError as error:
        hint = ", or it refuses this machine's certificate" if address.startswith(_TLS) else ""
        raise WorkerError(f"no Dask scheduler answers at {address}{hint}") from error


def _check_tls_settings(address: str) -> None:
    """Report wrong TLS settings clearly. Dask's errors suggest a bug or a stopped scheduler."""
    if dask.config.get("distributed.client.security-loader", None):
        return  # the site's own code supplies the certificates
    try:
        security = distributed.Security()
        has_certificate = security.get_connection_args("client")["ssl_context"] is not None
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot load the files in Dask's TLS settings: {error}") from error
    if address.startswith(_TLS) and not has_certificate:
        raise UsageError(f"{address} needs ca-file and client.cert in Dask's TLS settings")
    if address.startswith("tcp://") and security.require_encryption:
        raise UsageError(f"Dask's settings require encryption, so {address} must begin with {_TLS}")


def _mismatch(name: object, address: str) -> WorkerError:
    return WorkerError(
        f"the worker {name} at {address} runs other code than this songform {__version__}, so its "
        "results could differ; install the same there and restart it, or stop that worker"
    )
