"""Databases as earlier releases left them, which scripts/keep_schema.py wrote."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, select, text

from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.store import corrections
from indexer.store.engine.database import Database
from indexer.store.schema import whole_schema
from indexer.store.schema.theme_index import theme_codes
from indexer.text import fold

FOLDER = Path(__file__).parent / "schemas"


def restore(revision, url):
    if "://" in url:
        with psycopg.connect(url) as connection:
            connection.execute((FOLDER / f"{revision}.postgres.sql").read_text("utf-8"))
    else:
        with closing(sqlite3.connect(url)) as connection:
            connection.executescript((FOLDER / f"{revision}.sqlite.sql").read_text("utf-8"))


def rows(database, tables):
    """All but the search keys, which are derived from the tags and so may be rewritten."""
    kept = {t.name: [column for column in t.c if "_key" not in column.name] for t in tables}
    with database.read() as connection:
        return {name: set(connection.execute(select(*columns))) for name, columns in kept.items()}


@pytest.mark.both_engines
@pytest.mark.parametrize("revision", sorted({path.name[:4] for path in FOLDER.glob("*.sql")}))
def test_a_released_schema_upgrades_whole(url, revision):
    restore(revision, url)
    with closing(Database(url)) as old, old.read() as connection:
        (released := MetaData()).reflect(connection)
        tables = [table for table in released.sorted_tables if table.name != "alembic_version"]
        before = rows(old, tables)
    with Library(url) as library:
        assert rows(library._database, tables) == before
        with library._database.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), whole_schema()) == []
        ((track, analysis),) = library.show("deja form:AABA has:bridge")
        assert (track.tags.artist, len(analysis.clusters[0].occurrences)) == ("Кино", 3)
        assert library.ls("form:verse-bridge") == [track]
        if revision >= "0003":
            with library._database.read() as connection:
                head = corrections.history(connection, 1).corrections[0].sections[0]
            ((_, heard),) = library.show(method="auto")
            expected = (None, None, ()) if revision == "0003" else ("Head", 96, (0, 0.625))
            assert (head.name, heard.bpm, heard.beats[:2]) == expected
        store(library._database, "/music/new.mp3", analysis_of("AB"))
        assert len(library.ls()) == 2


@pytest.mark.both_engines
def test_an_upgraded_library_is_searched_without_punctuation(url):
    restore("0003", url)
    title, name = "Can’t Buy (Sgt. Pepper‐Mix)", "r.e.m./a_b.flac"
    keys = {"title": title, "key": fold(title), "text": f"{fold(title)}\nкино\n{name}"}
    with closing(Database(url)) as old, old.write() as connection:
        update = "UPDATE tracks SET title = :title, title_key = :key, text_key = :text"
        connection.execute(text(update), keys)
    with Library(url) as library:
        for term in ("cant buy", "title:sgt pepper", "pepper-mix", "rem", "a b", "r.e.m./a_b"):
            assert len(library.ls([term])) == 1, term


@pytest.mark.both_engines
def test_an_upgrade_keeps_the_theme_codes_which_still_go_with_their_features(url):
    restore("0004", url)
    with closing(Database(url)) as old, old.write() as connection:
        copying = "INSERT INTO theme_codes SELECT audio_id, extractor, 'layer', data FROM features"
        connection.execute(text(copying))
    with Library(url) as library, library._database.write() as connection:
        ((codes, segment_id),) = connection.execute(select(*theme_codes.c["codes", "segment_id"]))
        assert (codes[:4], segment_id) == (b"SFF1", None)
        connection.execute(text("DELETE FROM features"))
        assert not connection.execute(select(theme_codes)).all()


def test_a_read_only_library_of_an_earlier_release_is_queried_unchanged(tmp_path, monkeypatch):
    restore("0003", str(file := tmp_path / "old.db"))
    before = file.read_bytes()
    monkeypatch.setattr("os.access", lambda _, mode: mode != os.W_OK)
    with Library(file) as library:
        assert [track.form for track in library.ls("deja")] == ["AABA"]
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], before)
