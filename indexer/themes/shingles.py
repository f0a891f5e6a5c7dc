"""Shingles: a few frames of a chromagram as one vector (Casey, Rhodes and Slaney, 2008).

A shingle holds the `FRAMES` values of each pitch class in turn, C first.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.frames import unit_vectors
from indexer.features.series import Array
from indexer.themes import codebook
from indexer.themes.frames import KEYS

FRAMES = 4
DIMENSIONS = 12 * FRAMES


def shingles_of_codes(codes: Array, firsts: Array) -> Array:
    """Those that start on these frames: shape (firsts, `DIMENSIONS`)."""
    frames = [codebook.vectors().take(codes[firsts + i], axis=0) for i in range(FRAMES)]
    return np.stack(frames, axis=-1).reshape(-1, DIMENSIONS)


def shingles_of_query(query: Array, starts: Array, tempo: float) -> Array:
    """As a recording at this tempo would have them, and of length 1.

    `query` has shape (12, n), and counts as silent beyond its ends. `starts` may be fractions.
    """
    times = starts[:, None] + (np.arange(FRAMES) + 0.5) * tempo - 0.5
    shares = np.maximum(0, 1 - np.abs(times[:, None] - np.arange(query.shape[1])[:, None]))
    return unit_length((query @ shares).reshape(-1, DIMENSIONS))


def lowered(shingles: Array) -> Array:
    """A view of shape (..., KEYS, `DIMENSIONS`), whose row k is k semitones lower."""
    twice = np.concatenate([shingles, shingles], axis=-1)
    return sliding_window_view(twice, DIMENSIONS, axis=-1)[..., :DIMENSIONS:FRAMES, :]


def in_every_key(shingles: Array) -> Array:
    """Row `KEYS * i + k` is shingle i, k semitones higher."""
    return np.asarray(lowered(shingles)[:, -np.arange(KEYS)]).reshape(-1, DIMENSIONS)


def unit_length(vectors: Array) -> Array:
    return np.asarray(unit_vectors(vectors, axis=-1, floor=1e-6), np.float32)
