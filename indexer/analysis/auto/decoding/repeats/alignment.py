"""The key and the tempo of one passage relative to another."""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.self_similarity import in_every_key
from indexer.analysis.clusters import signed_semitones
from indexer.features.series import Array

_LONGEST = 64  # frames; longer passages are thinned to this


def key_and_tempo(first: Array, other: Array) -> tuple[int, float]:
    """The transposition of `other` from `first` (-5 to 6 semitones), and its relative tempo.

    Both are slices of `TrackFeatures.detrended`. They are aligned by subsequence dynamic time
    warping in all 12 keys.
    """
    step = 1 + min(len(first), len(other)) // _LONGEST
    first, other = first[::step], other[::step]
    scores = first.reshape(len(first), -1) @ in_every_key(other).swapaxes(1, 2)
    swapped = len(first) > len(other)
    totals = _accumulate(scores.transpose((2, 1, 0) if swapped else (1, 2, 0)))
    by_key = totals[-1].max(axis=0)
    by_key[0] += CONFIG.alignment.same_key_bonus * len(totals)
    key = int(by_key.argmax())
    covered, longer = _columns_covered(totals[:, :, key]), max(len(first), len(other))
    # An alignment with free ends cuts corners, so one that covers nearly all is taken as all.
    stretch = (longer if covered > CONFIG.alignment.whole_share * longer else covered) / len(totals)
    return signed_semitones(key), round(stretch if swapped else 1 / stretch, 2)


def _accumulate(scores: Array) -> Array:
    """The accumulated scores of subsequence DTW, from `scores` of shape (rows, columns, keys).

    Each row advances by 0, 1 or 2 columns. The result has two columns of padding on the left.
    """
    totals = np.full((len(scores), scores.shape[1] + 2, 12), -np.inf, np.float32)
    totals[:, 2:] = scores
    # With the 12 keys of each column side by side, one column back is 12 places back.
    flat, cost = totals.reshape(len(totals), -1), CONFIG.alignment.warp_cost
    steps = (flat[:-1, 24:], flat[:-1, 12:-12], flat[:-1, :-24])
    for row, held, even, skipped in zip(flat[1:, 24:], *steps, strict=True):
        np.add(row, np.maximum(even, np.maximum(held, skipped) - cost), out=row)
    return totals


def _columns_covered(totals: Array) -> int:
    """How many columns the best path spans, found by backtracking through one key's `totals`."""
    end = column = int(totals[-1].argmax())
    cost = CONFIG.alignment.warp_cost
    for row in totals[-2::-1].tolist():
        steps = (row[column] - cost, row[column - 1], row[column - 2] - cost)
        column -= steps.index(max(steps))
    return end - column + 1
