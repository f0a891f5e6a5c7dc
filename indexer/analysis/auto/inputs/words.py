"""Where the words repeat: a chorus repeats its words, and a verse only its tune."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.analysis.auto.frames import FINE, unit
from indexer.features.series import Array

_WINDOW = 30  # fine frames
_SLACK = 7  # fine frames by which a repeat may be early or late


def word_similarity(mfcc: Array) -> Array:
    """For every two frames, the correlation of 3 s of `phonetic_mfcc` at their best lag."""
    padded = np.pad(mfcc, ((_WINDOW // 2, _WINDOW // 2 - 1), (0, 0)))
    windows = unit(sliding_window_view(padded, _WINDOW, axis=0).reshape(len(mfcc), -1))
    correlation = np.pad(windows @ windows[::FINE].T, ((_SLACK, _SLACK), (0, 0)))
    best = correlation[: len(mfcc) : FINE].copy()
    for lag in range(1, 2 * _SLACK + 1):
        np.maximum(best, correlation[lag : lag + len(mfcc) : FINE], out=best)
    return np.asarray((best + best.T) / 2)
