"""Chroma for the cens and chroma methods."""

import numpy as np
import pytest

from indexer.demo.synthesiser.instruments import Timbre
from indexer.features.published.pitch_bands import SAMPLE_RATE, chroma_energy
from tests.analysis.performer import tone

SINE = Timbre((1.0,))


@pytest.mark.parametrize("detuning", [0.0, 0.4, -0.4])
def test_a_chords_power_falls_in_its_pitch_classes_in_any_tuning(detuning):
    samples = tone(np.add([60, 76, 67], detuning), 2.0, SAMPLE_RATE, SINE)
    frame = chroma_energy(samples, rate=10.0)[:, 10]
    assert frame[[0, 4, 7]] == pytest.approx((samples**2).mean() / 3, rel=0.05)
