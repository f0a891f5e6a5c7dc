"""Versions that keep the tune and little else."""

from pathlib import Path

import pytest

from indexer.themes.context import with_context
from indexer.themes.cutoff import cutoff
from indexer.themes.passage import Passage, queries_of
from indexer.themes.query import Match
from tests.themes.songs import REED, band, places, write

PASSAGES = range(1, 7)


@pytest.fixture
def reharmonised(music, index):
    write(music / "original.wav", *map(band, PASSAGES))
    write(music / "cover.wav", *(band(n, 2, 1.25, timbre=REED, chords=20 + n) for n in PASSAGES))
    write(music / "stranger.wav", *map(band, range(11, 17)))
    index(music)


def test_a_cover_with_other_chords_is_found_by_its_tune(library, reharmonised):
    hits = library.theme("original", start=8, end=16)
    assert places(hits) == [("original", 8), ("cover", 6)]
    (version,) = library.versions("original")
    assert (Path(version.path).stem, version.transposition) == ("cover", 2)
    assert version.tempo == pytest.approx(1.25, abs=0.05)


@pytest.mark.parametrize("is_a_clip", [False, True])
def test_a_weak_match_is_raised_only_where_the_music_around_it_matches_too(
    library, database, reharmonised, tmp_path, is_a_clip
):
    original, cover, stranger = (
        queries_of(database, Passage(name, 16, 24))[0].audio_id
        for name in ("original", "cover", "stranger")
    )
    clip = Passage(write(tmp_path / "clip.wav", band(3, key=-1)))
    query = queries_of(database, clip if is_a_clip else Passage("original", 16, 24))[0]
    weak = [Match(12, 20, id_, key, 1, 0.4) for id_ in (cover, stranger) for key in range(6)]
    source = Match(16, 24, original, int(is_a_clip), 1, 0.9)
    raised = with_context(database, query, [source, *weak], cutoff=0.5)
    occurrences = [(match.audio_id, match.key) for match in raised if match.score >= 0.5]
    assert occurrences == [(original, is_a_clip), (cover, 2 + is_a_clip)]


def test_a_large_library_asks_more_of_an_occurrence(database, reharmonised):
    query = queries_of(database, Passage("original", 16, 24))[0]
    small, usual, large = (cutoff(query, [], recordings) for recordings in (3, 900, 100_000))
    assert small == usual < large
