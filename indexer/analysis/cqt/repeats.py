"""Repeats as lines in the time-lag matrix (section 4). Times and lags are in frames."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from indexer.analysis.cqt.distance import Distance
from indexer.features.frames import odd
from indexer.features.series import Array

BEATS_PER_PHRASE = 16
SHORTEST_PHRASE_SECONDS = 6.0
NEIGHBOURING_FRAMES = 6
PERCENTILES = (99.0, 99.8)
THRESHOLDS_TRIED = 32
NEARER_THAN_TYPICAL = 0.7
EDGE_SHARE = 0.2


@dataclass(frozen=True)
class Line:
    """The frames from `start` to `end` recur `lag` frames later."""

    start: int
    end: int
    lag: int


def phrase_seconds(beats_per_minute: float) -> float:
    """The length of four bars, halved or doubled to lie between 6 and 12 s.

    The estimated tempo may be half or double the true one, and this makes that harmless.
    """
    seconds = BEATS_PER_PHRASE * 60 / max(beats_per_minute, 1.0)
    return float(SHORTEST_PHRASE_SECONDS * 2 ** (np.log2(seconds / SHORTEST_PHRASE_SECONDS) % 1))


def time_lag_matrix(vectors: Array, distance: Distance) -> Array:
    """Equation 12: the similarity [lag, time] of (frames, notes) vectors; -inf past the end.

    Similarity is the negated distance, which ranks as 1/d does and is finite for equal frames.
    Silent frames are like nothing.
    """
    count = len(vectors)
    similarity = np.full((count, count), -np.inf, np.float32)
    is_audible = vectors.sum(axis=1) > 0
    for lag in range(1, count):
        both = is_audible[:-lag] & is_audible[lag:]
        similarity[lag, :-lag] = np.where(both, -distance(vectors[:-lag], vectors[lag:]), -np.inf)
    return similarity


def find_lines(similarity: Array, *, phrase: int) -> list[Line]:
    """Every repeat at least `phrase` frames long."""
    valid = np.isfinite(similarity)
    valid[:phrase] = False
    if not valid.any():
        return []
    enhanced = _enhance(similarity, valid, phrase)
    typical = float(np.median(enhanced[valid]))
    # A percentile finds repeats in anything, so a repeat must also be nearer than is typical.
    threshold = max(adaptive_threshold(enhanced[valid]), NEARER_THAN_TYPICAL * typical)
    if threshold <= typical:
        return []
    edge = threshold - EDGE_SHARE * (threshold - typical)
    extents = ndimage.grey_closing(valid & (enhanced >= edge), size=(1, odd(phrase // 2)))
    runs, _ = ndimage.label(extents, [[0, 0, 0], [1, 1, 1], [0, 0, 0]])
    lines = [
        Line(times.start, times.stop, lags.start)
        for lags, times in ndimage.find_objects(runs)
        if enhanced[lags, times].max() >= threshold and times.stop - times.start >= phrase
    ]
    return _thinned(lines, enhanced - typical, phrase)


def adaptive_threshold(levels: Array) -> float:
    """Section 4.2: the level between the two PERCENTILES that best separates two classes."""
    ordered = np.sort(levels).astype(float)
    below = (np.linspace(*PERCENTILES, THRESHOLDS_TRIED) / 100 * (len(ordered) - 1)).astype(int)
    sums = np.cumsum(ordered - ordered.mean())[below]
    between_classes = sums**2 / ((below + 1) * np.maximum(len(ordered) - below - 1, 1))
    return float(ordered[below[between_classes.argmax()]])


def _enhance(similarity: Array, valid: Array, phrase: int) -> Array:
    """Average along time (equation 9), then erode and dilate (13 and 14) to erase short lines."""
    filled = np.where(valid, similarity, np.median(similarity[valid]))
    smoothed = ndimage.uniform_filter1d(filled, NEIGHBOURING_FRAMES, axis=1)
    opened: Array = ndimage.grey_opening(smoothed, size=(1, odd(phrase)))
    return opened


def _thinned(lines: list[Line], strength: Array, phrase: int) -> list[Line]:
    """The lines without the weaker copies that a strong repeat leaves at the lags beside it."""
    kept: list[Line] = []
    claimed = np.zeros(strength.shape, bool)
    for line in sorted(lines, key=lambda line: -strength[line.lag, line.start : line.end].sum()):
        if claimed[line.lag, line.start : line.end].mean() < 0.5:
            kept.append(line)
            lags = slice(line.lag - phrase // 4, line.lag + phrase // 4 + 1)
            claimed[lags, line.start : line.end] = True
    return kept
