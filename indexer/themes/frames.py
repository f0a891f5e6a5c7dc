"""Pitch-class series made comparable. Arrays here have shape (..., 12, frames), first row C."""

import numpy as np

from indexer.features.series import Array

KEYS = 12
RATE = 10.0  # of the stored series; a `step` is a number of their frames


def normalised(values: Array, floor: float = 1e-6) -> Array:
    """Each frame centred and of length 1, or shorter if it was shorter than `floor`."""
    centred = values - values.mean(axis=-2, keepdims=True, dtype=np.float32)
    lengths = np.sqrt(np.einsum("...ij,...ij->...j", centred, centred))
    return np.asarray(centred / np.maximum(lengths, floor)[..., None, :], np.float32)


def pooled(frames: Array, step: int) -> Array:
    """The mean of every `step` frames. The last may be of fewer, and is then fainter."""
    count = -(-frames.shape[-1] // step)
    padded = np.zeros((12, count * step), np.float32)
    padded[:, : frames.shape[-1]] = frames
    return np.asarray(padded.reshape(-1, step) @ np.full(step, 1 / step, np.float32)).reshape(
        12, -1
    )


def running_mean(values: Array, reach: int) -> Array:
    """Along the last axis, of the values up to `reach` places away."""
    if reach >= values.shape[-1]:
        return np.asarray(values.mean(axis=-1, keepdims=True) + np.zeros_like(values))
    places = np.arange(values.shape[-1])
    first, last = np.maximum(0, places - reach), np.minimum(len(places), places + reach + 1)
    totals = np.zeros((*values.shape[:-1], len(places) + 1), np.float32)
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    sums = totals.take(last, axis=-1) - totals.take(first, axis=-1)
    return np.asarray(sums / (last - first).astype(np.float32))


def detrended(frames: Array, seconds: float, *, step: int = 1, share: float = 0.9) -> Array:
    """Less most of the mean of the `seconds` around: a shared key is no sign of a shared theme."""
    return frames - share * running_mean(frames, round(seconds / 2 * RATE / step))


def transposed_down(frames: Array, semitones: int) -> Array:
    return frames.take((np.arange(12) + semitones) % 12, axis=-2)
