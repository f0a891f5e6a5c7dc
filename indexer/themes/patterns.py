"""A query as it is matched with one layer of the index."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.series import Array
from indexer.themes import codebook
from indexer.themes.chromagrams import Stream, chromagrams_of_pitches
from indexer.themes.frames import KEYS, RATE, transposed_down
from indexer.themes.index import Kind
from indexer.themes.query import Query
from indexer.themes.tune import Tune
from indexer.themes.tune_warping import BINS, likelihood_table

# Worse matches of a frame cost no more than these.
_LEAST_SIMILARITY, _LEAST_SHARE_OF_BEST_LIKELIHOOD = -0.25, -0.85
_UNTIMED_STRETCHES = (0.62, 1.5)  # DTW then reaches from a third of the tempo to three times
_REACH_SEMITONES = {True: 1.5, False: 1.0}  # by whether a tune is sung
_PROBABILITY_FLOOR = 0.02


@dataclass(frozen=True, eq=False)
class Pattern:
    """`frames` has shape (12, n). `costs`, from 0 to 1, are of each code in (codes, n, KEYS)."""

    frames: Array
    costs: Array


def kind_of(query: Query) -> Kind:
    return Kind.TUNE if query.tune else Kind[query.stream.name]


def patterns_of(query: Query, step: int, most_frames: int) -> list[Pattern]:
    """The part that varies most. There is more than one if the query has no tempo."""
    if query.tune is None:
        return [pattern_of_frames(query.chroma.downsampled(query.stream, step), most_frames)]
    stretches = (1.0,) if query.tune.is_timed else _UNTIMED_STRETCHES
    return [
        _pattern_of_tune(query.tune, stretch * RATE / step, most_frames) for stretch in stretches
    ]


def pattern_of_frames(frames: Array, most_frames: int) -> Pattern:
    frames = frames[:, _most_varied(frames, most_frames)]
    in_every_key = np.stack([transposed_down(frames, -key) for key in range(KEYS)], axis=-1)
    scale = 1 / (1 - _LEAST_SIMILARITY)
    costs = (-scale * codebook.vectors()) @ in_every_key.reshape(12, -1)
    costs += scale
    return Pattern(frames, costs.clip(0, 1, out=costs).reshape(len(costs), -1, KEYS))


def _pattern_of_tune(tune: Tune, rate: float, most_frames: int) -> Pattern:
    pitches, _ = tune.sampled(rate)
    pitches = pitches - np.angle(np.exp(2j * np.pi * tune.pitches).sum()) / (2 * np.pi)
    chroma = chromagrams_of_pitches(pitches[:, None], reach=_REACH_SEMITONES[tune.is_sung])
    part = _most_varied(chroma.frames[Stream.MELODY], most_frames)
    bins = np.rint((pitches[part, None] + np.arange(KEYS)) * BINS / 12).astype(int) % BINS
    return Pattern(chroma.frames[Stream.MELODY][:, part], _pitch_costs(tune.is_sung).take(bins, 1))


@cache
def _pitch_costs(is_sung: bool) -> Array:
    """Shape (codes, `BINS`). The melody is taken to be any of a code's pitch classes."""
    weights = (codebook.vectors().T > 0) + _PROBABILITY_FLOOR
    scores = likelihood_table(weights / weights.sum(axis=0), is_sung=is_sung).T
    costs = (1 - scores / scores.max()) / (1 - _LEAST_SHARE_OF_BEST_LIKELIHOOD)
    costs[0] = 1  # what lies between recordings
    return np.ascontiguousarray(costs.clip(0, 1), np.float32)


def _most_varied(frames: Array, length: int) -> slice:
    """The stretch of at most `length` frames that differs most from its own mean."""
    windows = sliding_window_view(frames, min(length, frames.shape[1]), axis=1)
    first = int(windows.var(axis=2).sum(axis=0).argmax())
    return slice(first, first + length)
