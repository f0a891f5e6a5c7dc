"""Smoothing, pooling and normalising sequences of frames.

SciPy has the moving averages too, but importing it takes as long as analysing a song.
"""

import numpy as np

from indexer.features.series import Array, Samples


def moving_mean(values: Array, size: int, *, axis: int = -1) -> Array:
    """The mean of the `size` values centred on each one, along `axis`.

    The values are mirrored at either end, as in `scipy.ndimage.uniform_filter1d`.
    """
    # One extra value goes in front, so that every window is a difference of two running totals.
    padded = values.take(_mirrored(values.shape[axis], size // 2 + 1, (size - 1) // 2), axis=axis)
    totals = padded.cumsum(axis=axis, dtype=np.float64).swapaxes(axis, 0)
    means = (totals[size:] - totals[:-size]) / size
    return np.asarray(means.swapaxes(0, axis), values.dtype)


def moving_median(values: Array, size: int) -> Array:
    """The median of the `size` values centred on each one of a 1-D array. `size` must be odd.

    The values are mirrored at either end.
    """
    padded = values.take(_mirrored(len(values), size // 2, size // 2))
    return np.sort(np.lib.stride_tricks.sliding_window_view(padded, size))[:, size // 2]


def pooled_sums(values: Array, size: int, *, axis: int) -> Array:
    """The sum of each run of `size` frames along `axis`. The last run may be shorter."""
    return np.add.reduceat(values, np.arange(0, values.shape[axis], size), axis=axis)


def frame_powers(samples: Samples, size: int) -> Array:
    """The mean square of each run of `size` samples. An incomplete last run is left out."""
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    return np.asarray(np.einsum("ij,ij->i", frames, frames) / size)


def unit_vectors(vectors: Array, *, axis: int, floor: float) -> Array:
    """Each vector along `axis` divided by its Euclidean length, or by `floor` if that is more."""
    lengths = np.linalg.norm(vectors, axis=axis, keepdims=True)
    return np.asarray(vectors / np.maximum(lengths, floor))


def odd(size: int) -> int:
    """`size`, or one more if it is even, so that a window of that size has a middle."""
    return size if size % 2 else size + 1


def _mirrored(length: int, before: int, after: int) -> Array:
    """Indices that extend an array of this `length` by mirroring it at both ends."""
    places = np.arange(-before, length + after) % (2 * length)
    return np.asarray(np.minimum(places, 2 * length - 1 - places))
