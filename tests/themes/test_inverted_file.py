"""The index of a large library, made to work on a small one."""

import os
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from sqlalchemy import delete, func, select, text

from fixtures.stored import analysis_of, record_of
from indexer import Library
from indexer.features.series import Features, Series
from indexer.store import catalog, recordings, theme_segments
from indexer.store.encoding import encode_features
from indexer.store.results import Result
from indexer.store.schema import files
from indexer.store.schema.theme_index import theme_codes, theme_quantisers
from indexer.themes import codebook, lookup, segments
from indexer.themes.chromagrams import Stream, chromagrams_of
from indexer.themes.index import Kind, layer_name, update_index
from indexer.themes.melodies import tune_of_melody
from indexer.themes.patterns import patterns_of
from indexer.themes.query import Query, query_of_tune
from indexer.themes.shortlist import shortlist

LAYER = layer_name(Kind.HARMONY, 5)
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(segments, "MOST_WITHOUT_INDEX", 10)
    monkeypatch.setattr(segments, "MOST_PENDING", 2)
    monkeypatch.setattr(segments, "_SEGMENT_FRAMES", 900)
    for kind, effort in lookup._EFFORTS.items():
        monkeypatch.setitem(lookup._EFFORTS, kind, effort._replace(fewest=1, most=1))
    monkeypatch.setattr(lookup, "_MOST_PLACES_PER_RECORDING", 1)


