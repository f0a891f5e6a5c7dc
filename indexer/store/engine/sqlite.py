"""Connections to a SQLite file, including a read-only one."""

import os
import shutil
import sqlite3
import time
from contextlib import closing
from itertools import count
from pathlib import Path

from sqlalchemy import NullPool, QueuePool, create_engine

from indexer.store.engine.errors import StoreError

_BUSY_SECONDS = 120
_OLDEST_VERSION = (3, 35)  # the first with RETURNING
_TABLES_OF_EVERY_SCHEMA = {"alembic_version", "files", "tracks", "audio", "analyses"}


class SqliteFile:
    """A library's SQLite file, and the `engine` that connects to it."""

    def __init__(self, path: Path) -> None:
        _check_version()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(f"database {path}: {error.strerror}") from error
        self._path = Path(os.path.realpath(path))
        self._copy: Path | None = None
        places = (self._path, self._path.parent)
        self.is_read_only = os.path.isfile(path) and not all(os.access(p, os.W_OK) for p in places)
        # A read-only connection would not see later writes by others, so it is not pooled.
        pool = {} if self.is_read_only else {"max_overflow": -1}
        kind = NullPool if self.is_read_only else QueuePool
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=kind, **pool)
        if (
            self.is_read_only
            and self._has_write_ahead_log()
            and not os.path.exists(f"{self._path}-shm")
        ):
            self.use_copy()  # SQLite must create the -shm file to read the log

    def use_copy(self) -> None:
        """Copy the file to a temporary folder, and make all later connections to that copy."""
        import tempfile

        if self._copy:
            return
        self._copy = Path(tempfile.mkdtemp(prefix="songform-"), self._path.name)
        try:
            for suffix in ("", "-wal") if self._has_write_ahead_log() else ("",):
                shutil.copyfile(f"{self._path}{suffix}", f"{self._copy}{suffix}")
        except OSError as error:
            self.drop_copy()
            raise StoreError(f"cannot copy the read-only {self._path}: {error.strerror}") from error

    def drop_copy(self) -> None:
        if self._copy:
            shutil.rmtree(self._copy.parent, ignore_errors=True)
            self._copy = None

    def back_up(self, revision: str) -> Path:
        """Copy the file to `<name>.<revision>.bak`, numbered if that exists, and return that."""
        file = self._path
        names = (f"{file.name}.{revision}{f'-{n}' if n else ''}.bak" for n in count())
        backup = next(path for path in map(file.with_name, names) if not path.exists())
        partial = backup.with_suffix(".part")
        try:
            with closing(sqlite3.connect(file)) as old, closing(sqlite3.connect(partial)) as copy:
                old.backup(copy)
        except sqlite3.Error as error:
            partial.unlink(missing_ok=True)
            raise StoreError(f"cannot back up {file}, so it was not upgraded: {error}") from error
        return partial.rename(backup)

    def _connect(self) -> sqlite3.Connection:
        can_write = self._copy or not self.is_read_only
        # SQLite creates a write-ahead log even to read, unless the file is declared immutable.
        reading = "?mode=ro" if self._has_write_ahead_log() else "?immutable=1"
        connection = sqlite3.connect(
            (self._copy or self._path) if can_write else _uri(self._path) + reading,
            timeout=_BUSY_SECONDS,
            isolation_level=None,
            check_same_thread=False,
            uri=not can_write,
        )
        try:
            self._check_is_songform(connection)  # first: setting the journal mode alters the file
            if can_write:
                _use_write_ahead_log(connection)
            connection.execute("PRAGMA synchronous = NORMAL")
            connection.execute("PRAGMA foreign_keys = ON")
        except BaseException:
            connection.close()
            raise
        return connection

    def _check_is_songform(self, connection: sqlite3.Connection) -> None:
        """Refuse a file that holds another program's tables."""
        listed = "SELECT name FROM sqlite_master WHERE name NOT LIKE 'sqlite~_%' ESCAPE '~'"
        names = {name for (name,) in connection.execute(listed)}
        if names - {"alembic_version"} and not names >= _TABLES_OF_EVERY_SCHEMA:
            raise StoreError(
                f"database {self._path} is another program's, not a songform library, and was left "
                "as it is; name a new file with --db"
            )

    def _has_write_ahead_log(self) -> bool:
        return os.path.exists(f"{self._path}-wal")


def _uri(path: Path) -> str:
    # SQLite's URIs cannot name a host, so the host of a Windows share goes in the path.
    prefix = "file:////" if path.drive.startswith("\\\\") else "file://"
    return prefix + path.as_uri().removeprefix("file://")


def _check_version() -> None:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        has, needs = (".".join(map(str, v)) for v in (sqlite3.sqlite_version_info, _OLDEST_VERSION))
        raise StoreError(
            f"this Python has SQLite {has}, and songform needs {needs} or later. Use a Python "
            "with a newer one, such as `uv python install` gives, or a Postgres database"
        )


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
