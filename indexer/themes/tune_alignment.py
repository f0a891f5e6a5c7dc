"""The second pass of a tune: each promising place is aligned in full, at a few tempi near its own.

Stretching the tune evenly before warping it makes a match pay for a wrong rhythm, and not for a
wrong tempo.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import RATE
from indexer.themes.query import Match
from indexer.themes.tune import Tune
from indexer.themes.tune_places import OPENING_SECONDS, Place
from indexer.themes.tune_warping import (
    BINS,
    UNIT,
    accumulate,
    likelihood_table,
    pattern_of,
    perfect_nats,
)

_FINER_STRETCHES = (0.85, 1.0, 1.18)
_BEND = round(1.2 * UNIT)
_DRIFT, _DRIFT_EVERY = round(3.0 * UNIT), 3
_KEYS_EITHER_SIDE = 4
_SLACK = 1.35
_MARGIN_FRAMES = 12
_CELLS_AT_ONCE = 40_000
# A total carries the frame on which its path began in its lowest digits, so none is traced back.
_ORIGINS = 1 << 12


def align_tune(tune: Tune, places: Sequence[Place]) -> dict[Place, Match]:
    matches: dict[Place, Match] = {}
    for stretch, group in groupby(sorted(places, key=_stretch), _stretch):
        alike = list(group)
        before, after = _reach(tune, stretch)
        size = max(1, _CELLS_AT_ONCE // ((before + after) * len(_key_offsets(tune))))
        for first in range(0, len(alike), size):
            batch = alike[first : first + size]
            matches.update(zip(batch, _aligned(tune, batch, before, after), strict=True))
    return matches


def _stretch(place: Place) -> float:
    return place.stretch


def _key_offsets(tune: Tune) -> range:
    return range(-_KEYS_EITHER_SIDE, _KEYS_EITHER_SIDE + 1) if tune.is_sung else range(1)


def _reach(tune: Tune, stretch: float) -> tuple[int, int]:
    """The frames that the tune may take before and after the end of its opening."""
    opening = tune.opening(OPENING_SECONDS).seconds
    before, after = (
        round(seconds * stretch * _SLACK * RATE) + _MARGIN_FRAMES
        for seconds in (opening, tune.seconds - opening)
    )
    return before, min(after, _ORIGINS - before)


def _aligned(tune: Tune, places: Sequence[Place], before: int, after: int) -> Iterator[Match]:
    firsts = np.array([place.frame - before for place in places])
    frames = np.arange(before + after)[:, None] + firsts
    tables = [_window(tune, place, own) for place, own in zip(places, frames.T, strict=True)]
    table = np.stack(tables, axis=-1)
    offsets = _key_offsets(tune)
    table = table[np.arange(offsets.start, BINS + offsets.stop) % BINS]
    entries = np.transpose([_entries(p, own) for p, own in zip(places, frames.T, strict=True)])
    trials = [_trial(tune, table, entries, places[0].stretch * finer) for finer in _FINER_STRETCHES]
    for i, place in enumerate(places):
        score, first, last = max(tuple(trial[:, i].tolist()) for trial in trials)
        start, end = place.melody.times.take(firsts[i] + [int(first), int(last)], mode="clip")
        end += 1 / RATE
        key = round(place.key * 12 / BINS) % 12
        yield Match(
            float(start),
            float(end),
            place.melody.audio_id,
            key,
            tune.seconds / float(end - start),
            min(1.0, score),
        )


def _entries(place: Place, frames: Array) -> Array:
    return np.asarray(place.melody.entries.take(frames, mode="clip") * (frames >= 0))


def _window(tune: Tune, place: Place, frames: Array) -> Array:
    """The table of these frames in the place's key. Nothing matches beyond the melody's ends."""
    is_inside = (frames >= 0) & (frames < len(place.melody))
    window = np.where(is_inside, place.melody.probabilities.take(frames, axis=1, mode="clip"), 0.02)
    table = np.roll(likelihood_table(window, is_sung=tune.is_sung), -place.key, axis=0)
    return np.asarray(table.astype(np.int32) * _ORIGINS)


def _trial(tune: Tune, table: Array, entries: Array, stretch: float) -> Array:
    """The score, the first frame and the last of each place's best path: shape (3, places)."""
    pattern, keys = pattern_of(tune, stretch, RATE), len(_key_offsets(tune))
    rows = (
        table[pitch : pitch + keys] * weight
        for pitch, weight in zip(pattern.bins, pattern.weights, strict=True)
    )
    head_start = np.rint(entries * pattern.entry_gain * pattern.nat).astype(np.int32)
    origins = np.arange(len(entries), dtype=np.int32)[:, None] + head_start * _ORIGINS
    bend, drift = _BEND * _ORIGINS, _DRIFT * _ORIGINS
    every = _DRIFT_EVERY * tune.is_sung
    totals = np.tile(origins, (keys, 1, 1))
    by_end = accumulate(pattern, rows, totals, bend=bend, drift=drift, every=every).max(axis=0)
    total, first = np.divmod(by_end.max(axis=0), _ORIGINS)
    perfect = perfect_nats(is_sung=tune.is_sung) + pattern.entry_gain
    scores = (total / pattern.nat - pattern.tempo_cost) / perfect
    return np.array([scores, first, by_end.argmax(axis=0)])
