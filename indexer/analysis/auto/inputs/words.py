"""Where the words repeat: a chorus repeats its words, and a verse only its tune."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.analysis.auto.frames import FINE, pooled, unit
from indexer.analysis.auto.inputs.diagonals import Diagonals
from indexer.features.series import Array

_WINDOW = 30  # fine frames
_SLACK = 7  # fine frames by which a repeat may be early or late
_SHORTEST_LAG = 16  # frames


class Words:
    """How well the words of each frame recur elsewhere in the track.

    `best` is the closeness of each frame's best match, and `count` grows with its number of
    matches. Both are relative to `usual`, the track's mean best match, because recordings differ
    widely. Where nobody sings, they follow the rhythm and timbre of the players.
    """

    def __init__(self, mfcc: Array, voice: Array | None) -> None:
        similarity = word_similarity(mfcc)
        frames = np.arange(len(similarity))
        similarity *= np.abs(frames - frames[:, None]) >= _SHORTEST_LAG
        lines = Diagonals(similarity).means(-4, 5)
        best, weights = lines.max(axis=1), None if voice is None else pooled(voice)[:, 0]
        self.usual = float(np.average(best, weights=weights))
        self.spread = float(np.sqrt(np.average((best - self.usual) ** 2, weights=weights)))
        self.best = (best - self.usual) / (self.spread + 0.05)
        self.count = np.log1p((lines > self.usual).sum(axis=1) / 3)
        self.diagonals = Diagonals(similarity - np.float32(self.usual))


def word_similarity(mfcc: Array) -> Array:
    """For every two frames, the correlation of the 3 s of MFCCs around them, at the best lag.

    `mfcc` has shape (fine frames, coefficients), and the result (frames, frames).
    """
    padded = np.pad(mfcc, ((_WINDOW // 2, _WINDOW // 2 - 1), (0, 0)))
    windows = unit(sliding_window_view(padded, _WINDOW, axis=0).reshape(len(mfcc), -1))
    correlation = np.pad(windows @ windows[::FINE].T, ((_SLACK, _SLACK), (0, 0)))
    best = correlation[: len(mfcc) : FINE].copy()
    for lag in range(1, 2 * _SLACK + 1):
        np.maximum(best, correlation[lag : lag + len(mfcc) : FINE], out=best)
    return np.asarray((best + best.T) / 2)
