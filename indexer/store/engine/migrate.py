"""Creating and upgrading the schema. Alembic is imported only when there is work for it."""

import logging
import threading
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from indexer.store.engine.database import Database, StoreError

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the migrations inside the package; a checkout has them beside it.
_PACKAGED = _PACKAGE / "migrations"
MIGRATIONS = _PACKAGED if _PACKAGED.is_dir() else _PACKAGE.parent / "migrations"
_migrating = threading.Lock()  # Alembic keeps the current connection in a global variable
_log = logging.getLogger(__name__)


def revisions() -> list[str]:
    """The schema revisions, oldest first. Each is the number of a migration `NNNN_name.py`."""
    return sorted(path.name[:4] for path in MIGRATIONS.glob("versions/[0-9]*.py"))


def prepare(database: Database) -> None:
    """Make the database ready for use: upgrade it, or a temporary copy if its file is read-only."""
    if not (database.sqlite and database.sqlite.is_read_only):
        upgrade(database)
    elif _revision(database) != revisions()[-1]:
        _log.warning("%s is read-only and out of date, so a temporary copy is used", database.name)
        database.sqlite.use_copy(prepare=lambda: _upgrade_copy(database))


def upgrade(database: Database) -> str:
    """Create the tables or upgrade them to the newest revision, and return that revision."""
    if database.sqlite and database.sqlite.is_read_only:
        # `database` may be reading an upgraded copy, which says nothing about the file.
        with closing(Database(database.file)) as original:
            return _upgrade(original)
    return _upgrade(database)


def _upgrade(database: Database) -> str:
    current, newest = _revision(database), revisions()[-1]
    if current == newest:
        return newest
    if database.sqlite and database.sqlite.is_read_only:
        change = f"upgraded from schema {current} to {newest}" if current else "given its tables"
        raise StoreError(
            f"database {database.name} cannot be {change}: it is read-only, or its folder is"
        )
    upgrading = f"upgrading the library from schema {current} to {newest}"
    with database.alter(upgrading if current else "creating the tables") as connection:
        current = known_revision(database, connection)  # another process may have upgraded it
        if current != newest:
            if current and database.sqlite:
                _log.warning("kept a backup at %s", database.sqlite.back_up(current))
            run_migrations(connection)
            if current:
                _log.warning("upgraded %s from schema %s to %s", database.name, current, newest)
    return newest


def _upgrade_copy(database: Database) -> None:
    with database.alter() as connection:
        known_revision(database, connection)
        run_migrations(connection)


def _revision(database: Database) -> str | None:
    with database.read() as connection:
        return known_revision(database, connection)


def known_revision(database: Database, connection: Connection) -> str | None:
    """The database's revision, or None if it has no tables. An unknown revision is an error."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if revision is not None and revision not in revisions():
        raise StoreError(
            f"database {database.name} has schema {revision}, from a newer songform or another "
            f"program; this songform knows schemas up to {revisions()[-1]}. Upgrade songform"
        )
    return revision


def run_migrations(connection: Connection) -> None:
    """Bring the schema to the newest revision, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _migrating:
        command.upgrade(config, "head")
