import pytest

from evaluation.datasets.midi import DRUM_CHANNEL, Note, from_notes
from indexer.errors import SongformError
from tests.themes.songs import OCCURRENCES, places, roots, tune


def line(pitches, seconds=0.5, channel=0):
    return [Note(i * seconds, (i + 1) * seconds, p, 90, channel) for i, p in enumerate(pitches)]


def test_a_midi_file_is_a_tune_a_motif_or_an_arrangement(library, songs, tmp_path):
    chords = [n for step in (0, 4, 7) for n in line(48 + (roots(1) + step) % 12, channel=1)]
    drums = line([80, 81, 86] * 10, 0.25, DRUM_CHANNEL)
    cases = [(line(tune(1)) + drums, 1), (line(tune(1), 0.2), 0.4), (line(tune(1)) + chords, 1)]
    for notes, tempo in cases:
        (path := tmp_path / "theme.mid").write_bytes(from_notes(notes))
        hits = library.theme(path)
        assert set(places(hits)) == OCCURRENCES
        original = next(hit for hit in hits if "original" in hit.path)
        assert (original.transposition, original.tempo) == (0, pytest.approx(tempo, rel=0.1))


def test_a_span_of_a_midi_file(library, songs, tmp_path):
    (path := tmp_path / "score").write_bytes(from_notes(line([*tune(1), *tune(7)])))
    assert places(library.theme(path, start=8)) == [("stranger", 8)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "cannot be read as MIDI"),
        (from_notes(line(tune(1)))[:40], "cannot be read as MIDI"),
        (from_notes(line([36, 38] * 8, channel=DRUM_CHANNEL)), "no pitched notes"),
        (from_notes(line([60, 62])), "at least 4 notes"),
        (from_notes(line([60, 62] * 8, 10)), "too long"),
    ],
)
def test_a_midi_file_that_is_no_theme_gets_a_clear_message(library, tmp_path, data, message):
    (path := tmp_path / "theme.mid").write_bytes(data)
    with pytest.raises(SongformError, match=message):
        library.theme(path)
