"""Chroma energy normalised statistics (Müller and Kurth 2007, section 2)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.frames import unit_vectors
from indexer.features.level import audible, level_from_power
from indexer.features.published.pitch_bands import SAMPLE_RATE, chroma_energy, resample_chroma
from indexer.features.series import Array, Extractor, Features, Samples, Series

RATE = 10.0
ENERGY_SHARES = (0.05, 0.1, 0.2, 0.4)


def extract(samples: Samples) -> Features:
    """The paper's first stage: `chroma` (12, frames) quantised to 0..4, and `level`."""
    return _quantised(chroma_energy(samples, rate=RATE), len(samples) / SAMPLE_RATE)


def from_chroma(chroma: Array, rate: float, bass: Array | None = None) -> Features:
    """The features of `extract` from a caller's chroma magnitudes (12, frames) at `rate` Hz.

    `bass` is ignored.
    """
    energy = resample_chroma(chroma, rate, to_rate=RATE) ** 2
    return _quantised(energy, np.shape(chroma)[1] / rate)


def statistics(quantised: Array, *, window: int, centres: Array) -> Array:
    """The paper's second stage: unit CENS vectors of shape (centres, 12).

    Each is a Hann-weighted sum of `window` frames of `quantised` (12, frames), around one of the
    frames `centres`.
    """
    padded = np.pad(quantised.astype(np.float32), ((0, 0), (window // 2, window // 2)))
    weights = np.hanning(window + 2)[1:-1].astype(np.float32)
    smoothed = (sliding_window_view(padded, window, axis=1)[:, centres] @ weights).T
    return unit_vectors(smoothed, axis=1, floor=1e-9)


def _quantised(energy: Array, duration: float) -> Features:
    total = energy.sum(axis=0)
    level = level_from_power(total, RATE)
    shares = np.where(audible(level), energy / np.maximum(total, 1e-20), 1 / 12)
    chroma = Series(np.digitize(shares, ENERGY_SHARES).astype(np.uint8), RATE)
    return Features(duration, {"chroma": chroma, "level": level})


EXTRACTOR = Extractor("cens", 1, SAMPLE_RATE, extract)
