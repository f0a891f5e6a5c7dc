"""Connections and transactions that behave alike on SQLite and Postgres."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError, OperationalError

from indexer.store.engine.errors import DisconnectedError, StoreError
from indexer.store.engine.location import Location, describe, resolve
from indexer.store.engine.postgres import postgres_engine
from indexer.store.engine.sqlite import SqliteFile

__all__ = ["Database", "DisconnectedError", "StoreError"]

_LOST_STATES = ("08", "57P")  # the connection failed; the server is stopping or starting
_WRITER_LOCK = int.from_bytes(b"songform")


class Database:
    """Safe to share between threads. Writers take turns, and readers never wait for them."""

    def __init__(self, location: Location = None) -> None:
        url = resolve(location)
        self.name = describe(url)
        self.file = Path(self.name) if url.get_backend_name() == "sqlite" else None
        self._writer = threading.Lock()
        self.sqlite = SqliteFile(self.file) if self.file else None
        self._engine = self.sqlite.engine if self.sqlite else postgres_engine(url)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view of the library."""
        snapshot = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        with self._transaction("BEGIN" if self.file else snapshot) as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """All or nothing. No other writer runs meanwhile, so looking before inserting is safe."""
        if self.sqlite and self.sqlite.is_read_only:
            raise StoreError(f"database {self.name} is read-only, or its folder is")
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
        if self.sqlite:
            self.sqlite.drop_copy()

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
