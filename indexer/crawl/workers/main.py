"""The program that a worker runs: calls come in on stdin, and results go out on stdout."""

import gc
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from indexer.crawl.workers.fingerprint import code_fingerprint
from indexer.crawl.workers.tasks import failure_of

_MIN_MEMORY_LIMIT = 4 << 30
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # more than a song has packets


def serve(scan_pid: int) -> None:
    """Answer pickled calls until the scan, whose process id is `scan_pid`, ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the scan stops its workers itself
    replies = os.fdopen(os.dup(1), "wb")
    # Whatever a library prints must stay out of the replies. A windowed program has no stderr.
    os.dup2(2 if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_exit_with_parent, args=[scan_pid], daemon=True).start()
    _limit_memory()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    replies.write(b"!")
    _preload()
    while True:
        replies.flush()
        task, arguments = pickle.load(sys.stdin.buffer)
        try:
            result = task(*arguments)
        except Exception as error:  # noqa: BLE001 - recorded as this file's outcome
            result = failure_of(error)
        pickle.dump(result, replies)


def _preload() -> None:
    """Import the audio code while the scan opens its database.

    Errors are ignored here, because the first task that needs a broken module reports them.
    """
    with suppress(Exception):
        code_fingerprint()  # cached now, so that it describes the code that gets loaded
        import_module("indexer.pipeline")
        import_module("indexer.audio.tags.reading")
    gc.freeze()


def _limit_memory() -> None:
    """Make sure that running out of memory ends this worker, and not the scan or the database."""
    with suppress(OSError):  # only Linux has this file
        Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(ImportError, OSError, ValueError):
        import resource

        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (max(half, _MIN_MEMORY_LIMIT), hard))


def _exit_with_parent(parent: int) -> None:
    if sys.platform == "win32":  # there, the parent's id does not change when the parent ends
        import _winapi

        with suppress(OSError):  # it has ended already
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        launcher = os.getppid()
        while os.getppid() == launcher:
            time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    try:
        serve(int(sys.argv[1]))
    except (EOFError, OSError):
        os._exit(0)  # the scan has ended; Windows reports its closed pipe as EINVAL
