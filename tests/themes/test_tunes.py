import numpy as np
import pytest

from indexer.errors import UsageError
from indexer.features.profile import extract_profile
from indexer.themes.chromagrams import Stream
from indexer.themes.notes import queries_of_notes
from tests.themes.songs import band, tune


def pitch_classes(text):
    """Of each frame at the slower tempo, where the usual note has 6; -1 in a rest."""
    melody = queries_of_notes(text)[-1].chroma.frames[Stream.MELODY]
    return np.where(melody.any(axis=0), melody.argmax(axis=0), -1).tolist()


def test_notes_have_accidentals_lengths_and_rests():
    expected = np.repeat([7, 6, 10, -1, 11, 3], [6, 6, 3, 6, 6, 24]).tolist()
    assert pitch_classes("G f#4 bb:1/2 r | Cb, E♭:4") == expected


@pytest.mark.parametrize(
    "text", ["", "G G Eb", "G G G G", "G G G H", "G G G E:0", "G G G E:x", "G G G E:999"]
)
def test_notes_that_are_no_theme_are_refused(text):
    with pytest.raises(UsageError):
        queries_of_notes(text)


def test_the_stored_melody_follows_the_tune_over_chords_and_bass():
    melody = extract_profile(band(1).astype(np.float32))["melody"].values
    in_mid_note = melody[:, 2::5].argmax(axis=0)
    assert np.mean(in_mid_note == tune(1) % 12) >= 0.9
