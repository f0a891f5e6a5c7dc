from pathlib import Path

import pytest
from sqlalchemy import delete, func, select, update

from fixtures.stored import analysis_of, store
from indexer.features.profile import PROFILE
from indexer.store import themes
from indexer.store.schema import features
from indexer.store.schema.theme_index import theme_codes
from indexer.themes import passage_search, shortlist
from indexer.themes.index import Kind
from tests.themes.songs import band, write


def found_in(library):
    return sorted({Path(hit.path).stem for hit in library.theme("original", section="A")})


def indexed_recordings(database):
    with database.read() as connection:
        return connection.scalar(select(func.count(theme_codes.c.audio_id.distinct())))


def test_the_store_names_the_default_extractor():
    assert PROFILE.name == themes.EXTRACTOR


@pytest.mark.both_engines
def test_the_index_follows_scans_moves_and_prunes(library, database, songs, index):
    assert found_in(library) == ["cover", "original"]
    write(songs / "stranger.wav", band(6), band(1, key=1))
    (songs / "cover.wav").rename(songs / "moved.wav")
    index(songs)
    assert found_in(library) == ["moved", "original", "stranger"]
    (songs / "moved.wav").unlink()
    library.prune()
    assert indexed_recordings(database) == 2
    assert found_in(library) == ["original", "stranger"]


@pytest.mark.both_engines
def test_the_index_is_rebuilt_from_the_database(library, database, songs, monkeypatch):
    before = library.theme("original", section="A")
    with database.write() as connection:
        connection.execute(delete(theme_codes))
    assert library.theme("original", section="A") == before
    monkeypatch.setattr("indexer.themes.index._VERSION", 99)
    assert library.theme("original", section="A") == before
    with database.read() as connection:
        assert all(name.endswith("v99") for name in connection.scalars(select(theme_codes.c.layer)))


@pytest.mark.both_engines
def test_tracks_without_the_features_are_counted_in_a_warning(library, database, songs, caplog):
    found_in(library)
    assert not caplog.text
    other = write(songs / "other.wav", band(1))
    store(database, other, analysis_of("A", 8.0, method="cens"))
    assert [Path(hit.path).stem for hit in library.theme("other", within="cover")] == ["cover"]
    assert "leaves out 1 track" in caplog.text


def test_damaged_features_spoil_only_their_own_track(library, database, songs, caplog):
    cover = library.ls("cover")[0]
    with database.write() as connection:
        audio_id = themes.audio_of_tracks(connection, [cover.id])[cover.id]
        connection.execute(update(features).filter_by(audio_id=audio_id).values(data=b"SFF1?"))
    assert found_in(library) == ["original"]
    assert "damaged" in caplog.text


@pytest.mark.both_engines
def test_an_empty_library_has_no_occurrences(library):
    assert library.theme(notes="G G G Eb:4", limit=3) == []


def test_the_stages_keep_every_version_and_the_search_goes_on_for_them(
    library, music, index, tmp_path, monkeypatch
):
    monkeypatch.setattr(shortlist, "_FEWEST_PASSING", {Kind.HARMONY: (20, 10), Kind.MELODY: (10,)})
    monkeypatch.setattr(passage_search, "_PAIRS_PER_ROUND", 4)
    for key in range(8):
        write(music / f"version {key}.wav", band(1, key), band(2, key))
    for seed in range(10, 40):
        write(music / f"stranger {seed}.wav", band(seed), band(seed + 1))
    write(music / "shorter than the query.wav", band(3)[:40000])
    index(music)
    hits = library.theme(write(tmp_path / "clip.wav", band(1), band(2)))
    assert sorted(Path(hit.path).stem for hit in hits) == [f"version {key}" for key in range(8)]
