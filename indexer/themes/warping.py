"""Subsequence DTW (Müller, "Fundamentals of Music Processing", 2015) on arrays of shape (12, n).

Every query frame is matched once, and the track moves at half to twice the query's speed.
No step stays on a query frame, so each row of the matrix is one vector operation.
A match never crosses two `masked` frames in a row, so tracks can be concatenated.
"""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array

GAP_FRAMES = 2  # masked frames that must come before each track, the first included

_IMPOSSIBLE = np.float32(-1e6)
_CELLS_AT_ONCE = 1 << 20


def matching_function(query: Array, track: Array, masked: Array) -> Array:
    """For each track frame, the mean similarity of the best match that ends on it."""
    step = max(1, _CELLS_AT_ONCE // track.shape[1])
    blocks = (query[:, i : i + step].T @ track for i in range(0, query.shape[1], step))
    rows = (row for block in blocks for row in block)
    (last,) = deque(_accumulate(rows, np.flatnonzero(masked)), maxlen=1)
    return np.asarray(last / query.shape[1])


def peaks(scores: Array, spacing: int) -> Array:
    """The frames whose score is positive, and the best within `spacing` frames."""
    padded = np.pad(scores, spacing, constant_values=_IMPOSSIBLE)
    rising = np.flatnonzero((scores > 0) & (scores > padded[spacing - 1 : -spacing - 1]))
    nearby = sliding_window_view(padded, 2 * spacing + 1)[rising]
    return np.asarray(rising[nearby.argmax(axis=1) == spacing])


def backtrack(query: Array, track: Array, masked: Array, ends: Array) -> Array:
    """For each end, the track frame that each query frame meets: shape (ends, query frames)."""
    step = max(1, 4 * _CELLS_AT_ONCE // query.shape[1] ** 2)
    batches = (ends[i : i + step] for i in range(0, len(ends), step))
    return np.vstack([_backtrack(query, track, masked, batch) for batch in batches])


def _backtrack(query: Array, track: Array, masked: Array, ends: Array) -> Array:
    width = 2 * query.shape[1] + GAP_FRAMES
    places = ends[:, None] + np.arange(1 - width, 1)
    masks = masked.take(places, mode="clip")
    masks[:, :GAP_FRAMES] = True
    similarity = query.T @ track.take(places.ravel(), axis=1, mode="clip")
    totals = [np.zeros_like(similarity[0]), *_accumulate(similarity, np.flatnonzero(masks))]
    lasts = np.arange(1, len(ends) + 1) * width - 1
    return np.asarray(places.ravel()[_walk_back(similarity, totals, lasts)])


def _accumulate(rows: Iterable[Array], masks: Array) -> Iterator[Array]:
    """The best total that ends on each cell, row by row."""
    last = paired = np.zeros(0, np.float32)
    for similarity in rows:
        if not len(last):
            last, paired = np.zeros_like(similarity), np.full_like(similarity, _IMPOSSIBLE)
        totals = np.empty_like(similarity)
        onward = totals[GAP_FRAMES:]
        np.maximum(last[1:-1], last[:-2], out=onward)
        np.maximum(onward, paired[GAP_FRAMES:], out=onward)
        onward += similarity[GAP_FRAMES:]
        totals[masks] = _IMPOSSIBLE
        # The total so far if the next query frame is to share this one's track frame.
        np.add(last[:-1], similarity[1:], out=paired[1:])
        last = totals
        yield totals


def _walk_back(similarity: Array, totals: list[Array], places: Array) -> Array:
    """`totals` has a row of zeros before those of `similarity`."""
    path = np.empty((len(places), len(similarity)), np.intp)
    is_shared = np.zeros(len(places), bool)
    for row in range(len(similarity) - 1, 0, -1):
        path[:, row] = places
        previous = places - 1
        even, skipping = totals[row][previous], totals[row][previous - 1]
        sharing = totals[row - 1][previous] + similarity[row - 1][places]
        skips = ~is_shared & (skipping > even)
        is_shared = ~is_shared & (sharing > np.maximum(even, skipping))
        places = np.where(is_shared, places, previous - skips)
    path[:, 0] = places
    return path
