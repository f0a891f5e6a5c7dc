import numpy as np
import pytest

from indexer.errors import UsageError
from indexer.features.networks import melody_network
from indexer.features.profile import extract_profile
from indexer.features.spectrum import pitch_spectrum
from indexer.themes.notes import query_of_text
from tests.themes.songs import band, tune


def test_notes_have_accidentals_lengths_and_rests():
    typed = query_of_text("G f#4 bb:1/2 r:2 | Cb, E♭:4").tune
    held_into_the_rest = 15
    expected = np.repeat([7, 6, 10, 11, 3], [20, 20, 10 + held_into_the_rest, 20, 80])
    assert typed.pitches.tolist() == pytest.approx(expected.tolist())
    assert (typed.pauses.argmax(), typed.pauses.sum()) == (65, pytest.approx(0.5))


@pytest.mark.parametrize(
    "text", ["", "G G Eb", "G G G G", "G G G H", "G G G E:0", "G G G E:x", "G G G E:999"]
)
def test_notes_that_are_no_theme_are_refused(text):
    with pytest.raises(UsageError):
        query_of_text(text)


def test_the_stored_melody_follows_the_tune_over_chords_and_bass():
    melody = extract_profile(band(1).astype(np.float32))["melody"].values
    in_mid_note = melody[:, 2::5].argmax(axis=0)
    assert np.mean(in_mid_note == tune(1) % 12) >= 0.9


def test_the_melody_does_not_depend_on_where_its_blocks_are_cut(monkeypatch):
    spectrum = pitch_spectrum(band(1).astype(np.float32)) / band(1).std()
    whole = melody_network.melody_salience(spectrum)
    monkeypatch.setattr(melody_network, "_BLOCK", 13)
    assert melody_network.melody_salience(spectrum) == pytest.approx(whole, abs=1e-4)
