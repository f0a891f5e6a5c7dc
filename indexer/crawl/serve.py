"""The program that a worker runs: calls come in on stdin, and results go out on stdout."""

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from indexer.crawl.failures import failure_of

_LEAST_MEMORY_LIMIT = 4 << 30


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the replies
    threading.Thread(target=_exit_with_parent, args=[os.getppid()], daemon=True).start()
    _confine_memory()
    replies.write(b"!")
    _load_ahead()
    while True:
        replies.flush()
        task, arguments = pickle.load(sys.stdin.buffer)
        try:
            result = task(*arguments)
        except Exception as error:  # noqa: BLE001 - recorded as this file's outcome
            result = failure_of(error)
        pickle.dump(result, replies)


def _load_ahead() -> None:
    """While the scan opens its database. A task that needs a broken module reports it."""
    with suppress(Exception):
        import_module("indexer.pipeline")
        import_module("indexer.audio.tags")


def _confine_memory() -> None:
    """A file that eats memory must end this worker, and not the scan or the database's server."""
    with suppress(OSError):  # only Linux has this file
        Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(ImportError, OSError, ValueError):
        import resource

        half = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (max(half, _LEAST_MEMORY_LIMIT), hard))


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    try:
        serve()
    except (EOFError, BrokenPipeError):
        os._exit(0)  # the scan has ended
