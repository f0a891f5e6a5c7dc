"""Array functions over time. Arrays have shape (frames, values).

A frame is half a second. A fine frame is a tenth of a second, as in the stored features. The
weights were fitted on exactly this arithmetic.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from indexer.features.series import Array
from indexer.features.spectrum import FRAME_RATE

RATE = 2.0
FINE = round(FRAME_RATE / RATE)  # fine frames in one frame


def fine_frames(values: Array) -> Array:
    """A stored series (values, n) as (n, values), scaled to mean 1 and padded to whole frames."""
    fine = values.T.astype(np.float32)
    return whole_frames(fine / (fine.mean() or 1))


def whole_frames(fine: Array) -> Array:
    """Fine frames padded to a multiple of `FINE`, by repeating the last one."""
    return np.pad(fine, ((0, -len(fine) % FINE), (0, 0)), mode="edge")


def pooled(fine: Array) -> Array:
    """The mean of every `FINE` fine frames, which turns fine frames into frames."""
    # This module sums with einsum, because numpy's own reductions are slow over short axes.
    return np.asarray(np.einsum("ijk->ik", fine.reshape(-1, FINE, fine.shape[1])) / FINE)


def window_mean(values: Array, first: int, last: int) -> Array:
    """For each frame i, the mean of frames i + first to i + last - 1 that are in the track."""
    return _window_mean(running_total(values), first, last)


def ahead_and_behind(values: Array, widths: Iterable[int]) -> Iterator[tuple[Array, Array]]:
    """For each width, the means of that many frames starting at each frame, and before it."""
    totals = running_total(values)
    return ((_window_mean(totals, 0, width), _window_mean(totals, -width, 0)) for width in widths)


def _window_mean(totals: Array, first: int, last: int) -> Array:
    starts, stops, lengths = _windows(len(totals) - 1, first, last)
    sums = totals.take(stops, axis=0) - totals.take(starts, axis=0)
    return np.asarray(sums.astype(np.float32) / lengths)


@lru_cache(maxsize=64)
def _windows(size: int, first: int, last: int) -> tuple[Array, Array, Array]:
    starts = np.arange(first, size + first).clip(0, size - 1)
    stops = np.arange(last, size + last).clip(starts + 1, size)
    return starts, stops, (stops - starts).astype(np.float32)[:, None]


def running_total(values: Array) -> Array:
    """Row i is the sum of the frames before i."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=totals[1:])
    return totals


def centred(values: Array) -> Array:
    """Each row with its own mean subtracted."""
    return np.asarray(values - np.einsum("...i->...", values)[..., None] / values.shape[-1])


def length_of(values: Array) -> Array:
    """The Euclidean length of each row."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", values, values)))


def rectified(values: Array) -> Array:
    """The values with negatives set to 0. `np.maximum` against a number takes twice as long."""
    return values.clip(0, np.inf)


def unit(values: Array, *, softness: float = 0.1) -> Array:
    """Each row scaled to nearly unit length.

    A row that is weak beside `softness` times the mean length stays short, because it is mostly
    noise.
    """
    lengths = length_of(values)[..., None]
    return np.asarray(values / (np.hypot(lengths, softness * lengths.mean()) + 1e-6), np.float32)


def peaks(curve: Array, *, reach: int) -> Array:
    """Indices of the values that are highest within `reach` places either side."""
    padded = np.pad(curve, reach, constant_values=-np.inf)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)
    return np.flatnonzero(windows.argmax(axis=1) == reach)
