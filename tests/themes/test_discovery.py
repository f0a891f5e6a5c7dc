import json
from pathlib import Path

import pytest

from fixtures.stored import analysis_of, store
from indexer.errors import SongformError
from tests.themes.songs import REED, band, places, write


def test_each_theme_is_listed_once_with_its_occurrences(library, songs):
    verse, chorus, bridge = library.themes("original")
    assert [theme.section.label for theme in (verse, chorus, bridge)] == ["A", "B", "C"]
    assert places(verse.occurrences) == [("original", 0), ("original", 16), ("cover", 8)]
    assert places(chorus.occurrences) == [("original", 8)]


def test_sections_that_sound_alike_are_one_theme_whatever_their_labels(library, music, index):
    write(music / "song.wav", band(1), band(2), band(1), band(2, key=2))
    index(music)
    assert [len(theme.occurrences) for theme in library.themes("song")] == [2, 2]


def test_the_themes_command_keeps_to_a_query_and_the_track_itself(songform, songs):
    result = songform("themes", "original", "--in", "stranger", "--json")
    verse = json.loads(result.stdout.splitlines()[0])
    assert (verse["section"], verse["start"], round(verse["end"])) == ("A", 0, 8)
    assert [Path(hit["path"]).stem for hit in verse["occurrences"]] == ["original"] * 2
    assert "+3 1.2" in songform("themes", "original").stdout


def test_versions_have_key_tempo_and_sections_and_a_quotation_is_none(
    library, songform, songs, index
):
    write(songs / "live.wav", *(band(seed, -2, 0.8, timbre=REED) for seed in (9, 1, 2, 1)))
    (songs / "copy.wav").write_bytes((songs / "original.wav").read_bytes())
    index(songs)
    copy, live = library.versions("original")
    assert (Path(copy.path).stem, copy.duplicate, copy.coverage) == ("copy", True, 1)
    assert (live.transposition, live.duplicate) == (-2, False)
    assert (live.tempo, live.coverage) == pytest.approx((0.8, 0.75), abs=0.03)
    assert [pair.section.label for pair in live.sections] == ["A", "B", "A"]
    assert [pair.other.start for pair in live.sections] == pytest.approx([10, 20, 30], abs=0.6)
    (line,) = songform("versions", "original", "--in", "live", "--json").stdout.splitlines()
    assert [pair["other"]["section"] for pair in json.loads(line)["sections"]] == ["B", "A", "C"]
    assert "75% found" in songform("versions", "original").stdout
    alone = songform("versions", "stranger")
    assert (alone.exit_code, alone.stdout) == (0, "")


@pytest.mark.parametrize("method", ["themes", "versions"])
def test_only_an_indexed_track_with_features_will_do(library, database, tmp_path, method):
    outside = write(tmp_path / "outside.wav", band(1))
    with pytest.raises(SongformError, match="scan it first"):
        getattr(library, method)(outside)
    store(database, outside, analysis_of("A", 8.0, method="cens"))
    with pytest.raises(SongformError, match="lacks the features"):
        getattr(library, method)(outside)
