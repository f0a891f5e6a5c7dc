"""Reverberation, by convolution with decaying noise."""

import numpy as np
from numpy.random import Generator
from scipy.signal import oaconvolve

from indexer.demo.synthesiser.oscillator import times
from indexer.features.series import Samples

_TIME_CONSTANTS_IN_60_DB = 3 * np.log(10)


def in_a_room(
    rng: Generator, samples: Samples, rate: int, *, rt60: float, reverberation_db: float
) -> Samples:
    """The samples with reverberation that falls by 60 dB in `rt60` seconds.

    `reverberation_db` is the energy of the reverberation relative to that of the dry sound.
    """
    seconds = times(round(rt60 * rate), rate)
    tail = rng.standard_normal(len(seconds), np.float32)
    tail *= np.exp(-_TIME_CONSTANTS_IN_60_DB * seconds / rt60)
    return reverberated(samples, tail, 10 ** (reverberation_db / 20))


def reverberated(samples: Samples, tail: Samples, level: float) -> Samples:
    """The samples plus their convolution with `tail`, which is scaled to a norm of `level`."""
    response = tail * (level / np.linalg.norm(tail))
    response[0] = 1
    return np.asarray(oaconvolve(samples, response)[: len(samples)])
