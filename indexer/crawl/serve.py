"""The program that a worker runs: calls come in on stdin, and results go out on stdout."""

import os
import pickle
import sys
import threading
import time

from indexer.crawl.failures import failure_of


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the replies
    threading.Thread(target=_exit_with_parent, args=[os.getppid()], daemon=True).start()
    replies.write(b"!")
    while True:
        replies.flush()
        task, arguments = pickle.load(sys.stdin.buffer)
        try:
            result = task(*arguments)
        except Exception as error:  # noqa: BLE001 - recorded as this file's outcome
            result = failure_of(error)
        pickle.dump(result, replies)


def _exit_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    try:
        serve()
    except (EOFError, BrokenPipeError):
        os._exit(0)  # the scan has ended
