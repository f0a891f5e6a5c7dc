"""A coarse loudness curve, from which the published methods tell music from silence."""

import numpy as np

from indexer.features.blocks import at_least
from indexer.features.frames import frame_powers
from indexer.features.series import Array, Samples, Series

FLOOR_DB = -90
SILENCE_BELOW_LOUD_DB = 45
SILENCE_ABOVE_FLOOR_DB = 10
_FRAMES_PER_BLOCK = 100


def level_from_power(power: Array, rate: float, start: float = 0.0) -> Series:
    """Whole decibels above FLOOR_DB, shape (1, frames), from mean-square power per frame."""
    decibels = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10))) - FLOOR_DB
    return Series(np.round(np.minimum(decibels, 255)).astype(np.uint8)[None], rate, start)


def level_from_samples(samples: Samples, sample_rate: int) -> Series:
    """The level of each tenth of a second, as `level_from_power` gives it.

    `samples` has shape (n,) or (channels, n). The loudest channel counts at each sample.
    """
    channels, hop = np.atleast_2d(samples), sample_rate // 10
    step = hop * _FRAMES_PER_BLOCK
    powers = []
    for first in range(0, channels.shape[1] + 1, step):
        block = np.maximum.reduce([np.abs(channel[first : first + step]) for channel in channels])
        padded = at_least(block, min(step, len(block) // hop * hop + hop))
        powers.append(frame_powers(padded, hop))
    return level_from_power(np.concatenate(powers), sample_rate / hop, hop / sample_rate / 2)


def audible(level: Series) -> Array:
    """Whether each frame is more than silence, judged against the track's loud passages."""
    decibels = level.values[0].astype(float)
    loud = np.percentile(decibels, 95)
    heard: Array = decibels > max(loud - SILENCE_BELOW_LOUD_DB, SILENCE_ABOVE_FLOOR_DB)
    return heard
