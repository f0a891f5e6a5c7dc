"""Moving committed changes from a SQLite file's write-ahead log into the file itself.

SQLite does this when the last connection closes. That is not enough for a process that ends with
connections open, or while another process has the library open.
"""

import atexit
import logging
import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path

_WAIT_SECONDS = 3.0
_PAUSE_SECONDS = 0.02
_STILL_IN_THE_LOG = (
    "the latest changes are saved in %s-wal, but are not yet in the database file itself: %s. "
    "To copy the library meanwhile, use `songform db copy`"
)
_written: set[Path] = set()
_log = logging.getLogger(__name__)


def note_write(path: Path) -> None:
    """Have the file checkpointed when the program ends, unless that is done earlier."""
    _written.add(path)


def checkpoint(path: Path, wait_seconds: float | None = None) -> None:
    """Make the file alone hold every committed change, or warn that it does not.

    A reader that began before a change keeps that change in the log, so this waits briefly.
    """
    deadline = time.monotonic() + (_WAIT_SECONDS if wait_seconds is None else wait_seconds)
    try:
        if os.path.exists(f"{path}-wal") and path.exists() and not _move_log(path, deadline):
            _log.warning(_STILL_IN_THE_LOG, path, "the library is still being read")
    except sqlite3.Error as error:
        _log.warning(_STILL_IN_THE_LOG, path, error)
    _written.discard(path)


@atexit.register
def checkpoint_all(wait_seconds: float | None = None) -> None:
    """Checkpoint each file that this process has written to. Any thread may call this."""
    for path in _written.copy():
        checkpoint(path, wait_seconds)


def _move_log(path: Path, deadline: float) -> bool:
    with closing(sqlite3.connect(path, timeout=_WAIT_SECONDS)) as connection:
        while True:
            # The other modes would wait for a writer, and keep new writers out.
            is_busy, frames, moved = connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            if not is_busy and moved == frames:
                return True
            if time.monotonic() > deadline:
                return False
            time.sleep(_PAUSE_SECONDS)
