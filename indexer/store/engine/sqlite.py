"""Connections to a SQLite file, including a read-only one."""

import os
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import NullPool, QueuePool, create_engine, event
from sqlalchemy.engine import ExceptionContext

from indexer.store.engine.errors import StoreError

if TYPE_CHECKING:
    from indexer.private_folder import PrivateFolder

_BUSY_SECONDS = 120
_OLDEST_VERSION = (3, 35)  # the first with RETURNING
_TABLES_OF_EVERY_SCHEMA = {"alembic_version", "files", "tracks", "audio", "analyses"}


class SqliteFile:
    """A library's SQLite file, and the `engine` that connects to it.

    With `read_only`, an existing file is left unchanged even if the user may write to it.
    """

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        _check_version()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(f"database {path}: {error.strerror}") from error
        self._path = Path(os.path.realpath(path))
        self._copy_folder: PrivateFolder | None = None
        self._prepare_copy: Callable[[], None] | None = None
        self._copying = threading.RLock()  # preparing a copy connects to it
        self._has_written = False
        places = (self._path, self._path.parent)
        self.is_read_only = os.path.isfile(path) and (
            read_only or not all(os.access(place, os.W_OK) for place in places)
        )
        # A read-only connection would not see later writes by others, so it is not pooled.
        pool = {} if self.is_read_only else {"max_overflow": -1}
        kind = NullPool if self.is_read_only else QueuePool
        self.engine = create_engine("sqlite://", creator=self._connect, poolclass=kind, **pool)
        event.listen(self.engine, "handle_error", _keep_interrupted_connection)
        if (
            self.is_read_only
            and self._has_write_ahead_log()
            and not os.path.exists(f"{self._path}-shm")
        ):
            self.use_copy()  # SQLite must create the -shm file to read the log

    @property
    def is_unlocked(self) -> bool:
        """Whether the file is read without locks, so that another user's write can spoil a read."""
        return self.is_read_only and not (self._copy_folder or self._has_write_ahead_log())

    def stamp(self) -> tuple[int, int]:
        """The file's size and modification time."""
        status = self._path.stat()
        return status.st_size, status.st_mtime_ns

    def use_copy(self, prepare: Callable[[], None] | None = None) -> None:
        """Copy the file to a temporary folder, and make all later connections to that copy.

        `prepare` is then called to change the copy. If the system clears the copy away, it is made
        and prepared again.
        """
        with self._copying:
            self._prepare_copy = prepare or self._prepare_copy
            if not self._intact_copy():
                self._make_copy()
            elif prepare:
                prepare()

    def note_write(self) -> None:
        """Have the file checkpointed when it is closed, or else when the program ends."""
        from indexer.store.engine import checkpoints

        if not self.is_read_only:
            self._has_written = True
            checkpoints.note_write(self._path)

    def checkpoint(self) -> None:
        """Move the changes from the write-ahead log into the file, if this object made any."""
        if self._has_written:
            from indexer.store.engine import checkpoints

            self._has_written = False
            checkpoints.checkpoint(self._path)

    def drop_copy(self) -> None:
        if self._copy_folder:
            self._copy_folder.remove()
            self._copy_folder = None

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

    def _intact_copy(self) -> Path | None:
        if not (self._copy_folder and self._copy_folder.exists()):
            return None
        copy = self._copy_folder.path / self._path.name
        return copy if copy.exists() else None

    def _make_copy(self) -> Path:
        from indexer.private_folder import PrivateFolder

        self.drop_copy()
        self._copy_folder = folder = PrivateFolder()
        copy = folder.path / self._path.name
        try:
            for suffix in ("", "-wal") if self._has_write_ahead_log() else ("",):
                shutil.copyfile(f"{self._path}{suffix}", f"{copy}{suffix}")
            if self._prepare_copy:
                self._prepare_copy()
        except OSError as error:
            folder.remove()
            raise StoreError(f"cannot copy the read-only {self._path}: {error.strerror}") from error
        except BaseException:
            folder.remove()
            raise
        return copy

    def _connect(self) -> sqlite3.Connection:
        with self._copying:
            copy = (self._intact_copy() or self._make_copy()) if self._copy_folder else None
        can_write = copy or not self.is_read_only
        # SQLite creates a write-ahead log even to read, unless the file is declared immutable.
        reading = "?mode=ro" if self._has_write_ahead_log() else "?immutable=1"
        connection = sqlite3.connect(
            (copy or self._path) if can_write else _uri(self._path) + reading,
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
                "as it is; choose another file"
            )

    def _has_write_ahead_log(self) -> bool:
        return os.path.exists(f"{self._path}-wal")


def _keep_interrupted_connection(context: ExceptionContext) -> None:
    """Have a transaction rolled back as usual when Ctrl-C or another signal interrupts it.

    SQLAlchemy would close the connection under its open cursor, and SQLite would keep its locks.
    """
    if isinstance(context.original_exception, KeyboardInterrupt | SystemExit):
        context.is_disconnect = False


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
