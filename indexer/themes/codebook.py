"""Chroma quantised to binary vectors, and subsequence DTW of a query against many tracks of them.

A frame is reduced to the set of pitch classes that stand out in it. The codebook has only 4,096
such sets, so the cost of every set against every query frame in every key is a small table, and the
alignment needs nothing but look-ups and integer minima, for hundreds of tracks at a time.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array
from indexer.themes.frames import KEYS, normalised

CODE = np.dtype("<u2")
MOST_FRAMES = 51
PLACE_FRAMES = 31

_BYTE = 255
_SETS = 4096
_SHORT_FRAMES = 15
_PASSING_SHARE, _FEWEST_PASSING = 0.1, 100  # a small segment may hold little but versions
_STATE_CELLS = 90_000  # a batch's working arrays then fit the processor's cache


def encode(frames: Array) -> Array:
    """For centred frames of shape (12, n), the nearest set less any classes below 0, as bits."""
    falling = np.sort(frames, axis=0)[:0:-1]
    sizes = np.arange(1, 12, dtype=np.float32)[:, None]
    similarity = np.cumsum(falling, axis=0) / np.sqrt(sizes * (12 - sizes))
    weakest = falling[similarity.argmax(axis=0), np.arange(frames.shape[1])]
    members = (frames >= weakest) & (frames > 0)
    return np.asarray(2 ** np.arange(12, dtype=np.float32) @ members, CODE)


@cache
def vectors() -> Array:
    """The frame that each code stands for: shape (4096, 12)."""
    members = (np.arange(_SETS) >> np.arange(12)[:, None] & 1).astype(np.float32)
    return np.ascontiguousarray(normalised(members).T)


def best_scores(costs: Array, tracks: Sequence[Array]) -> Array:
    """One less the mean cost of the best match in each track and key: shape (tracks, KEYS).

    `costs` are those of a `Pattern` of at most `MOST_FRAMES`. Tracks are as `encode` gives them.
    """
    table, unmatched = _in_bytes(costs, costs.shape[1] + 1)
    least = np.empty((len(tracks), KEYS), np.float32)
    for batch in _batches([len(codes) for codes in tracks], _STATE_CELLS // table[0].size):
        least[batch] = _least_costs(table, _side_by_side([tracks[i] for i in batch]), unmatched)
    return np.asarray(1 - least / unmatched[-1])


class CascadeMatcher:
    """As `PlaceMatcher`, but most places fail on the middle half of a long pattern, and end there.

    That takes a quarter of the cells. What fails gets the highest cost of all.
    """

    def __init__(self, costs: Array) -> None:
        first = (costs.shape[1] - _SHORT_FRAMES + 1) // 2
        self._whole = PlaceMatcher(costs)
        self._middle = PlaceMatcher(costs[:, first:][:, :_SHORT_FRAMES]) if first > 0 else None
        self.cells: float = self._whole.cells
        if self._middle:
            self.cells = self._middle.cells + _PASSING_SHARE * self._whole.cells

    def costs(self, codes: Array, middles: Array, keys: Array) -> Array:
        if self._middle is None:
            return self._whole.costs(codes, middles, keys)
        rough = self._middle.costs(codes, middles, keys)
        passing = max(_FEWEST_PASSING, math.ceil(_PASSING_SHARE * len(rough)))
        best = np.sort(np.argsort(rough, kind="stable")[:passing])
        costs = np.full_like(rough, _BYTE)
        costs[best] = self._whole.costs(codes, middles[best], keys[best])
        return costs


class PlaceMatcher:
    """Matches a pattern of at most `PLACE_FRAMES` frames at given places, each in one key.

    A place takes so many `cells` of DTW.
    """

    def __init__(self, costs: Array) -> None:
        length = 16 if costs.shape[1] <= _SHORT_FRAMES else 32  # NumPy copies such rows the fastest
        table, self._unmatched = _in_bytes(costs, length)
        self._table = table.transpose(2, 0, 1).reshape(KEYS * _SETS, -1, 1).copy()
        self._reach = round(0.8 * costs.shape[1]) + 1
        self.cells = 2 * self._reach * length

    def costs(self, codes: Array, middles: Array, keys: Array) -> Array:
        """Of the best match around each of these frames of `codes`. The lowest is the best."""
        windows = sliding_window_view(codes, 2 * self._reach)
        firsts = np.clip(middles.astype(np.intp) - self._reach, 0, len(windows) - 1)
        costs, size = np.empty(len(firsts), np.uint8), _STATE_CELLS // len(self._unmatched)
        for batch in (slice(first, first + size) for first in range(0, len(firsts), size)):
            rows = np.add(windows[firsts[batch]].T, (keys[batch] * _SETS).astype(CODE), order="C")
            costs[batch] = _least_costs(self._table, rows, self._unmatched)[:, 0]
        return costs


def _in_bytes(costs: Array, length: int) -> tuple[Array, Array]:
    """Costs of shape (sets, length, KEYS), and along `length` the total if nothing matches.

    The pattern's frames come last, after free starts.
    """
    worst = _BYTE // costs.shape[1]  # the cost of a frame, such that no total outgrows a byte
    starts = length - costs.shape[1]
    table = np.zeros((_SETS, length, KEYS), np.uint8)
    np.add(costs * worst, 0.5, out=table[:, starts:], casting="unsafe")
    unmatched = np.maximum(0, np.arange(length) - starts + 1) * worst
    return table, unmatched.astype(np.uint8)


def _batches(lengths: Sequence[int], size: int) -> Iterator[Array]:
    """Positions of up to `size` tracks that are within a factor of two in length."""
    shortest_first = np.argsort(lengths, kind="stable")
    rising = np.take(lengths, shortest_first)
    first = 0
    while first < len(rising):
        last = min(first + size, int(np.searchsorted(rising, 2 * rising[first], "right")))
        yield shortest_first[first:last]
        first = last


def _side_by_side(tracks: Sequence[Array]) -> Array:
    """The codes in shape (frames, tracks). Silence follows the shorter tracks."""
    lengths = np.array([len(codes) for codes in tracks])
    within = np.arange(lengths.max()) < lengths[:, None]
    padded = np.zeros(within.shape, CODE)
    padded[within] = np.concatenate(tracks)
    return np.ascontiguousarray(padded.T)


def _least_costs(table: Array, columns: Array, unmatched: Array) -> Array:
    """Steps through the tracks side by side, with the steps that `warping` allows.

    The state is flat, so that "the previous query frame" is a shift by the number of keys.
    """
    count, keys = columns.shape[1], table.shape[2]
    unmatched = np.tile(np.repeat(unmatched, keys), count)
    now, last, before, least, costs = (unmatched.copy() for _ in range(5))
    skipping, rows_of_costs = np.empty_like(now[2 * keys :]), costs.reshape(count, -1, keys)
    for codes in columns:
        table.take(codes, axis=0, out=rows_of_costs, mode="clip")
        np.minimum(last[:-keys], before[:-keys], out=now[keys:])
        np.add(last[: -2 * keys], costs[keys:-keys], out=skipping)
        np.minimum(now[2 * keys :], skipping, out=now[2 * keys :])
        now += costs
        np.minimum(now, unmatched, out=now)  # makes each start free again
        np.minimum(least, now, out=least)
        now, last, before = before, now, last
    return least.reshape(count, -1, keys)[:, -1]
