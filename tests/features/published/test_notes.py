"""Transcription for the melody method."""

import numpy as np
import pytest

from indexer.demo.synthesiser.instruments import BRASS, FLUTE, REED
from indexer.features.published.notes import SAMPLE_RATE, extract
from tests.analysis.performer import play

PITCHES = [45, 52, 60, 61, 72, 67, 84, 79]
SCORE = [([pitch], 0.5) for pitch in PITCHES]


@pytest.mark.parametrize("instrument", [FLUTE, REED, BRASS])
@pytest.mark.parametrize("detuning", [0.0, 0.4, -0.3])
def test_notes_are_transcribed_in_the_recordings_own_tuning(instrument, detuning):
    samples = play(SCORE, SAMPLE_RATE, instrument, semitones=detuning, unsteady=0)
    onsets, durations, pitches = extract(samples)["notes"].values
    assert pitches == pytest.approx(PITCHES, abs=0.15)
    assert onsets == pytest.approx(np.arange(8) / 4, abs=0.04)
    assert durations == pytest.approx(0.25, abs=0.05)


@pytest.mark.parametrize("order", [1, -1])
def test_the_channel_with_the_melody_is_chosen_over_a_louder_one(order):
    melody = play(SCORE, SAMPLE_RATE, FLUTE)
    noise = np.random.default_rng(0).normal(0, 0.3, len(melody)).astype(np.float32)
    pitches = extract(np.stack([melody, noise][::order]))["notes"].values[2]
    assert pitches.round().tolist() == PITCHES
