"""Chroma quantised to binary vectors, and subsequence DTW of a query against many tracks of them.

A frame is reduced to the set of pitch classes that stand out in it. The codebook has only 4,096
such sets, so the cost of every set against every query frame in every key is a small table, and the
alignment needs nothing but look-ups and integer minima, for hundreds of tracks at a time.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import KEYS, normalised, transposed_down

CODE = np.dtype("<u2")
MOST_FRAMES = 51
LEAST_SIMILARITY = -0.25  # frames that are less alike cost no more

_BYTE = 255
_STATE_CELLS = 90_000  # a batch's working arrays then fit the processor's cache


def encode(frames: Array) -> Array:
    """For centred frames of shape (12, n), the nearest set less any classes below 0, as bits."""
    falling = np.sort(frames, axis=0)[:0:-1]
    sizes = np.arange(1, 12, dtype=np.float32)[:, None]
    similarity = np.cumsum(falling, axis=0) / np.sqrt(sizes * (12 - sizes))
    weakest = falling[similarity.argmax(axis=0), np.arange(frames.shape[1])]
    members = (frames >= weakest) & (frames > 0)
    return np.asarray(2 ** np.arange(12, dtype=np.float32) @ members, CODE)


def best_scores(query: Array, tracks: Sequence[Array]) -> Array:
    """The mean similarity of the best match in each track and key: shape (tracks, KEYS).

    `query` has shape (12, n), with n at most `MOST_FRAMES`. Tracks are as `encode` gives them.
    """
    worst = _BYTE // query.shape[1]  # the cost of a frame, such that no total outgrows a byte
    table = _cost_table(query, worst)
    costs = np.empty((len(tracks), KEYS), np.float32)
    for batch in _batches([len(codes) for codes in tracks], _STATE_CELLS // table.shape[1]):
        costs[batch] = _least_costs(table, _side_by_side([tracks[i] for i in batch]), worst)
    return np.asarray(1 - costs * (1 - LEAST_SIMILARITY) / (worst * query.shape[1]))


def _cost_table(query: Array, worst: int) -> Array:
    """A row per set: a free start in each key, then each query frame in each key."""
    sets = normalised((np.arange(4096) >> np.arange(12)[:, None] & 1).astype(np.float32))
    in_every_key = np.stack([transposed_down(query, -key) for key in range(KEYS)], axis=-1)
    scale = worst / (1 - LEAST_SIMILARITY)
    costs = (-scale * sets.T) @ in_every_key.reshape(12, -1)
    costs += scale + 0.5
    return np.pad(np.minimum(costs.astype(np.uint8), worst), ((0, 0), (KEYS, 0)))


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


def _least_costs(table: Array, columns: Array, worst: int) -> Array:
    """Steps through the tracks side by side, with the steps that `warping` allows.

    The state is flat, so that "the previous query frame" is a shift by `KEYS` cells.
    """
    count, width = columns.shape[1], table.shape[1]
    unmatched = np.tile((np.arange(width) // KEYS * worst).astype(np.uint8), count)
    now, last, before, least, costs = (unmatched.copy() for _ in range(5))
    skipping, rows_of_costs = np.empty_like(now[2 * KEYS :]), costs.reshape(count, width)
    for codes in columns:
        table.take(codes, axis=0, out=rows_of_costs, mode="clip")
        np.minimum(last[:-KEYS], before[:-KEYS], out=now[KEYS:])
        np.add(last[: -2 * KEYS], costs[KEYS:-KEYS], out=skipping)
        np.minimum(now[2 * KEYS :], skipping, out=now[2 * KEYS :])
        now += costs
        np.minimum(now, unmatched, out=now)  # makes each start free again
        np.minimum(least, now, out=least)
        now, last, before = before, now, last
    return least.reshape(count, width)[:, -KEYS:]
