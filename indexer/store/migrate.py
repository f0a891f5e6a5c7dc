"""Creating and upgrading the schema. Alembic is imported only when there is work for it."""

import logging
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from indexer.store.database import Database, StoreError

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the migrations inside the package; a checkout has them beside it.
_PACKAGED = _PACKAGE / "migrations"
MIGRATIONS = _PACKAGED if _PACKAGED.is_dir() else _PACKAGE.parent / "migrations"
_log = logging.getLogger(__name__)


def revisions() -> list[str]:
    """Oldest first. Each migration is a file `NNNN_name.py` whose revision is `NNNN`."""
    return sorted(path.name[:4] for path in MIGRATIONS.glob("versions/[0-9]*.py"))


def upgrade(database: Database) -> str:
    """Bring the database to the newest revision, and return that."""
    newest = revisions()[-1]
    with database.read() as connection:
        if _known_revision(database, connection) == newest:
            return newest
    with database.alter() as connection:
        current = _known_revision(database, connection)  # another process may have been first
        if current != newest:
            if current and database.file:
                _log.warning("kept a backup at %s", _back_up(database.file, current))
            _run_migrations(connection)
            if current:
                _log.warning("upgraded %s from schema %s to %s", database.name, current, newest)
    return newest


def _known_revision(database: Database, connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if revision is not None and revision not in revisions():
        raise StoreError(
            f"database {database.name} has schema {revision}, from a newer songform or another "
            f"program; this songform knows schemas up to {revisions()[-1]}. Upgrade songform"
        )
    return revision


def _back_up(file: Path, revision: str) -> Path:
    names = (f"{file.name}.{revision}{f'-{n}' if n else ''}.bak" for n in count())
    backup = next(path for path in map(file.with_name, names) if not path.exists())
    partial = backup.with_suffix(".part")
    try:
        with closing(sqlite3.connect(file)) as source, closing(sqlite3.connect(partial)) as copy:
            source.backup(copy)
    except sqlite3.Error as error:
        partial.unlink(missing_ok=True)
        raise StoreError(f"cannot back up {file}, so it was not upgraded: {error}") from error
    return partial.rename(backup)


def _run_migrations(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
