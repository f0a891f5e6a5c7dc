"""Reverberation and background noise."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter, oaconvolve

from indexer.demo.synthesiser.oscillator import times
from indexer.features.series import Samples

_TIME_CONSTANTS_IN_60_DB = 3 * np.log(10)


def in_a_room(
    rng: Generator, samples: Samples, rate: int, *, rt60: float, reverberation_db: float
) -> Samples:
    """With a tail that falls by 60 dB in `rt60` seconds, `reverberation_db` over the dry sound."""
    seconds = times(round(rt60 * rate), rate)
    tail = rng.standard_normal(len(seconds), np.float32)
    tail *= np.exp(-_TIME_CONSTANTS_IN_60_DB * seconds / rt60)
    return _reverberated(samples, tail, 10 ** (reverberation_db / 20))


def with_hiss(rng: Generator, samples: Samples, *, snr_db: float) -> Samples:
    hiss = _hiss(rng, len(samples))
    return np.asarray(samples + hiss * samples.std() / hiss.std() / 10 ** (snr_db / 20), np.float32)


def in_a_random_room(rng: Generator, samples: Samples, rate: int) -> Samples:
    """Perhaps with hiss, and with its peak just under full scale."""
    tail = rng.standard_normal(rate, np.float32)
    tail *= np.exp(-times(rate, rate) / rng.uniform(0.05, 0.3))
    wet = _reverberated(samples, tail, rng.uniform(0.05, 0.9))
    if rng.random() < 0.5:
        wet += _hiss(rng, len(wet)) * wet.std() * 10 ** rng.uniform(-2.5, -0.5)
    return np.asarray(0.9 * wet / np.abs(wet).max(), np.float32)


def _reverberated(samples: Samples, tail: Samples, level: float) -> Samples:
    response = tail * (level / np.linalg.norm(tail))
    response[0] = 1
    return np.asarray(oaconvolve(samples, response)[: len(samples)])


def _hiss(rng: Generator, count: int) -> Samples:
    return np.asarray(lfilter([0.3], [1, -0.9], rng.standard_normal(count, np.float32)))
