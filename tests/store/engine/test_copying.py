"""Copying a whole library, between any two engines."""

import os
import signal
import sqlite3
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import product
from pathlib import Path

import keep_schema
import psycopg
import pytest
from sqlalchemy import delete, insert, inspect, select, text, update
from sqlalchemy.engine.default import DefaultDialect

from fixtures.stored import analysis_of, store
from indexer import Library, StoreError, UsageError
from indexer.store import schema
from indexer.store.engine import bulk
from indexer.store.engine.database import Database
from indexer.store.schema.theme_index import (
    SEGMENT_CONTENTS,
    theme_codes,
    theme_quantisers,
    theme_segments,
)
from tests.store.engine.test_privileges import READING, SEQUENCES, WRITING, Site
from tests.store.test_released_schemas import restore

ENGINES = ["sqlite", "postgres"]
to_either_engine = pytest.mark.parametrize("destination", ENGINES, indirect=True)
in_every_direction = pytest.mark.parametrize(
    ("url", "destination"), list(product(ENGINES, ENGINES)), indirect=True
)
AWKWARD = "Déjà 夜明け 🎵 ¥‾ \\N \\. \t\r\n\x01\x10\x10\x10\x10\x14\x11 '%s\" "

KILLED_MIDWAY = """
import os, sys
from indexer import Library
from indexer.store.engine import bulk

def insert_or_die(connection, table, *arguments):
    if table.name == "sections":
        os.kill(os.getpid(), 9)
    insert(connection, table, *arguments)

insert, bulk.insert_tuples = bulk.insert_tuples, insert_or_die
Library(sys.argv[1]).copy(sys.argv[2])
"""


@pytest.fixture
def destination(request, tmp_path):
    if getattr(request, "param", "sqlite") == "postgres":
        with request.getfixturevalue("postgres").temporary_database() as address:
            yield address
    else:
        yield str(tmp_path / "copy.db")


@pytest.fixture
def filled(library, database, url):
    """A library with rows in every table."""
    keep_schema.fill(url)
    blobs = dict.fromkeys(SEGMENT_CONTENTS, bytes(range(256)))
    segment = {"layer": "a", "recordings": 1, "frames": 2, "digest": AWKWARD, **blobs}
    codes = {"audio_id": 1, "extractor": "none", "layer": "a", "codes": b"", "segment_id": 1}
    with database.write() as connection:
        connection.execute(insert(theme_quantisers).values(layer="a", recordings=1, data=b"\0"))
        connection.execute(insert(theme_segments).values(segment))
        connection.execute(insert(theme_codes).values(codes))
        connection.execute(update(schema.files).values(inode=-(2**63), warning=""))
        connection.execute(update(schema.sections).values(confidence=0.1 + 0.2, sung=False))
    return library


def all_rows(url):
    with closing(Database(url)) as database, database.read() as connection:
        tables = schema.whole_schema().sorted_tables
        return {table.name: set(connection.execute(select(table))) for table in tables}


def has_tables(url):
    with closing(Database(url)) as database, database.read() as connection:
        return bool(inspect(connection).get_table_names())


def before_inserting(monkeypatch, table_name, action):
    insert_tuples = bulk.insert_tuples

    def inserting(connection, table, *arguments):
        if table.name == table_name:
            monkeypatch.setattr(bulk, "insert_tuples", insert_tuples)
            action()
        insert_tuples(connection, table, *arguments)

    monkeypatch.setattr(bulk, "insert_tuples", inserting)


@in_every_direction
def test_every_row_of_one_moment_is_copied_while_another_writes(
    filled, url, destination, monkeypatch
):
    def write():
        with Library(url) as other:
            store(other._database, "/music/late.mp3", analysis_of("ABAB"))
            other.correct("deja", bpm=70)

    before = all_rows(url)
    assert all(before.values()), "give `filled` a row of each table"
    with ThreadPoolExecutor() as threads:
        monkeypatch.setattr("indexer.store.engine.checkpoints._WAIT_SECONDS", 0)
        before_inserting(monkeypatch, "audio", lambda: threads.submit(write).result())
        assert filled.copy(destination) == 1
    assert all_rows(destination) == before != all_rows(url)
    with Library(destination) as copy:
        assert [track.bpm for track in copy.ls("deja form:AABA")] == [192]


