"""Onset strength, and the beats that follow from it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array, Samples
from indexer.features.spectrum import magnitude_blocks

ONSET_RATE = 40.0

_FFT_SIZE = 512
_BAND_EDGES = np.unique(np.geomspace(2, _FFT_SIZE // 2, 28).astype(int))[:-1]
_PERIOD_SECONDS = (0.28, 1.1)
_USUAL_PERIOD_SECONDS = 0.5
_MIN_PULSE = 0.12
_TIGHTNESS = 100.0


def onset_strength(samples: Samples, *, level: float) -> Array:
    """Mean rise of the log spectrum at `ONSET_RATE`. `level` is the track's RMS amplitude."""
    blocks = magnitude_blocks(samples, size=_FFT_SIZE, rate=ONSET_RATE)
    bands = np.concatenate([np.add.reduceat(block, _BAND_EDGES, axis=1) for block in blocks])
    compressed = np.log1p(bands * (100 / level))
    rise: Array = np.maximum(0, np.diff(compressed, axis=0, prepend=compressed[:1]))
    return np.asarray(rise.mean(axis=1))


def track_beats(onsets: Array, rate: float) -> Array:
    """Beat times in seconds; none where the music has no steady pulse.

    Dynamic programming after Ellis, "Beat tracking by dynamic programming" (2007).
    """
    strength = onsets.astype(np.float64)
    if len(strength) < 4 * rate or strength.std() == 0:
        return np.empty(0)
    second = np.full(int(rate), 1 / int(rate))
    strength -= np.convolve(strength, second, mode="same")
    strength = np.convolve(strength, [0.25, 0.5, 0.25], mode="same")
    strength /= strength.std()
    period, pulse = _beat_period(strength, rate)
    return _best_beats(strength, period) / rate if pulse >= _MIN_PULSE else np.empty(0)


def _beat_period(strength: Array, rate: float) -> tuple[int, float]:
    """The period in frames, and the autocorrelation there."""
    lags = np.arange(*(round(seconds * rate) for seconds in _PERIOD_SECONDS))
    correlation = np.array([strength[lag:] @ strength[:-lag] for lag in lags]) / len(strength)
    preference = np.exp(-0.5 * np.log2(lags / rate / _USUAL_PERIOD_SECONDS) ** 2)
    best = np.argmax(correlation * preference)
    return int(lags[best]), float(correlation[best])


def _best_beats(strength: Array, period: int) -> Array:
    gaps = np.arange(round(0.7 * period), round(1.4 * period) + 1)
    penalty = _TIGHTNESS * np.log(gaps / period) ** 2
    padded = np.concatenate([np.zeros(gaps[-1]), strength])
    score = padded[gaps[-1] :]
    gaps_back = sliding_window_view(padded, len(gaps))[: len(score), ::-1]  # follows `score`
    # Frames closer than the shortest gap cannot depend on one another, so go a block at a time.
    block = int(gaps[0])
    for first in range(0, len(score), block):
        score[first : first + block] += (gaps_back[first : first + block] - penalty).max(axis=1)
    beats, beat = [], len(score) - period + int(score[-period:].argmax())
    while beat >= 0:
        beats.append(beat)
        beat -= int(gaps[(gaps_back[beat] - penalty).argmax()])
    return np.array(beats[::-1])
