import numpy as np
import pytest

from indexer.demo.synthesiser.instruments import FLUTE
from indexer.demo.synthesiser.oscillator import KICK, SNARE
from indexer.demo.synthesiser.room import in_a_room
from indexer.demo.synthesiser.synth import Note, play
from indexer.demo.synthesiser.voice import Voice
from synthesis import forms
from synthesis.effects import with_hiss
from synthesis.perform import perform
from synthesis.random_instruments import synthesise

RATE = 16000


def test_a_seed_gives_the_sound_on_which_the_weights_were_fitted():
    rng = np.random.default_rng(5)
    performance = perform(rng, forms.standard(rng))
    samples = synthesise(rng, performance.notes, 10.0)
    assert (len(performance.notes), performance.sections[-1].end) == (610, pytest.approx(57.368956))
    assert samples[10_000::25_000] == pytest.approx(
        [-0.2379, -0.2068, 0.001, -0.2336, -0.0882], abs=1e-3
    )


def test_the_beats_are_where_the_drums_fall_and_sections_open_on_downbeats():
    rng = np.random.default_rng(0)
    piece = forms.standard(rng)
    performance = perform(rng, forms.Piece(piece.idiom, piece.statements[:2], 2.0, ("drums",)))
    strokes = [n.start for n in performance.notes if n.pitch in (KICK, SNARE)]
    assert performance.beats == pytest.approx(strokes, abs=0.02)
    assert np.diff(performance.downbeats) == pytest.approx(2.0)
    assert {section.start for section in performance.sections} <= set(performance.downbeats)


@pytest.mark.parametrize("player", [FLUTE, Voice()])
def test_a_note_sounds_at_its_time_and_pitch(player):
    samples = play([Note(1.0, 1.0, 57, 0.5, "solo")], {"solo": player}, 3.0, RATE)
    before, during, after = np.split(samples, 3)
    assert not before.any()
    assert not after.any()
    correlation = np.correlate(during, during[:-120])
    assert RATE / (40 + correlation[40:].argmax()) == pytest.approx(220, rel=0.02)


def spectral_envelope(syllable, start, pitch):
    sound = Voice().sound(Note(start, 0.5, pitch, 1, "voice", syllable), RATE)
    return np.log((np.abs(np.fft.rfft(sound)[:1800]) ** 2).reshape(12, -1).sum(axis=1))


def test_a_syllable_is_known_by_its_sound_at_another_time_and_pitch():
    first, second = (
        np.array([spectral_envelope(syllable, *sung) for syllable in range(8)])
        for sung in ((0.0, 50), (9.0, 52))
    )
    distances = np.linalg.norm(first[:, None] - second, axis=2)
    assert distances.argmin(axis=1).tolist() == list(range(8))


def test_a_room_and_its_hiss_have_the_levels_asked_for():
    rng = np.random.default_rng(0)
    click = np.eye(1, 2 * RATE, dtype=np.float32)[0]
    response = in_a_room(rng, click, RATE, rt60=2.0, reverberation_db=6)
    first, second = (10 * np.log10((half[1:] ** 2).sum()) for half in np.split(response, 2))
    assert (first, first - second) == pytest.approx((6, 30), abs=1)
    hiss = with_hiss(rng, response, snr_db=20) - response
    assert hiss.std() == pytest.approx(response.std() / 10, rel=0.01)
