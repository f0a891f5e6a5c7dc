"""Making Ctrl-C prompt even when a call cannot be interrupted."""

import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from indexer.cli.printing import INTERRUPTED, complain

_GRACE_SECONDS = 1.0


@contextmanager
def prompt_interrupts() -> Iterator[None]:
    """End the process if it outlives Ctrl-C, as on a locked database or a drive that hangs.

    Only for work that is safe to kill.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # A handler would not run while the main thread is stuck in C, but this socket is written.
    heard, told = socket.socketpair()
    told.setblocking(False)
    threading.Thread(target=_exit_after_interrupt, args=[heard, told], daemon=True).start()
    earlier = signal.set_wakeup_fd(told.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        told.close()


def _exit_after_interrupt(heard: socket.socket, told: socket.socket) -> None:
    with heard:
        while number := heard.recv(1):
            if number[0] == signal.SIGINT:
                time.sleep(_GRACE_SECONDS)
                if told.fileno() != -1:  # else the work has ended, and the command has said it
                    complain("interrupted")
                os._exit(INTERRUPTED)
