"""A coarse loudness curve, from which the published methods tell music from silence."""

import numpy as np

from indexer.features.series import Array, Samples, Series

FLOOR_DB = -90
SILENCE_BELOW_LOUD_DB = 45
SILENCE_ABOVE_FLOOR_DB = 10


def level_from_power(power: Array, rate: float, start: float = 0.0) -> Series:
    """Whole decibels above FLOOR_DB, shape (1, frames), from mean-square power per frame."""
    decibels = 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10))) - FLOOR_DB
    return Series(np.round(np.minimum(decibels, 255)).astype(np.uint8)[None], rate, start)


def level_from_samples(samples: Samples, sample_rate: int) -> Series:
    """The level of consecutive tenths of a second."""
    hop = sample_rate // 10
    blocks = np.pad(samples, (0, hop - len(samples) % hop)).reshape(-1, hop)
    power = np.einsum("ij,ij->i", blocks, blocks) / hop
    return level_from_power(power, sample_rate / hop, hop / sample_rate / 2)


def audible(level: Series) -> Array:
    """Whether each frame is more than silence, judged against the track's loud passages."""
    decibels = level.values[0].astype(float)
    loud = np.percentile(decibels, 95)
    heard: Array = decibels > max(loud - SILENCE_BELOW_LOUD_DB, SILENCE_ABOVE_FLOOR_DB)
    return heard
