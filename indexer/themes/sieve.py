"""The shortlist: subsequence DTW of a query against whole libraries of two-byte frames.

A frame is reduced to the set of pitch classes that stand out in it. There are only 4,096 such
sets, so the cost of every set against every query frame in every key is a small table, and the
alignment needs nothing but look-ups and integer minima, for hundreds of tracks at a time.
"""

from collections.abc import Sequence

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import KEYS, lowered, normalised

CODE = np.dtype("<u2")
_COST_STEPS = 32
_UNREACHED = 2**14
_STATE_CELLS = 60_000  # a batch's working arrays then fit the processor's cache


def encode(frames: Array) -> Array:
    """For centred frames of shape (12, n), the nearest set less any classes below 0, as bits."""
    falling = np.sort(frames, axis=0)[:0:-1]
    sizes = np.arange(1, 12, dtype=np.float32)[:, None]
    likeness = np.cumsum(falling, axis=0) / np.sqrt(sizes * (12 - sizes))
    weakest = falling[likeness.argmax(axis=0), np.arange(frames.shape[1])]
    members = (frames >= weakest) & (frames > 0)
    return np.asarray(2 ** np.arange(12, dtype=np.float32) @ members, CODE)


def best_scores(query: Array, tracks: Sequence[Array]) -> Array:
    """The mean likeness of the best match in each track and key: shape (tracks, KEYS).

    `query` has shape (12, n), and each track is what `encode` gives at the same rate.
    """
    table = _cost_table(query)
    longest_first = np.argsort([-len(codes) for codes in tracks], kind="stable")
    costs = np.empty((len(tracks), KEYS), np.float32)
    lanes = max(1, _STATE_CELLS // table.shape[1])
    for first in range(0, len(tracks), lanes):
        batch = longest_first[first : first + lanes]
        costs[batch] = _least_costs(table, [tracks[index] for index in batch])
    return np.asarray(1 - costs / (_COST_STEPS * query.shape[1]))


def _cost_table(query: Array) -> Array:
    """A row per set: a free start in each key, then each query frame in each key."""
    sets = normalised((np.arange(4096) >> np.arange(12)[:, None] & 1).astype(np.float32))
    in_every_key = np.stack([lowered(query, -key) for key in range(KEYS)], axis=-1)
    likeness = sets.T @ in_every_key.reshape(12, -1)
    costs = np.rint((1 - likeness) * _COST_STEPS).astype(np.int16)
    return np.pad(costs, ((0, 0), (KEYS, 0)))


def _least_costs(table: Array, tracks: Sequence[Array]) -> Array:
    """Steps through tracks, longest first, side by side.

    The state is flat, so that "the previous query frame" is a shift by `KEYS` cells.
    """
    width = table.shape[1]
    columns, playing = _side_by_side(tracks)
    state = np.full((3, len(tracks), width), _UNREACHED, np.int16)
    state[:, :, :KEYS] = 0
    least = state[0, :, -KEYS:].copy()
    now, last, before = state.reshape(3, -1)
    costs, skipping = np.empty((2, len(now)), np.int16)
    for codes, count in zip(columns, playing, strict=True):
        end = count * width
        table.take(codes[:count], axis=0, out=costs[:end].reshape(count, width), mode="clip")
        np.minimum(last[: end - KEYS], before[: end - KEYS], out=now[KEYS:end])
        onward, skipped = now[2 * KEYS : end], skipping[: end - 2 * KEYS]
        np.add(last[: end - 2 * KEYS], costs[KEYS : end - KEYS], out=skipped)
        np.minimum(onward, skipped, out=onward)
        now[:end] += costs[:end]
        lanes = now[:end].reshape(count, width)
        lanes[:, :KEYS] = 0
        np.minimum(least[:count], lanes[:, -KEYS:], out=least[:count])
        now, last, before = before, now, last
    return least


def _side_by_side(tracks: Sequence[Array]) -> tuple[Array, list[int]]:
    """The codes in shape (frames, tracks), and how many of the tracks reach each frame."""
    lengths = np.array([len(codes) for codes in tracks])
    within = np.arange(lengths[0]) < lengths[:, None]
    padded = np.zeros(within.shape, CODE)
    padded[within] = np.concatenate(tracks)
    return np.ascontiguousarray(padded.T), within.sum(axis=0).tolist()
