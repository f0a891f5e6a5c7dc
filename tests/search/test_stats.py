import json

import pytest

from fixtures.stored import analysis_of, store
from indexer.errors import UsageError

pytestmark = pytest.mark.both_engines


@pytest.fixture
def filled(library, database):
    def song(intro):
        roles = ["intro", "verse", "chorus", "verse", "chorus"]
        return analysis_of("CABAB", [intro, 20, 10, 20, 10], role=roles)

    store(database, "/m/a.mp3", song(4), year=1961, genre="Rock; Pop", artist="$a^{$")
    store(database, "/m/b.mp3", song(6), year=1969, genre="rock")
    store(database, "/m/c.mp3", song(50), year=1965, genre="Rock")
    store(database, "/m/d.mp3", analysis_of("AAA"), year=1960)
    store(database, "/m/e.mp3", analysis_of("AAA"), year=1955)
    store(database, "/m/f.mp3", analysis_of("A"))
    return library


def test_shares_and_medians_by_decade(filled, songform):
    lines = songform("stats", "--by", "decade", "--json").stdout.splitlines()
    fifties, sixties, undated = map(json.loads, lines)
    assert sixties == {
        "by": "decade",
        "group": 1960,
        "tracks": 4,
        "forms": {"verse-chorus": 0.75, "strophic": 0.25},
        "intro_length": 6,
        "chorus_start": 26,
    }
    assert (fifties["chorus_start"], undated["group"], undated["forms"]) == (None, None, {})


def test_a_track_counts_under_each_of_its_genres(filled):
    counts = [(group.group, group.tracks) for group in filled.stats(by="genre")]
    assert counts == [("Rock", 3), ("Pop", 1), (None, 3)]
    with pytest.raises(UsageError, match="did you mean genre"):
        filled.stats(by="genres")


def test_the_table_is_of_the_matches(filled, songform):
    assert songform("stats", "year:1960..").stdout.splitlines() == [
        "tracks  intro  chorus at  verse-chorus  strophic",
        "     4   0:06       0:26           75%       25%  all",
    ]
    assert songform("stats", "nothing").exit_code == 1


def test_a_plot_replaces_only_an_earlier_plot(filled, songform, tmp_path):
    (tmp_path / "mine.svg").write_text("precious")
    for _ in range(2):
        result = songform("stats", "--by", "artist", "--plot", tmp_path / "mine.svg")
    assert "mine (2).svg" in result.stderr
    assert (tmp_path / "mine.svg").read_text() == "precious"
    assert "verse-chorus" in (tmp_path / "mine (2).svg").read_text()
    assert songform("stats", "--plot", tmp_path / "a.txt").exit_code == 2
