"""Array helpers over time. Arrays here are (frames, values), two frames a second."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from indexer.features.series import Array
from indexer.features.spectrum import FRAME_RATE

RATE = 2.0
FINE = round(FRAME_RATE / RATE)  # feature frames in one of ours


def fine_frames(values: Array) -> Array:
    """A stored series as (frames, values), scaled to mean 1 and padded to whole frames."""
    fine = values.T.astype(np.float32)
    return whole_frames(fine / (fine.mean() or 1))


def whole_frames(fine: Array) -> Array:
    return np.pad(fine, ((0, -len(fine) % FINE), (0, 0)), mode="edge")


def pooled(fine: Array) -> Array:
    # Here and below einsum, because numpy's own reductions are slow over short axes.
    return np.asarray(np.einsum("ijk->ik", fine.reshape(-1, FINE, fine.shape[1])) / FINE)


def window_mean(values: Array, first: int, last: int) -> Array:
    """For each frame i, the mean of frames i + first up to i + last, as far as they exist."""
    return _window_mean(running_total(values), first, last)


def ahead_and_behind(values: Array, widths: Iterable[int]) -> Iterator[tuple[Array, Array]]:
    """For each width, the mean of so many frames from each frame on, and of so many before it."""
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
    return np.asarray(values - np.einsum("...i->...", values)[..., None] / values.shape[-1])


def length_of(values: Array) -> Array:
    """Of each row, as a vector."""
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", values, values)))


def rectified(values: Array) -> Array:
    """Negatives cut. `np.maximum` against a number takes twice as long."""
    return values.clip(0, np.inf)


def unit(values: Array, *, softness: float = 0.1) -> Array:
    """Rows of nearly unit length. A row far weaker than usual stays short: it is mostly noise."""
    lengths = length_of(values)[..., None]
    return np.asarray(values / (np.hypot(lengths, softness * lengths.mean()) + 1e-6), np.float32)


def peaks(curve: Array, *, reach: int) -> Array:
    """Indices of the values that are highest within `reach` places either side."""
    padded = np.pad(curve, reach, constant_values=-np.inf)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)
    return np.flatnonzero(windows.argmax(axis=1) == reach)
