"""The score of a match: the correlation of a query with the frames aligned to it."""

import numpy as np

from indexer.features.series import Array
from indexer.themes.chromagrams import Stream
from indexer.themes.frames import detrended, running_mean
from indexer.themes.query import Query

WHOLE_PASSAGE = 1000.0

# Against the mean of the whole passage, the progression stands out; against that of 2 s, the notes.
_CONTEXT_SECONDS = (WHOLE_PASSAGE, 2.0)
# By the stream that was aligned: a weight for each context and stream.
_WEIGHTS = {
    Stream.HARMONY: np.array([[1.0, 0.35, 0.5], [1.0, 0.35, 0.5]]),
    Stream.MELODY: np.array([[0.0, 0.3, 0.0], [0.0, 1.0, 0.0]]),
}


def similarity(query: Query, aligned: Array) -> Array:
    """A weighted mean of correlations, for `aligned` of shape (matches, streams, 12, frames)."""
    weights = _WEIGHTS[query.stream] * query.chroma.frames.any(axis=(1, 2))
    streams = weights.any(axis=0)
    both = smoothed(np.concatenate([query.chroma.frames[None, streams], aligned[:, streams]]))
    correlations = [_with_first(detrended(both, seconds)) for seconds in _CONTEXT_SECONDS]
    return np.asarray(np.einsum("cmv,cv->m", correlations, weights[:, streams]) / weights.sum())


def smoothed(frames: Array) -> Array:
    """Averaged over time, since an alignment is good to a frame or two."""
    return running_mean(frames, reach=1)


def _with_first(passages: Array) -> Array:
    """The cosine similarity of the first passage with each of the others, stream by stream."""
    flat = passages.reshape(*passages.shape[:2], -1)
    lengths = np.sqrt(np.einsum("mvi,mvi->mv", flat, flat)) + 1e-6
    return np.asarray(np.einsum("vi,mvi->mv", flat[0], flat[1:]) / (lengths[0] * lengths[1:]))
