import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text

from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.store import schema
from indexer.store.engine import migrate
from indexer.store.engine.database import StoreError

pytestmark = pytest.mark.both_engines

NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", {previous!r}

def upgrade():
    rebuild = "always" if op.get_bind().dialect.name == "sqlite" else "auto"
    with op.batch_alter_table("analyses", recreate=rebuild) as batch:
        batch.add_column(sa.Column("mood", sa.Text))
    {last_step}
"""


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Adds a migration, as a later release would."""

    def add(last_step=""):
        folder = shutil.copytree(migrate.MIGRATIONS, tmp_path / "migrations")
        source = NEXT_MIGRATION.format(previous=migrate.revisions()[-1], last_step=last_step)
        (folder / "versions/9000_next.py").write_text(source)
        monkeypatch.setattr(migrate, "MIGRATIONS", folder)

    return add


def has_mood(database):
    with database.read() as connection:
        return "mood" in [column["name"] for column in inspect(connection).get_columns("analyses")]


def test_the_migrations_give_the_schema(database):
    with database.read() as connection:
        migrated = MigrationContext.configure(connection)
        assert compare_metadata(migrated, schema.whole_schema()) == []


def test_an_older_database_upgrades_whole_after_a_backup(library, database, url, release, tmp_path):
    store(database, "/m/a.mp3", analysis_of("AABA", phrases="abab"))
    before = list(library.show())
    release()
    with Library(url) as upgraded:
        assert (list(upgraded.show()), has_mood(database)) == (before, True)
    if database.file:
        (backup,) = tmp_path.glob("library.db.*.bak")
        with Library(backup) as restored:
            assert list(restored.show()) == before


def test_a_failed_upgrade_changes_nothing(database, url, release):
    release('op.execute("SELECT nonsense FROM nowhere")')
    with pytest.raises(StoreError, match="nowhere"):
        Library(url)
    assert not has_mood(database)


def test_a_newer_database_is_refused_by_name(database, url):
    with database.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StoreError, match="schema 9999, from a newer songform"):
        Library(url)


def test_several_may_create_one_database_at_once(url):
    def count_tracks(_):
        with Library(url) as library:
            return library.status().tracks

    with ThreadPoolExecutor() as threads:
        assert list(threads.map(count_tracks, range(3))) == [0, 0, 0]
