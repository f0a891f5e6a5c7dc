"""A self-similarity matrix for display, from whichever features a method has stored."""

import math

import numpy as np

from indexer.features.frames import unit_vectors
from indexer.features.series import Array, Features, Series
from indexer.structure import Span

_CELLS_PER_SECOND = 2.0
_MAX_CELLS = 900
_SMOOTHING_SECONDS = 4.0
_NOTE_FRAME_RATE = 10.0


def self_similarity(features: Features) -> tuple[Array, Span]:
    """The cosine similarity matrix, smoothed along its diagonals, and the span that it covers."""
    series = _frames(features)
    frames = series.values.shape[1]
    step = max(1, round(series.rate / _CELLS_PER_SECOND), math.ceil(frames / _MAX_CELLS))
    span = Span(series.start, series.start + frames / series.rate)
    if not frames:
        return np.zeros((1, 1)), Span(0, features.duration)
    cells = np.add.reduceat(series.values.astype(np.float32), np.arange(0, frames, step), axis=1)
    cells = unit_vectors(cells, axis=0, floor=1e-6)
    cells = unit_vectors(cells - cells.mean(axis=1, keepdims=True), axis=0, floor=1e-6)
    radius = round(_SMOOTHING_SECONDS * series.rate / step / 2)
    padded, size = np.pad(cells.T @ cells, radius), cells.shape[1]
    shifted = [padded[i : i + size, i : i + size] for i in range(2 * radius + 1)]
    return np.mean(shifted, axis=0), span


def note_table(features: Features) -> Array | None:
    """Rows of onset, duration and MIDI pitch, if the method transcribes notes."""
    notes = features.series.get("notes")
    return notes.values if notes and not notes.rate else None


def _frames(features: Features) -> Series:
    """The features as one vector per frame. Notes become a piano roll of pitch classes."""
    if (notes := note_table(features)) is not None:
        roll = np.zeros((12, math.ceil(features.duration * _NOTE_FRAME_RATE)))
        for onset, length, pitch in notes.T:
            first, last = (round(time * _NOTE_FRAME_RATE) for time in (onset, onset + length))
            roll[round(pitch) % 12, first : last + 1] = 1
        return Series(roll, _NOTE_FRAME_RATE)
    if textures := features.series.get("textures"):
        one_hot = np.unique(textures.values)[:, None] == textures.values
        return Series(one_hot, textures.rate, textures.start)
    return features.series.get("chroma") or next(s for s in features.series.values() if s.rate)