def song(seed, key=0, tempo=1.0):
    """40 s of random triads under a random tune."""
    random, frames = np.random.default_rng(seed), np.arange(round(400 / tempo)) * tempo
    roots = random.integers(7, size=40)[(frames // 12).astype(int)]
    notes = random.integers(7, size=80)[(frames // 6).astype(int)]
    classes = (np.arange(12)[:, None] - key) % 12
    chroma = 100 * sum(classes == SCALE[(roots + third) % 7] for third in (0, 2, 4))
    series = {"chroma": chroma, "melody": 15 * (classes == SCALE[notes])}
    return Features(len(frames) / 10, {n: Series(v.astype("u1"), 10.0) for n, v in series.items()})


def add(database, songs):
    with database.write() as connection:
        for name, features in songs.items():
            record = record_of(f"/music/{name}.mp3", analysis_of("A", features.duration))
            (track,) = record.tracks
            recipe = track.result.recipe._replace(extractor="profile")
            result = Result(recipe, track.result.verdict, encode_features(features))
            track = replace(track, result=result)
            catalog.save_file(connection, replace(record, tracks=[track]))
    update_index(database)


@pytest.fixture
def strangers(database):
    """Audio 1 to 40 holds songs 1 to 40."""
    add(database, {f"song {seed}": song(seed) for seed in range(1, 41)})


def passage(features):
    return Query(chromagrams_of(features).between(10, 22), Stream.HARMONY)


def passed_on(database, features, among=None):
    return lookup.narrowed(database, passage(features), among, 0)


def layer_state(database):
    with database.read() as connection:
        return segments.LayerState.read(connection, LAYER)


def forget(database, first, last):
    with database.write() as connection:
        connection.execute(delete(files).where(files.c.id.between(first, last)))
        recordings.delete_unused(connection)
    update_index(database, is_pruned=True)


def count(database, table):
    with database.read() as connection:
        return connection.scalar(select(func.count()).select_from(table))


@pytest.mark.both_engines
def test_a_passage_or_a_tune_is_found_in_any_key_and_tempo(database, strangers):
    assert len(layer_state(database).current) == 4
    for seed, key, tempo in [(1, 0, 1), (17, 5, 0.75), (23, 11, 1.35), (36, 8, 1.1)]:
        played = passage(song(seed, key, tempo))
        for query in (played, query_of_tune(tune_of_melody(played.chroma))):
            assert lookup.narrowed(database, query, None, 0) == [seed]


@pytest.mark.parametrize("tempo", [0.38, 2.6])
def test_typed_notes_are_found_far_from_their_tempo(database, strangers, tempo):
    notes = chromagrams_of(song(17, 3, tempo)).between(5 / tempo, 14 / tempo)
    tune = replace(tune_of_melody(notes), is_sung=False, is_timed=False)
    assert shortlist(database, query_of_tune(tune), None)[0] == (17, 9)


@pytest.mark.both_engines
def test_a_tune_is_matched_with_every_recording_in_a_larger_library_than_a_passage(database):
    add(database, {f"song {seed}": song(seed) for seed in range(1, 21)})
    played = passage(song(17))
    assert lookup.narrowed(database, played, None, 0) == [17]
    assert lookup.narrowed(database, query_of_tune(tune_of_melody(played.chroma)), None, 0) is None


def test_all_versions_are_passed_on_in_segments_or_pending(library, database, strangers):
    lookup._EFFORTS[Kind.HARMONY] = lookup._EFFORTS[Kind.HARMONY]._replace(most=8)
    add(database, {f"cover {key}": song(5, key, 1.2) for key in (2, 3, 4)})
    add(database, {"cover 7": song(5, 7, 0.8)})
    assert layer_state(database).pending == [44]
    hits = library.theme("/music/song 5.mp3", start=10, end=25)
    assert {hit.transposition for hit in hits if "cover" in hit.path} == {2, 3, 4, -5}


def test_a_scope_is_searched_though_better_matches_lie_outside_it(database, strangers):
    add(database, {f"copy {key}": song(5, key, 1.3) for key in range(8)})
    assert passed_on(database, song(5, 0, 1.3), among=list(range(2, 30))) == [5]
    assert passed_on(database, song(5), among=[7, 8]) == [7, 8]


@pytest.mark.both_engines
def test_new_features_replace_the_old(database, strangers):
    add(database, {"song 5": song(99)})
    assert 5 in passed_on(database, song(99))
    add(database, {f"song {seed}": song(seed + 100) for seed in range(1, 10)})
    assert not layer_state(database).pending
    assert passed_on(database, song(105)) == [5]
    assert passed_on(database, song(5)) != [5]


@pytest.mark.both_engines
def test_pruned_recordings_leave_the_index(database, strangers):
    forget(database, 1, 15)
    assert sum(segment.recordings for segment in layer_state(database).current) == 25
    assert 16 in passed_on(database, song(16))
    forget(database, 16, 35)
    assert (count(database, theme_segments.theme_segments), count(database, theme_quantisers)) == (
        0,
        0,
    )
    assert passed_on(database, song(38)) is None


@pytest.mark.both_engines
def test_it_is_rebuilt_from_stored_features(database, strangers, monkeypatch):
    for table in (theme_quantisers, theme_codes):
        with database.write() as connection:
            connection.execute(delete(table))
        update_index(database)
        assert (layer_state(database).size, passed_on(database, song(9))[0]) == (40, 9)
    monkeypatch.setattr("indexer.themes.index._VERSION", 99)
    update_index(database)
    assert (count(database, theme_quantisers), passed_on(database, song(9))[0]) == (2, 9)


def test_prune_itself_updates_the_index(library, database, strangers):
    with database.write() as connection:
        catalog.add_root(connection, b"/music")
    assert len(library.prune("/music").paths) == 40
    assert count(database, theme_quantisers) == 0


def test_segments_are_kept_from_the_second_search_until_they_change(database, strangers):
    def reads():
        with patch.object(theme_segments, "contents_of", wraps=theme_segments.contents_of) as read:
            return passed_on(database, song(140)), read.call_count

    assert [reads()[1] for _ in range(3)] == [4, 4, 0]
    # The last segment is made anew, and SQLite gives it the id of the old one.
    add(database, {f"song {seed}": song(seed + 100) for seed in range(34, 41)})
    assert reads() == ([40], 1)


def test_small_additions_share_a_segment_and_growth_refits(database, monkeypatch):
    monkeypatch.setattr(segments, "_GROWTH_BEFORE_REFITTING", 2)
    monkeypatch.setattr(segments, "_SEGMENT_FRAMES", 10_000)
    states = []
    for first in range(0, 24, 4):
        add(database, {f"song {seed}": song(seed) for seed in range(first, first + 4)})
        states.append((len(layer_state(database).current), layer_state(database).fitted_size))
    assert states == [(0, 0), (0, 0), (1, 12), (1, 12), (1, 12), (1, 24)]


def test_silent_and_tiny_recordings_are_indexed(database):
    silences = {n: {"chroma": Series(np.zeros((12, n), "u1"), 10.0)} for n in range(1, 13)}
    add(database, {n: Features(1.0, series) for n, series in silences.items()})
    assert len(passed_on(database, song(1))) == 1


@pytest.mark.parametrize("lacking", [theme_quantisers, theme_codes])
def test_a_read_only_library_is_searched_unchanged(database, strangers, monkeypatch, lacking):
    with database.write() as connection:
        connection.execute(delete(lacking))
    database.close()
    before = database.file.read_bytes()
    monkeypatch.setattr(os, "access", lambda *_: False)
    with Library(database.file) as library:
        hits = library.theme("/music/song 5.mp3", start=10, end=25, limit=5)
    assert len({hit.path for hit in hits}) > 1
    assert database.file.read_bytes() == before


def test_a_role_that_may_only_read_searches_without_the_inverted_file(postgres, caplog):
    with Library(url := postgres.new_database()) as library:
        add(library._database, {f"song {seed}": song(seed % 12) for seed in range(13)})
        with library._database.write() as connection:
            connection.execute(delete(theme_quantisers))
            connection.execute(text("CREATE ROLE listener LOGIN IN ROLE pg_read_all_data"))
    with Library(url.replace("postgres@", "listener@")) as library:
        hits = library.theme("/music/song 0.mp3", start=10, end=25)
    assert "/music/song 12.mp3" in [hit.path for hit in hits]
    assert "slow until its index can be written" in caplog.text


def test_a_place_costs_what_the_search_of_a_whole_track_gives():
    frames = chromagrams_of(song(1, key=3)).downsampled(Stream.HARMONY, 5)
    (pattern,) = patterns_of(passage(song(1, tempo=1.2)), 5, 31)
    codes, matcher = codebook.encode(frames), codebook.PlaceMatcher(pattern.costs)
    costs = matcher.costs(codes, np.array([38, 38, 70]), np.array([3, 4, 3]))
    score = 1 - costs[0] / (255 // 24 * 24)
    assert score == pytest.approx(codebook.best_scores(pattern.costs, [codes])[0, 3])
    assert costs[0] < costs[1:].min() / 2
