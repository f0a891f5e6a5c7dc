"""Copying a whole library into another database, of either engine."""

import logging
import os
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, exists, func, inspect, select, text

from indexer.errors import UsageError
from indexer.store.engine import bulk, migrate, sequences
from indexer.store.engine.database import Database, StoreError
from indexer.store.engine.location import Location
from indexer.store.schema import analyses, tracks, whole_schema
from indexer.text import counted

Rows = list[tuple[Any, ...]]

_BATCH_ROWS = 5000
_BATCH_BYTES = 4_000_000
_EMPTY_FILE_BYTES = 4096  # a SQLite file without tables has one page
_ACTIVITY = "copying the library"
# A server's own settings could round the numbers, or cut off a long copy.
_POSTGRES_SETTINGS = (
    "extra_float_digits = 3",
    "statement_timeout = 0",
    "idle_in_transaction_session_timeout = 0",
)
# Different URLs can lead to the same tables.
_POSTGRES_IDENTITY = """
SELECT pg_postmaster_start_time(), current_database(), CAST(to_regclass('alembic_version') AS oid)
"""
_log = logging.getLogger(__name__)


def copy_library(source: Database, location: Location) -> int:
    """Copy one snapshot of `source` into the database at `location`, and count its analysed tracks.

    The destination gets its tables and rows in one transaction, so it gets all of them or none.
    """
    if not location:  # which would stand for the default library
        raise UsageError("name the file or the Postgres URL to copy the library to")
    with closing(Database(location, read_only=True)) as inspected:
        if _is_same(source, inspected):
            raise StoreError(f"cannot copy the library to {inspected.name}: that is the library")
        new_file = inspected.file if inspected.file and not inspected.file.exists() else None
        revision = None
        if not new_file:
            with inspected.read() as connection:
                revision = _check_is_empty(inspected, connection)
    try:
        with closing(Database(location)) as target:
            return _copy(source, target, has_tables=revision == migrate.revisions()[-1])
    except BaseException:
        if new_file:
            _remove_if_unused(new_file)
        raise


def _is_same(source: Database, target: Database) -> bool:
    if source.file and target.file:
        own_files = (os.path.realpath(source.file) + suffix for suffix in ("", "-wal", "-shm"))
        return any(_is_same_file(file, target.file) for file in own_files)
    if source.file or target.file:
        return False
    return _postgres_identity(source) == _postgres_identity(target)


def _is_same_file(real_path: str, other: Path) -> bool:
    try:
        return other.samefile(real_path)
    except OSError:
        return os.path.realpath(other) == real_path


def _postgres_identity(database: Database) -> tuple[Any, ...]:
    with database.read() as connection:
        return tuple(connection.execute(text(_POSTGRES_IDENTITY)).one())


def _check_is_empty(target: Database, connection: Connection) -> str | None:
    """Refuse a database that has rows in any table of a library, and return its revision."""
    revision, inspector = migrate.known_revision(target, connection), inspect(connection)
    for table in whole_schema().sorted_tables:
        if inspector.has_table(table.name) and connection.scalar(
            select(exists().select_from(table))
        ):
            raise StoreError(
                f"database {target.name} already holds data, in the table {table.name}, and was "
                "left as it is; copy to a new file or an empty database"
            )
    return revision


def _remove_if_unused(file: Path) -> None:
    """Delete the empty file of a failed copy, unless another process has opened or filled it."""
    file = Path(os.path.realpath(file))
    with suppress(OSError):
        if file.stat().st_size <= _EMPTY_FILE_BYTES and not os.path.exists(f"{file}-wal"):
            file.unlink()


def _copy(source: Database, target: Database, *, has_tables: bool) -> int:
    unlocked_stamp = source.sqlite.stamp() if source.sqlite and source.sqlite.is_unlocked else None
    with source.read() as reading:
        _configure(reading)
        migrate.known_revision(source, reading)  # a newer songform may have added tables
        last_ids = {t: sequences.last_id(reading, t) for t in sequences.numbered_tables()}
        with _writing(target, has_tables=has_tables) as writing:
            _configure(writing)
            _check_is_empty(target, writing)  # again, as no other writer can run from here on
            migrate.run_migrations(writing)
            for table, last_id in last_ids.items():
                sequences.continue_after(writing, table, last_id)
            for table in whole_schema().sorted_tables:  # each after those that it refers to
                _copy_table(source, reading, writing, table)
            if source.sqlite and unlocked_stamp and source.sqlite.stamp() != unlocked_stamp:
                raise StoreError(
                    f"the read-only database {source.name} changed while it was being copied; "
                    "try again, or copy it as a user who may write to it"
                )
            is_analysed = tracks.c.audio_id.in_(select(analyses.c.audio_id))
            return writing.execute(select(func.count()).where(is_analysed)).scalar_one()


def _writing(target: Database, *, has_tables: bool) -> AbstractContextManager[Connection]:
    """Choose the transaction whose permission errors give the right advice on Postgres."""
    return target.write() if has_tables and not target.file else target.alter("creating the tables")


def _configure(connection: Connection) -> None:
    if connection.dialect.name != "sqlite":
        for setting in _POSTGRES_SETTINGS:
            connection.exec_driver_sql(f"SET LOCAL {setting}")


def _copy_table(source: Database, reading: Connection, writing: Connection, table: Table) -> None:
    names, altered = table.columns.keys(), Counter[str]()
    must_replace_nul = reading.dialect.name == "sqlite" and writing.dialect.name != "sqlite"
    with closing(_read_batches(source, reading, table)) as batches:
        for batch in batches:
            rows = _without_nul(batch, names, altered) if must_replace_nul else batch
            bulk.insert_tuples(writing, table, names, rows)
    for name, values in altered.items():
        _log.warning(
            "Postgres cannot store the character NUL, so the copy has U+FFFD for it in %s of %s",
            counted(values, "value"),
            f"{table.name}.{name}",
        )


def _read_batches(
    source: Database, reading: Connection, table: Table
) -> Generator[Rows, None, None]:
    # Without this, the destination's transaction would report an error as its own.
    with source.explaining_errors("read", _ACTIVITY), bulk.streamed_rows(reading, table) as rows:
        yield from _batches(rows)


def _batches(rows: Iterable[tuple[Any, ...]]) -> Iterator[Rows]:
    """Group rows by size as well as by number, as one row can hold many megabytes."""
    batch: Rows = []
    size = 0
    for row in rows:
        batch.append(row)
        size += sum(len(value) for value in row if isinstance(value, (str, bytes)))
        if size >= _BATCH_BYTES or len(batch) >= _BATCH_ROWS:
            yield batch
            batch, size = [], 0
    yield batch


def _without_nul(rows: Rows, names: list[str], altered: Counter[str]) -> Rows:
    """Replace NUL in text, and count the values that had it in `altered`, by column name."""

    def storable(name: str, value: Any) -> Any:
        if isinstance(value, str) and "\0" in value:
            altered[name] += 1
            return value.replace("\0", "\N{REPLACEMENT CHARACTER}")
        return value

    return [tuple(map(storable, names, row)) for row in rows]