@in_every_direction
def test_no_id_is_given_out_twice(library, database, destination):
    for name in "abc":
        store(database, f"/m/{name}.mp3", analysis_of("AB"))
    with database.write() as connection:
        connection.execute(delete(schema.files).where(schema.files.c.id > 1))
        connection.execute(delete(schema.analyses))
        connection.execute(delete(schema.audio).where(schema.audio.c.id > 1))
    library.copy(destination)
    with Library(destination) as copy:
        store(copy._database, "/m/new.mp3", analysis_of("AB"))
    rows = all_rows(destination)
    newest = [max(row.id for row in rows[name]) for name in ("audio", "tracks", "analyses")]
    assert (newest, len(rows["files"])) == ([4, 4, 4], 2)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1", "EUC_JP"])
def test_text_survives_any_postgres_encoding(filled, url, postgres, destination, encoding):
    filled.copy(between := postgres.new_database(encoding))
    with Library(between) as copy:
        assert copy.ls("кино") == filled.ls() != []
        copy.copy(destination)
    assert all_rows(destination) == all_rows(url)


@to_either_engine
def test_nul_is_replaced_only_for_postgres_and_with_a_warning(
    library, database, destination, caplog
):
    store(database, "/m/a.mp3", analysis_of("AB", name=["a\0b", None]))
    library.copy(destination)
    is_postgres = "://" in destination
    names = {row.name for row in all_rows(destination)["sections"]}
    assert names == {"a\ufffdb" if is_postgres else "a\0b", None}
    assert ("1 value of sections.name" in caplog.text) == is_postgres


@in_every_direction
def test_memory_does_not_grow_with_the_library(library, database, destination):
    with database.write() as connection:
        rows = [(str(number), 1, bytes(500_000)) for number in range(64)]
        bulk.insert_tuples(connection, theme_quantisers, ["layer", "recordings", "data"], rows)
    Library(destination).close()  # an empty library is a valid destination
    tracemalloc.start()
    try:
        library.copy(destination)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 20_000_000
    assert len(all_rows(destination)["theme_quantisers"]) == 64


@to_either_engine
def test_a_library_with_data_is_refused_and_not_even_upgraded(library, destination, postgres):
    def state():
        return (
            postgres.dump(destination) if "://" in destination else Path(destination).read_bytes()
        )

    restore("0003", destination)
    before = state()
    with pytest.raises(StoreError, match="already holds data"):
        library.copy(destination)
    assert state() == before


def test_of_copies_at_once_one_to_each_destination_succeeds(filled, url, tmp_path):
    files = [tmp_path / name for name in ("one.db", "one.db", "two.db", "three.db")]
    with ThreadPoolExecutor(len(files)) as threads:
        copies = [threads.submit(filled.copy, file) for file in files]
    (refusal,) = filter(None, (copy.exception() for copy in copies))
    assert "already holds data" in str(refusal)
    assert all(all_rows(file) == all_rows(url) for file in files)


