"""A time limit that does not count the time while the computer sleeps or the scan is suspended."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TICK_SECONDS = 1.0


@contextmanager
def time_limit(seconds: float, on_expiry: Callable[[], None]) -> Iterator[None]:
    """Call `on_expiry` from another thread if the block runs for longer than `seconds`.

    It counts short waits and does not read a clock, because some systems' clocks run during sleep.
    """
    ended = threading.Event()
    threading.Thread(target=count_down, args=[seconds, ended.wait, on_expiry], daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def count_down(
    seconds: float, has_ended_within: Callable[[float], bool], on_expiry: Callable[[], None]
) -> None:
    """Call `on_expiry` after `seconds`, unless `has_ended_within(tick)` returns true first."""
    while not has_ended_within(min(seconds, _TICK_SECONDS)):
        if (seconds := seconds - _TICK_SECONDS) <= 0:
            on_expiry()
            return
