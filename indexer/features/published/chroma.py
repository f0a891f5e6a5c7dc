"""Chroma in frames of 0.25 s (Dannenberg and Hu 2002, section 4.1)."""

import numpy as np

from indexer.features.level import audible, level_from_power
from indexer.features.published.pitch_bands import SAMPLE_RATE, chroma_energy, resample_chroma
from indexer.features.series import Array, Extractor, Features, Samples, Series

RATE = 4.0
SPECTRA_PER_FRAME = 3


def extract(samples: Samples) -> Features:
    """`chroma` (12, frames), as magnitudes with each frame's peak at 255, and `level`."""
    energy = chroma_energy(samples, rate=RATE * SPECTRA_PER_FRAME)
    pooled = resample_chroma(energy, RATE * SPECTRA_PER_FRAME, to_rate=RATE)
    return _quantised(np.sqrt(pooled * energy.max()), len(samples) / SAMPLE_RATE)


def from_chroma(chroma: Array, rate: float, bass: Array | None = None) -> Features:
    """The features of `extract` from a caller's chroma (12, frames) at `rate` Hz.

    `bass` is ignored.
    """
    return _quantised(resample_chroma(chroma, rate, to_rate=RATE), np.shape(chroma)[1] / rate)


def _quantised(magnitudes: Array, duration: float) -> Features:
    level = level_from_power((magnitudes**2).sum(axis=0), RATE)
    scaled = 255 * magnitudes.astype(float) / np.maximum(magnitudes.max(axis=0), 1e-12)
    scaled[:, ~audible(level)] = 0
    chroma = Series(scaled.round().astype(np.uint8), RATE)
    return Features(duration, {"chroma": chroma, "level": level})


EXTRACTOR = Extractor("chroma", 1, SAMPLE_RATE, extract)