def test_another_file_is_refused_unchanged(library, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("not a database\n" * 20)
    with closing(sqlite3.connect(other := tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE items (id)")
    for file, reason in {notes: "not a database", other: "another program's"}.items():
        before = file.read_bytes()
        with pytest.raises(StoreError, match=reason):
            library.copy(file)
        assert file.read_bytes() == before
    with pytest.raises(UsageError, match="name the file"):
        library.copy("")


@pytest.mark.both_engines
def test_the_library_itself_is_refused_under_any_name(library, url, tmp_path):
    if "://" in url:
        names = [url, f"{url}&application_name=other"]
    else:
        os.symlink(url, tmp_path / "link.db")
        names = [f"sqlite:///{url}", tmp_path / "link.db", f"{url}-wal"]
    for name in names:
        with pytest.raises(StoreError, match="that is the library"):
            library.copy(name)


@to_either_engine
def test_a_killed_copy_leaves_no_tables_and_can_be_run_again(filled, url, destination):
    killed = subprocess.run([sys.executable, "-c", KILLED_MIDWAY, url, destination], check=False)
    assert (killed.returncode, has_tables(destination)) == (-signal.SIGKILL, False)
    filled.copy(destination)
    assert all_rows(destination) == all_rows(url)


@to_either_engine
def test_an_unreadable_source_is_named_and_leaves_nothing(filled, database, url, destination):
    with database.write() as connection:
        connection.execute(text("UPDATE sections SET name = CAST(x'ff' AS TEXT)"))
    with pytest.raises(StoreError, match=f"database {url}: .*UTF-8 column 'name'"):
        filled.copy(destination)
    assert not (has_tables(destination) if "://" in destination else os.path.exists(destination))


@pytest.mark.parametrize("destination", ["postgres"], indirect=True)
def test_a_value_that_postgres_refuses_leaves_nothing(filled, database, destination):
    with database.write() as connection:
        connection.execute(update(schema.tracks).values(year=2**40))
    with pytest.raises(StoreError, match=r"database postgresql://.*out of range"):
        filled.copy(destination)
    assert not has_tables(destination)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SystemExit])
def test_a_copy_that_is_stopped_inside_a_statement_leaves_no_file(
    filled, destination, tmp_path, monkeypatch, stop
):
    def stop_inside(dialect, cursor, *_):
        cursor.execute("SELECT * FROM sqlite_master")  # leaves the cursor open
        raise stop

    monkeypatch.setattr(DefaultDialect, "do_executemany", stop_inside)
    with pytest.raises(stop):
        filled.copy(destination)
    assert list(tmp_path.glob("copy.db*")) == []


def test_a_read_only_file_is_copied_unless_it_changes(
    tmp_path, destination, forbid_writing, monkeypatch
):
    def write():
        with closing(sqlite3.connect(file)) as owner, owner:
            owner.execute("UPDATE features SET data = zeroblob(100000)")

    file = keep_schema.fill(str(tmp_path / "shared.db"))
    forbid_writing()
    with Library(file) as library:
        before_inserting(monkeypatch, "theme_codes", write)
        with pytest.raises(StoreError, match="changed while it was being copied"):
            library.copy(destination)
        assert library.copy(destination) == 1


def test_roles_are_told_what_a_copy_needs(postgres, destination):
    def copy(source, target):
        with Library(source) as library:
            return library.copy(target)

    source, target = Site(postgres.new_database()), Site(postgres.new_database())
    source.add_track(source.owner)
    source.grant(READING)
    assert "GRANT SELECT ON SEQ" in source.mend(lambda: copy(source.url(source.user), destination))
    assert copy(source.url(source.user), destination) == 1
    target.ls(target.owner)
    target.grant(READING, WRITING, SEQUENCES)
    assert "GRANT UPDATE ON SEQ" in target.mend(lambda: copy(destination, target.url(target.user)))
    assert copy(destination, target.url(target.user)) == 1


def test_a_server_that_rounds_numbers_does_not_round_the_copy(postgres, destination):
    with psycopg.connect(url := postgres.new_database(), autocommit=True) as connection:
        connection.execute(f"ALTER DATABASE {connection.info.dbname} SET extra_float_digits = 0")
    with Library(url) as library:
        store(library._database, "/m/a.mp3", analysis_of("AB", confidence=0.1 + 0.2))
        library.copy(destination)
    assert [row.confidence for row in all_rows(destination)["analyses"]] == [0.1 + 0.2]


@pytest.mark.parametrize("destination", ["postgres"], indirect=True)
def test_the_command_never_shows_the_password(filled, songform, destination):
    secret = destination.replace("postgres@", "postgres:hunter2@")
    absent = secret.replace("/test", "/absent")
    results = [
        songform("db", "copy", each) for each in (secret, secret, absent, "password=hunter2")
    ]
    assert [result.exit_code for result in results] == [0, 1, 1, 2]
    assert results[0].stdout == "Copied the library, with 1 track.\n"
    assert not any("hunter2" in result.output for result in results)
