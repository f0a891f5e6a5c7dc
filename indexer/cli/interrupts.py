"""Stopping a command cleanly on a signal, and promptly even when a call cannot be interrupted."""

import os
import signal
import socket
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager

from indexer.cli.printing import complain
from indexer.library.support.stopping import save_before_exit

_GRACE_SECONDS = 1.0
_READER_WAIT_SECONDS = 0.5
_SAVING_SECONDS = 5.0  # the database may be on the drive that hangs
_SIGNAL_EXIT_BASE = 128  # shells report a signal as this plus its number
# Windows has no SIGHUP.
_TERMINATING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def clean_termination() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into `SystemExit`, so that the library is closed.

    A signal that is being ignored, as SIGHUP is under `nohup`, stays ignored.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handled = [number for number in _TERMINATING if signal.getsignal(number) == signal.SIG_DFL]

    def stop(number: int, _frame: object) -> None:
        for each in handled:  # a second signal must not cut the cleanup short
            signal.signal(each, lambda *_: None)
        raise SystemExit(_SIGNAL_EXIT_BASE + number)

    with _forced_exit_after(handled):
        try:
            for number in handled:
                signal.signal(number, stop)
            yield
        finally:
            for number in handled:
                signal.signal(number, signal.SIG_DFL)


def prompt_interrupts() -> AbstractContextManager[None]:
    """End the process if it outlives Ctrl-C too, as on a locked database or a drive that hangs.

    Use this only for work that is safe to kill.
    """
    return _forced_exit_after([signal.SIGINT, *_TERMINATING])


@contextmanager
def _forced_exit_after(numbers: Collection[int]) -> Iterator[None]:
    """End the process if it is still running shortly after one of these signals."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # A handler would not run while the main thread is stuck in C, but this socket is written.
    heard, told = socket.socketpair()
    told.setblocking(False)
    threading.Thread(target=_await_signal, args=[numbers, heard, told], daemon=True).start()
    earlier = signal.set_wakeup_fd(told.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(earlier)
        told.close()


def _await_signal(numbers: Collection[int], heard: socket.socket, told: socket.socket) -> None:
    with heard:
        while received := heard.recv(1):
            if (number := received[0]) in numbers:
                time.sleep(_GRACE_SECONDS)
                # If the socket is closed, the work has ended and the command has printed this.
                _force_exit(number, is_announced=number == signal.SIGINT and told.fileno() != -1)


def _force_exit(number: int, *, is_announced: bool) -> None:
    try:
        saving = threading.Thread(target=save_before_exit, args=[_READER_WAIT_SECONDS], daemon=True)
        saving.start()
        saving.join(_SAVING_SECONDS)
        if is_announced:
            complain("interrupted")
    finally:
        os._exit(_SIGNAL_EXIT_BASE + number)
