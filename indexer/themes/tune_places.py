"""The first pass of a tune over whole melodies: where it may end, and in what key and tempo."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from indexer.features.series import Array
from indexer.themes import warping
from indexer.themes.frames import RATE, pooled
from indexer.themes.melodies import Melody
from indexer.themes.tune import Tune
from indexer.themes.tune_warping import (
    BINS,
    UNIT,
    Pattern,
    accumulate,
    likelihood_table,
    pattern_of,
)

OPENING_SECONDS = 16.0  # of a longer tune, which is all that this pass reads

_STEP = 2
# How many times as long as the tune the music takes. Bending reaches the tempi between.
_STRETCHES = (0.5, 0.75, 1.1, 1.65)
_UNTIMED_STRETCHES = (0.33, *_STRETCHES, 2.5)
_BEND = round(0.9 * UNIT)
_DRIFT, _DRIFT_EVERY = round(1.8 * UNIT), 5
_BLOCK_FRAMES = 2000  # the working arrays then fit the processor's cache
_GAP_FRAMES = 4
_PLACES_PER_MELODY = 24


class Place(NamedTuple):
    """`frame` of the melody is where the tune's opening ends. `key` counts in `BINS`."""

    score: float
    melody: Melody
    frame: int
    key: int
    stretch: float


def rough_places(tune: Tune, melodies: Sequence[Melody]) -> list[Place]:
    """Best first."""
    stretches = _STRETCHES if tune.is_timed else _UNTIMED_STRETCHES
    patterns = [pattern_of(tune.opening(OPENING_SECONDS), each, RATE / _STEP) for each in stretches]
    places = [place for block in _blocks(melodies) for place in _places(tune, patterns, block)]
    return sorted(places, key=lambda place: -place.score)


def _blocks(melodies: Sequence[Melody]) -> Iterator[list[Melody]]:
    block: list[Melody] = []
    for melody in filter(len, melodies):
        block.append(melody)
        if sum(map(len, block)) > _STEP * _BLOCK_FRAMES:
            yield block
            block = []
    if block:
        yield block


def _places(tune: Tune, patterns: Sequence[Pattern], block: Sequence[Melody]) -> Iterator[Place]:
    gap = np.full((12, _GAP_FRAMES), 1e-3, np.float32)
    parts = [np.hstack([pooled(melody.probabilities, _STEP), gap]) for melody in block]
    table = likelihood_table(np.hstack(parts), is_sung=tune.is_sung)
    twice = np.vstack([table, table])  # a pitch in every key is then one slice
    weighted = {weight: twice * weight for weight in {w for p in patterns for w in p.weights}}
    entries = np.hstack([np.pad(m.entries[::_STEP], (0, _GAP_FRAMES)) for m in block])
    totals = [_totals(tune, pattern, weighted, entries) for pattern in patterns]
    scores = np.array(
        [
            total.max(axis=0) / p.nat - p.tempo_cost
            for total, p in zip(totals, patterns, strict=True)
        ]
    )
    best, first = scores.max(axis=0), 0
    spacing = max(1, len(patterns[0].bins) * 2 // 3)
    for melody, part in zip(block, parts, strict=True):
        own = best[first : first + part.shape[1]]
        ends = warping.peaks(own - own.min() + 1e-3, spacing)
        for end in (first + ends[np.argsort(-own[ends])[:_PLACES_PER_MELODY]]).tolist():
            which = int(scores[:, end].argmax())
            key = int(totals[which][:, end].argmax()) * (1 if tune.is_sung else BINS // 12)
            yield Place(
                float(best[end]), melody, (end - first) * _STEP, key, patterns[which].stretch
            )
        first += part.shape[1]


def _totals(tune: Tune, pattern: Pattern, weighted: Mapping[int, Array], entries: Array) -> Array:
    every_key = 1 if tune.is_sung else BINS // 12
    rows = [
        weighted[weight][pitch : pitch + BINS : every_key]
        for pitch, weight in zip(pattern.bins, pattern.weights, strict=True)
    ]
    head_start = np.rint(entries * pattern.entry_gain * pattern.nat).astype(np.int16)
    totals, every = np.tile(head_start, (len(rows[0]), 1)), _DRIFT_EVERY * tune.is_sung
    return accumulate(pattern, rows, totals, bend=_BEND, drift=_DRIFT, every=every)
