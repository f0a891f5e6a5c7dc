"""The score of a match: the correlation of a query with the frames aligned to it."""

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import detrended, running_mean
from indexer.themes.query import Query

WHOLE_PASSAGE = 1000.0

# Against the mean of the whole passage, the progression stands out; against that of 2 s, the notes.
_CONTEXT_SECONDS = (WHOLE_PASSAGE, 2.0)
# Of the harmony, the melody and the bass: for the same arrangement, and for new chords.
_WEIGHTS = np.array([[1.0, 0.8, 0.4], [0.3, 1.0, 0.0]])
_DISCOUNTS = np.array([1.0, 0.9])  # a melody alone has closer false matches


def similarity(query: Query, aligned: Array) -> Array:
    """The better of two weighted means, for `aligned` of shape (matches, streams, 12, frames)."""
    weights = _WEIGHTS * query.chroma.frames.any(axis=(1, 2))
    both = smoothed(np.concatenate([query.chroma.frames[None], aligned]))
    correlations = [_with_first(detrended(both, seconds)) for seconds in _CONTEXT_SECONDS]
    means = np.mean(correlations, axis=0) @ weights.T / (weights.sum(axis=1) + 1e-9)
    return np.asarray((means * _DISCOUNTS).max(axis=1))


def smoothed(frames: Array) -> Array:
    """Averaged over time, since an alignment is good to a frame or two."""
    return running_mean(frames, reach=1)


def _with_first(passages: Array) -> Array:
    """The cosine similarity of the first passage with each of the others, stream by stream."""
    flat = passages.reshape(*passages.shape[:2], -1)
    lengths = np.sqrt(np.einsum("mvi,mvi->mv", flat, flat)) + 1e-6
    return np.asarray(np.einsum("vi,mvi->mv", flat[0], flat[1:]) / (lengths[0] * lengths[1:]))
