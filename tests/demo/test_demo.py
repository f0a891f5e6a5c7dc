from collections import defaultdict
from pathlib import Path

import pytest

from indexer.demo.band import arrange
from indexer.demo.notation import read_chords, read_melody
from indexer.demo.scores import PIECES

BY_TITLE = {piece.title: piece for piece in PIECES}


def test_a_lead_sheet_is_read_bar_by_bar():
    assert list(read_melody("C4:1.5 r:.5 Bb3:2 | F#4 r")) == [(0, 1.5, 60), (2, 2, 58), (4, 2, 66)]
    assert read_chords("Am | C7 G")[3:7] == [(9, 12, 16), *[(0, 4, 7, 10)] * 2, (7, 11, 14)]
    with pytest.raises(ValueError, match=r"3\.0 beats"):
        list(read_melody("C4 D4 E4"))


def test_the_pieces_have_the_bars_of_their_forms():
    def bars(title):
        return [len(read_chords(section.chords)) / 4 for section in BY_TITLE[title].sections]

    assert (bars("Standard"), bars("Blues"), bars("Rondo")) == ([8] * 4, [12] * 4, [8] * 5)


def test_a_chorus_repeats_its_words_and_a_verse_only_its_tune():
    words, tunes = defaultdict(list), defaultdict(list)
    for note in arrange(BY_TITLE["Anthem"]):
        if note.player == "voice":
            words[(note.start - 8) // 16].append(note.syllable)
            tunes[(note.start - 8) // 16].append(note.pitch)
    assert words[1] == words[3] == words[5] != []
    assert tunes[0] == tunes[2] != []
    assert not set(words[0]) & set(words[2])


def test_the_demo_shows_each_form_and_the_rondos_quotation_of_the_anthem(library, tmp_path):
    library.demo(tmp_path / "demo")
    for name, stem in {
        "verse-chorus": "anthem", "32-bar": "standard", "blues": "blues", "rondo": "rondo"
    }.items():  # fmt: skip
        assert [Path(track.path).stem for track in library.ls(f"form:{name}")] == [stem]
    hits = library.theme("anthem", start=24, end=40)
    found = sorted(
        (Path(hit.path).stem, round(hit.start / 4) * 4, hit.transposition) for hit in hits
    )
    assert found == [("anthem", 24, 0), ("anthem", 56, 0), ("anthem", 88, 2), ("rondo", 44, 3)]
