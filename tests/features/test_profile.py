import numpy as np
import pytest

from indexer.features import activations
from indexer.features.profile import extract_profile
from indexer.features.spectrum import SAMPLE_RATE, frequency_of

TIME = np.arange(8 * SAMPLE_RATE) / SAMPLE_RATE


def chord(*pitches):
    partials = np.outer(frequency_of(np.array(pitches)), [1, 2, 3]).ravel()
    strengths = np.tile([1, 0.5, 0.3], len(pitches))
    return (0.1 * strengths @ np.sin(2 * np.pi * partials[:, None] * TIME)).astype(np.float32)


@pytest.mark.parametrize("detuning", [0, 0.4, -0.4])
def test_chroma_names_the_chord_and_bass_its_lowest_note(detuning):
    features = extract_profile(chord(*np.array([38, 62, 66, 69]) + detuning))
    assert set(np.argsort(features["chroma"].values.mean(axis=1))[-3:]) == {2, 6, 9}
    assert features["bass"].values.mean(axis=1).argmax() == 2


def test_features_start_where_the_sound_does():
    plain = extract_profile(chord(60, 64))
    later = extract_profile(np.r_[np.zeros(12345, np.float32), chord(60, 64)])
    assert later["chroma"].start - plain["chroma"].start == pytest.approx(12345 / SAMPLE_RATE)
    assert np.abs(later["chroma"].values[:, :70] - plain["chroma"].values[:, :70] * 1.0).max() <= 1


def test_activations_do_not_depend_on_where_the_blocks_meet(monkeypatch):
    samples = np.tile(chord(60, 67) * np.exp(-8 * (TIME % 0.5), dtype=np.float32), 5)
    whole = extract_profile(samples)
    monkeypatch.setattr(activations, "_BLOCK", 130)
    for name in ("beats", "voice"):
        in_blocks = extract_profile(samples)[name].values
        assert np.abs(in_blocks - whole[name].values.astype(int)).mean() < 0.3
