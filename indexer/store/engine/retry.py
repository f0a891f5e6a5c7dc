"""Retrying transactions while the database server restarts."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from indexer.store.engine.database import Database, DisconnectedError

P = ParamSpec("P")
T = TypeVar("T")
_RETRY_SECONDS = 600
_PAUSE_SECONDS = 0.5
_log = logging.getLogger(__name__)


class RetryingDatabase:
    """Runs `work(connection, ...)` in a transaction, and repeats it if the connection is lost.

    A commit may have succeeded without being confirmed, so `work` must be safe to repeat.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._closed = threading.Event()
        self._is_waiting = False

    def read(
        self, work: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        def attempt(database: Database) -> T:
            with database.read() as connection:
                return work(connection, *args, **kwargs)

        return self.run(attempt)

    def write(
        self, work: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        def attempt(database: Database) -> T:
            with database.write() as connection:
                return work(connection, *args, **kwargs)

        return self.run(attempt)

    def close(self) -> None:
        """Stop retrying, in every thread. The database itself stays open."""
        self._closed.set()

    def run(self, work: Callable[[Database], T]) -> T:
        """Call `work(database)`, which opens its own transactions, and retry it if disconnected."""
        deadline = None
        while True:
            try:
                result = work(self._database)
            except DisconnectedError as error:
                deadline = deadline or time.monotonic() + _RETRY_SECONDS
                self._warn_once(error)
                if time.monotonic() > deadline or self._closed.wait(_PAUSE_SECONDS):
                    raise
            else:
                self._is_waiting = False
                return result

    def _warn_once(self, error: DisconnectedError) -> None:
        if not self._is_waiting:
            self._is_waiting = True
            _log.warning("%s; waiting up to %d minutes for it", error, _RETRY_SECONDS // 60)
