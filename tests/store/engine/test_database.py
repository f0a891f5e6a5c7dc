"""Databases that are not as songform would have made them."""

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
from tests.store.test_released_schemas import restore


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


def test_a_read_only_file_is_not_said_to_be_upgraded(url, songform, forbid_writing):
    restore("0003", url)
    before = Path(url).read_bytes()
    forbid_writing()
    result = songform("db", "upgrade")
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"{url} cannot be upgraded from schema 0003 to " in result.stderr
    with Library(url) as library:
        with pytest.raises(StoreError, match="it is read-only"):
            library.upgrade()
        assert [track.form for track in library.ls("deja")] == ["AABA"]
    assert Path(url).read_bytes() == before


def test_a_current_read_only_file_needs_no_upgrade(url, forbid_writing):
    with Library(url) as library:
        revision = library.upgrade()
    forbid_writing()
    with Library(url) as library:
        assert library.upgrade() == revision


def test_a_temporary_copy_that_is_cleared_away_is_made_again_elsewhere(
    url, tmp_path, forbid_writing, monkeypatch
):
    restore("0003", url)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    forbid_writing()
    with Library(url) as library:
        (folder,) = tmp_path.glob("songform-*")
        shutil.rmtree(folder)
        folder.mkdir()
        (planted := folder / Path(url).name).write_text("theirs")
        assert [track.form for track in library.ls("deja")] == ["AABA"]
        (copy,) = set(tmp_path.glob("songform-*/*.db")) - {planted}
        copy.unlink()
        assert [track.form for track in library.ls("deja")] == ["AABA"]
    assert (list(tmp_path.glob("songform-*/*")), planted.read_text()) == ([planted], "theirs")
