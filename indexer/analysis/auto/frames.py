"""Array helpers over time. Arrays here are (frames, values), two frames a second."""

import numpy as np

from indexer.features.series import Array
from indexer.features.spectrum import FRAME_RATE

RATE = 2.0
FINE = round(FRAME_RATE / RATE)  # feature frames in one of ours


def fine_frames(values: Array) -> Array:
    """A stored series as (frames, values), scaled to mean 1 and padded to whole frames."""
    fine = values.T.astype(np.float32)
    return np.pad(fine / (fine.mean() or 1), ((0, -len(fine) % FINE), (0, 0)), mode="edge")


def pooled(fine: Array) -> Array:
    return np.asarray(fine.reshape(-1, FINE, fine.shape[1]).mean(axis=1))


def window_mean(values: Array, first: int, last: int) -> Array:
    """For each frame i, the mean of frames i + first up to i + last, as far as they exist."""
    totals = running_total(values)
    frames = np.arange(len(values))
    starts = np.clip(frames + first, 0, len(values) - 1)
    stops = np.clip(frames + last, starts + 1, len(values))
    return np.asarray((totals[stops] - totals[starts]) / (stops - starts)[:, None], np.float32)


def running_total(values: Array) -> Array:
    """Row i is the sum of the frames before i."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=totals[1:])
    return totals


def centred(values: Array) -> Array:
    return np.asarray(values - values.mean(axis=-1, keepdims=True))


def unit(values: Array, *, softness: float = 0.1) -> Array:
    """Rows of nearly unit length. A row far weaker than usual stays short: it is mostly noise."""
    lengths = np.linalg.norm(values, axis=-1, keepdims=True)
    return np.asarray(values / (np.hypot(lengths, softness * lengths.mean()) + 1e-6), np.float32)


def peaks(curve: Array, *, reach: int) -> Array:
    """Indices of the values that are highest within `reach` places either side."""
    padded = np.pad(curve, reach, constant_values=-np.inf)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)
    return np.flatnonzero(windows.argmax(axis=1) == reach)
