"""Databases that are not as songform would have made them."""

import os
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.store.engine.database import StoreError
from indexer.track import Tags


@pytest.fixture
def forbid_writing(monkeypatch):
    """Permissions would not stop root."""
    return lambda: monkeypatch.setattr("os.access", lambda _, mode: mode != os.W_OK)


@pytest.mark.parametrize(
    "script",
    [
        "CREATE TABLE items (id)",
        "CREATE TABLE tracks (id); CREATE TABLE alembic_version AS SELECT '0001' AS version_num",
    ],
)
def test_another_programs_file_is_left_as_it_is(tmp_path, script):
    with closing(sqlite3.connect(file := tmp_path / "other.db")) as connection:
        connection.executescript(script)
    before = file.read_bytes()
    with pytest.raises(StoreError, match="another program's"):
        Library(file)
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], before)


def test_a_read_only_library_is_queried_and_nothing_is_written(tmp_path, forbid_writing):
    with Library(file := tmp_path / "a?#%20.db") as library:
        store(library._database, "/m/a.mp3", analysis_of("AABA"))
    forbid_writing()
    with Library(file) as library:
        assert [analysis.form for _, analysis in library.show("form:AABA")] == ["AABA"]
        assert list(tmp_path.iterdir()) == [file]
        with pytest.raises(StoreError, match="read-only"):
            library.undo("a.mp3")


def test_a_reader_sees_what_is_still_in_the_log(database, url, tmp_path, forbid_writing):
    store(database, "/m/a.mp3", analysis_of("AB"))
    for suffix in ("", "-wal"):
        shutil.copy(url + suffix, tmp_path / f"snapshot.db{suffix}")
    forbid_writing()
    for file in (url, tmp_path / "snapshot.db"):
        with Library(file) as library:
            assert len(library.ls()) == 1
    assert not Path(tmp_path / "snapshot.db-shm").exists()


def test_an_old_sqlite_is_explained(url, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    with pytest.raises(StoreError, match=r"SQLite 3\.31\.1, and songform needs 3\.35"):
        Library(url)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_postgres_holds_any_text_in_any_encoding(postgres, encoding):
    tags = {"title": "Déjà – 夜明け 🎵", "artist": "Кино", "composer": "Dvořák"}
    with Library(postgres.new_database(encoding)) as library:
        store(library._database, "/m/ж.mp3", analysis_of("AB", name=["A′", None]), **tags)
        ((track, analysis),) = library.show("deja КИН 夜明 dvorak title+")
        assert (track.tags, analysis.sections[0].name) == (Tags(**tags), "A′")
        assert library.ls("кит") == []


def test_more_threads_than_connections_wait_their_turn(postgres):
    with Library(postgres.new_database()) as library:
        assert library._database._engine.pool.timeout() is None
        start = threading.Barrier(40)

        def count(_):
            start.wait()
            return len(library.ls())

        with ThreadPoolExecutor(40) as threads:
            assert list(threads.map(count, range(40))) == [0] * 40
