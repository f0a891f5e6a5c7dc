"""Pitch glides, background noise and random rooms, for tests, evaluation and training."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from indexer.demo.synthesiser.oscillator import oscillate, times
from indexer.demo.synthesiser.room import reverberated
from indexer.features.series import Array, Samples


def glide(pitches: Array, partials: ArrayLike, rate: int) -> Samples:
    """One unbroken tone that follows a MIDI pitch for each sample."""
    highest = float(pitches.max())
    return oscillate(highest, pitches - highest, partials, rate)


def with_hiss(rng: Generator, samples: Samples, *, snr_db: float) -> Samples:
    """The samples with low-passed noise added, `snr_db` decibels below their level."""
    hiss = _hiss(rng, len(samples))
    return np.asarray(samples + hiss * samples.std() / hiss.std() / 10 ** (snr_db / 20), np.float32)


def in_a_random_room(rng: Generator, samples: Samples, rate: int) -> Samples:
    """The samples with random reverberation, and half the time hiss, scaled to a peak of 0.9."""
    tail = rng.standard_normal(rate, np.float32)
    tail *= np.exp(-times(rate, rate) / rng.uniform(0.05, 0.3))
    wet = reverberated(samples, tail, rng.uniform(0.05, 0.9))
    if rng.random() < 0.5:
        wet += _hiss(rng, len(wet)) * wet.std() * 10 ** rng.uniform(-2.5, -0.5)
    return np.asarray(0.9 * wet / np.abs(wet).max(), np.float32)


def _hiss(rng: Generator, count: int) -> Samples:
    return np.asarray(lfilter([0.3], [1, -0.9], rng.standard_normal(count, np.float32)))
