"""The key and the tempo of one passage relative to another."""

import numpy as np

from indexer.analysis.auto.similarity import in_every_key
from indexer.features.series import Array

_LONGEST = 90  # frames; longer passages are thinned to this
_BEND_COST = 0.1
_HOME_KEY_BONUS = 0.06  # a frame: music seldom changes key, and a fifth looks much alike


def key_and_tempo(first: Array, other: Array) -> tuple[int, float]:
    """Semitones (-5 to 6) and tempo ratio of `other`. Both are `Sound.movable` frames."""
    step = 1 + min(len(first), len(other)) // _LONGEST
    first, other = first[::step], other[::step]
    scores = first.reshape(len(first), -1) @ in_every_key(other).swapaxes(1, 2)
    swapped = len(first) > len(other)
    totals, covered = _best_passage(scores.swapaxes(1, 2) if swapped else scores)
    shorter = min(len(first), len(other))
    totals[0] += _HOME_KEY_BONUS * shorter
    key = int(totals.argmax())
    tempo = covered[key] / shorter if swapped else shorter / covered[key]
    return (key + 5) % 12 - 5, round(float(tempo), 2)


def _best_passage(scores: Array) -> tuple[Array, Array]:
    """Subsequence DTW over (keys, rows, columns): per key, the best total and its column count."""
    keys, rows, columns = scores.shape
    totals = np.full((keys, columns + 2), -np.inf, np.float32)
    starts = np.tile(np.arange(-2, columns), (keys, 1))
    totals[:, 2:] = scores[:, 0]
    for row in range(1, rows):
        best, start = totals[:, 1:-1], starts[:, 1:-1]
        for bent in (slice(2, None), slice(None, -2)):
            better = totals[:, bent] - _BEND_COST > best
            best = np.where(better, totals[:, bent] - _BEND_COST, best)
            start = np.where(better, starts[:, bent], start)
        totals[:, 2:], starts[:, 2:] = best + scores[:, row], start
    ends = totals.argmax(axis=1)
    return totals.max(axis=1), ends - 1 - starts[np.arange(keys), ends]
