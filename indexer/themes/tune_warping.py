"""Subsequence DTW of a tune against melodies, in several keys at once, with a key that may drift.

A cell's score is the log-likelihood ratio of the sung pitch, given the melody there, against a
pitch at random. Scores are integers, in `UNIT`s to the nat.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array
from indexer.themes import frames
from indexer.themes.tune import Tune

BINS = 24  # to the octave: a singer's key may lie between two of ours
UNIT = 32

_USUAL_WEIGHT = 4
_NOTE_REACH_SECONDS, _SAME_NOTE_SEMITONES = 0.5, 0.8
# Of a sung pitch about the written one: the share, and the deviation in semitones.
_ERRORS = {True: ((0.55, 0.55), (0.22, 1.3)), False: ((0.83, 0.2), (0.03, 1.0))}
_SPARE_SECONDS = 0.1
_UNUSUAL_TEMPO = 0.2
_ENTRY_SECONDS = 1.0  # of a match at one nat a frame


class Pattern(NamedTuple):
    """A tune as frames, for music that takes `stretch` times as long.

    `skips` are the frames of a melody that may go by in the pause before each. `tempo_cost` is in
    nats a frame, and so is `entry_gain`, which a match has for beginning where a piece does.
    """

    bins: list[int]
    weights: list[int]
    skips: list[int]
    stretch: float
    tempo_cost: float
    entry_gain: float

    @property
    def nat(self) -> float:
        """The total of a path that scores one nat on every frame."""
        return UNIT * sum(self.weights) / _USUAL_WEIGHT


def pattern_of(tune: Tune, stretch: float, rate: float) -> Pattern:
    """For a melody of `rate` frames a second."""
    pitches, pauses = tune.sampled(stretch * rate)
    bins = np.rint(pitches * BINS / 12).astype(int) % BINS
    weights = _weights(pitches, reach=int(_NOTE_REACH_SECONDS * stretch * rate))
    skips = np.where(pauses > 0, np.rint((pauses + _SPARE_SECONDS) * rate), 0).astype(int)
    # A hurried tune has fewer frames, and so finds better false matches.
    share = (1 if stretch < 1 else 0.5) * (1 if tune.is_timed else 0.3)
    tempo_cost = float(share * _UNUSUAL_TEMPO * np.log(stretch) ** 2)
    entry_gain = _ENTRY_SECONDS / max(8, tune.sounding_seconds)
    return Pattern(bins.tolist(), weights.tolist(), skips.tolist(), stretch, tempo_cost, entry_gain)


def note_count(tune: Tune) -> float:
    """About how many changes of pitch it has."""
    pitches, _ = tune.sampled(frames.RATE)
    return float(np.sum(1 / _note_lengths(pitches, int(_NOTE_REACH_SECONDS * frames.RATE))))


def likelihood_table(melody: Array, *, is_sung: bool) -> Array:
    """From probabilities of shape (12, ...) to unweighted scores of shape (`BINS`, ...)."""
    ratios = _error_model(is_sung) @ melody.reshape(12, -1)
    scores = np.rint(UNIT / _USUAL_WEIGHT * np.log(ratios)).astype(np.int16)
    return np.asarray(scores).reshape(BINS, *melody.shape[1:])


def perfect_nats(*, is_sung: bool) -> float:
    return float(np.log(_error_model(is_sung).max()))


def accumulate(
    pattern: Pattern, rows: Iterable[Array], totals: Array, *, bend: int, drift: int, every: int
) -> Array:
    """The best total of a path that ends on each cell of shape (keys, frames, ...).

    `rows` has the weighted scores of each frame of the pattern. `totals` are those to start from,
    and are overwritten. A step of one frame is free, and one of none or two costs `bend`. At
    `every` few rows the key may move to its neighbour for the cost of `drift`.
    """
    bent = np.empty_like(totals)
    for i, (row, skip) in enumerate(zip(rows, pattern.skips, strict=True)):
        if i == 0:
            totals += row
            continue
        _pass_over(totals, skip)
        if every and i % every == 0:
            np.subtract(totals, drift, out=bent)
            np.maximum(totals[1:], bent[:-1], out=totals[1:])
            np.maximum(totals[:-1], bent[1:], out=totals[:-1])
        bent[:, :2] = totals[:, :2]
        np.maximum(totals[:, 2:], totals[:, :-2], out=bent[:, 2:])
        bent -= bend
        np.maximum(bent[:, 1:], totals[:, :-1], out=bent[:, 1:])
        np.add(bent, row, out=totals)
    return totals


def _pass_over(totals: Array, count: int) -> None:
    """A running maximum, by doubling."""
    reached = 0
    while reached < count:
        shift = min(reached + 1, count - reached)
        totals[:, shift:] = np.maximum(totals[:, shift:], totals[:, :-shift])
        reached += shift


def _weights(pitches: Array, reach: int) -> Array:
    """A frame of a long note counts for less: it only says again what its neighbours say."""
    weights = 1 / np.sqrt(_note_lengths(pitches, reach))
    return np.asarray(np.rint(_USUAL_WEIGHT * weights / weights.mean()).astype(int))


def _note_lengths(pitches: Array, reach: int) -> Array:
    """How many of the frames within `reach` of each have its pitch."""
    around = sliding_window_view(np.pad(pitches, reach, constant_values=np.nan), 2 * reach + 1)
    distances = np.abs((around - pitches[:, None] + 6) % 12 - 6)
    return np.asarray(np.sum(distances < _SAME_NOTE_SEMITONES, axis=1))


@cache
def _error_model(is_sung: bool) -> Array:
    """Shape (`BINS`, 12). What the normal errors leave is the share of wrong notes."""
    distances = (np.arange(BINS)[:, None] * 12 / BINS - np.arange(12) + 6) % 12 - 6
    ratios = np.full(distances.shape, 1 - sum(share for share, _ in _ERRORS[is_sung]))
    for share, deviation in _ERRORS[is_sung]:
        bell = np.exp(-0.5 * (distances / deviation) ** 2)
        ratios += share * bell / bell.mean()
    return ratios.astype(np.float32)
