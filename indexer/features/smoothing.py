"""Moving averages. SciPy has them too, but takes as long to import as a song does to analyse."""

import numpy as np

from indexer.features.series import Array


def moving_mean(values: Array, size: int, *, axis: int = -1) -> Array:
    """Centred, with the values mirrored at either end, as `scipy.ndimage.uniform_filter1d` is."""
    # One more before the first, which every difference of totals then leaves out.
    padded = values.take(_mirrored(values.shape[axis], size // 2 + 1, (size - 1) // 2), axis=axis)
    totals = padded.cumsum(axis=axis, dtype=np.float64).swapaxes(axis, 0)
    means = (totals[size:] - totals[:-size]) / size
    return np.asarray(means.swapaxes(0, axis), values.dtype)


def moving_median(values: Array, size: int) -> Array:
    """Of one row, for an odd `size`, with the ends as in `moving_mean`."""
    padded = values.take(_mirrored(len(values), size // 2, size // 2))
    return np.sort(np.lib.stride_tricks.sliding_window_view(padded, size))[:, size // 2]


def _mirrored(length: int, before: int, after: int) -> Array:
    places = np.arange(-before, length + after) % (2 * length)
    return np.asarray(np.minimum(places, 2 * length - 1 - places))
