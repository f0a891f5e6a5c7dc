"""Connections and transactions that behave alike on SQLite and Postgres."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError, OperationalError

from indexer.store.engine.errors import DisconnectedError, StoreError
from indexer.store.engine.location import Location, describe, resolve
from indexer.store.engine.postgres import Access, postgres_engine
from indexer.store.engine.sqlite import SqliteFile

__all__ = ["Database", "DisconnectedError", "StoreError"]

# The SQLSTATE prefixes for a failed connection, and for a server that is stopping or starting.
_DISCONNECTED_STATES = ("08", "57P")
_TAKE_WRITER_LOCK = f"SELECT pg_advisory_xact_lock({int.from_bytes(b'songform')})"


class Database:
    """A library's database. It is safe to share between threads.

    Writers take turns, and readers never wait for them. `name` identifies the database in messages,
    without any password. `file` and `sqlite` are None on Postgres. With `read_only`, opening a
    SQLite file does not even change its journal mode.
    """

    def __init__(self, location: Location = None, *, read_only: bool = False) -> None:
        url = resolve(location)
        self.name = describe(url)
        self.file = Path(self.name) if url.get_backend_name() == "sqlite" else None
        self._writer = threading.Lock()
        self.sqlite = SqliteFile(self.file, read_only=read_only) if self.file else None
        self._engine = self.sqlite.engine if self.sqlite else postgres_engine(url)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open a transaction that sees one consistent snapshot of the library."""
        begin = "BEGIN" if self.file else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        with self._transaction("read", "reading the library", begin) as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Open a transaction that is committed whole or not at all.

        No other writer runs meanwhile, so it is safe to look for a row and then insert it.
        """
        if self.sqlite and self.sqlite.is_read_only:
            raise StoreError(f"database {self.name} is read-only, or its folder is")
        lock = "BEGIN IMMEDIATE" if self.file else _TAKE_WRITER_LOCK
        with self._writer, self._transaction("write", "writing to the library", lock) as connection:
            yield connection

    @contextmanager
    def alter(self, activity: str = "changing the tables") -> Iterator[Connection]:
        """Open a write transaction for migrations. A permission error names the `activity`."""
        if not self.sqlite:
            with (
                self._writer,
                self._transaction("alter", activity, _TAKE_WRITER_LOCK) as connection,
            ):
                yield connection
            return
        # SQLite alters a table by dropping it, which must not cascade to the rows that refer to it.
        opening = "PRAGMA foreign_keys = OFF", "BEGIN IMMEDIATE"
        try:
            with self._transaction("alter", activity, *opening) as connection:
                yield connection
        finally:
            self._engine.dispose()
        self.sqlite.checkpoint()  # `ls` upgrades too, and any signal ends that command at once

    def close(self) -> None:
        """Close the connections. A SQLite file then holds this object's writes by itself."""
        self._engine.dispose()
        if self.sqlite:
            self.sqlite.drop_copy()
            self.sqlite.checkpoint()

    @contextmanager
    def explaining_errors(self, access: Access, activity: str) -> Iterator[None]:
        """Raise the driver's errors as a `StoreError` that names this database."""
        try:
            yield
        except DBAPIError as error:
            raise self._store_error(error, access, activity) from error

    @contextmanager
    def _transaction(self, access: Access, activity: str, *opening: str) -> Iterator[Connection]:
        """Begin with the `opening` statements, and raise the driver's errors as `StoreError`."""
        self._note_access(access)
        try:
            with self.explaining_errors(access, activity), self._engine.begin() as connection:
                for statement in opening:
                    connection.exec_driver_sql(statement)
                yield connection
        finally:
            self._note_access(access)  # again, as another thread may have closed the database

    def _note_access(self, access: Access) -> None:
        if self.sqlite and access != "read":
            self.sqlite.note_write()

    def _store_error(self, error: DBAPIError, access: Access, activity: str) -> StoreError:
        reason = str(error.orig).strip().partition("\n")[0]
        message = f"database {self.name}: {reason}"
        if self.file:
            hint = "; is the disk full?" if reason == "disk I/O error" else ""
            return StoreError(message + hint)
        from indexer.store.engine.privileges import explain_refusal

        if advice := explain_refusal(self._engine, error, access, activity):
            return StoreError(f"{message}. {advice}")
        return DisconnectedError(message) if _is_disconnection(error) else StoreError(message)


def _is_disconnection(error: DBAPIError) -> bool:
    state = getattr(error.orig, "sqlstate", None)  # None if no connection was made
    is_lost = state is None or state.startswith(_DISCONNECTED_STATES)
    return error.connection_invalidated or (isinstance(error, OperationalError) and is_lost)
