"""Connections and transactions that behave alike on SQLite and Postgres."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, create_engine, event
from sqlalchemy.exc import DBAPIError, OperationalError

from indexer.errors import SongformError
from indexer.store.location import Location, describe, resolve

_BUSY_SECONDS = 120
_LOST_STATES = ("08", "57P")  # the connection failed; the server is stopping or starting
_WRITER_LOCK = int.from_bytes(b"songform")


class StoreError(SongformError):
    """The database cannot be reached, read or written."""


class DisconnectedError(StoreError):
    """The server is not there now, and may be back soon."""


class Database:
    """Safe to share between threads. Writers take turns, and readers never wait for them."""

    def __init__(self, location: Location = None) -> None:
        url = resolve(location)
        self.name = describe(url)
        self.file = Path(self.name) if url.get_backend_name() == "sqlite" else None
        self._writer = threading.Lock()
        if self.file:
            self._make_folder(self.file.parent)
            options = {"timeout": _BUSY_SECONDS, "isolation_level": None}
            self._engine = create_engine(url, connect_args=options, max_overflow=-1)
            event.listen(self._engine, "connect", _configure_sqlite)
        else:
            timeout = {} if "connect_timeout" in url.query else {"connect_timeout": 10}
            # Transactions are short, so any number of threads may queue for the pool.
            self._engine = create_engine(
                url, connect_args=timeout, pool_pre_ping=True, pool_timeout=None
            )

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view of the library."""
        snapshot = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        with self._transaction("BEGIN" if self.file else snapshot) as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """All or nothing. No other writer runs meanwhile, so looking before inserting is safe."""
        lock = "BEGIN IMMEDIATE" if self.file else f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})"
        with self._writer, self._transaction(lock) as connection:
            yield connection

    @contextmanager
    def alter(self) -> Iterator[Connection]:
        """As `write`, for migrations."""
        if not self.file:
            with self.write() as connection:
                yield connection
            return
        # SQLite alters a table by dropping it, which must not cascade to the rows it owns.
        try:
            with self._transaction("PRAGMA foreign_keys = OFF", "BEGIN IMMEDIATE") as connection:
                yield connection
        finally:
            self._engine.dispose()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _transaction(self, *opening: str) -> Iterator[Connection]:
        try:
            with self._engine.begin() as connection:
                for statement in opening:
                    connection.exec_driver_sql(statement)
                yield connection
        except DBAPIError as error:
            raise self._explained(error) from error

    def _explained(self, error: DBAPIError) -> StoreError:
        reason = str(error.orig).strip().partition("\n")[0]
        message = f"database {self.name}: {reason}"
        if self.file:
            return StoreError(message + "; is the disk full?" * (reason == "disk I/O error"))
        state = getattr(error.orig, "sqlstate", None) or _LOST_STATES[0]  # no server, no state
        is_lost = isinstance(error, OperationalError) and state.startswith(_LOST_STATES)
        return (DisconnectedError if is_lost or error.connection_invalidated else StoreError)(
            message
        )

    def _make_folder(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(f"database {self.name}: {error.strerror}") from error


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    _use_write_ahead_log(connection)
    connection.execute("PRAGMA synchronous = NORMAL")
    connection.execute("PRAGMA foreign_keys = ON")


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    # When two processes create a database at once, this fails without heeding the busy timeout.
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
        else:
            return
