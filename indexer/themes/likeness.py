"""How alike a query and the music aligned with it are."""

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import changes, running_mean
from indexer.themes.query import Query
from indexer.themes.views import View

WHOLE_PASSAGE = 1000.0

# Against the mean of the whole passage, the progression stands out; against that of 2 s, the notes.
_CONTEXT_SECONDS = (WHOLE_PASSAGE, 2.0)
# By the view that was aligned: a weight for each context and view.
_WEIGHTS = {
    View.HARMONY: np.array([[1.0, 0.35, 0.5], [1.0, 0.35, 0.5]]),
    View.MELODY: np.array([[0.0, 0.3, 0.0], [0.0, 1.0, 0.0]]),
}


def likeness(query: Query, aligned: Array) -> Array:
    """A weighted mean of correlations, for matches of shape (matches, views, 12, query frames)."""
    weights = _WEIGHTS[query.view] * query.music.frames.any(axis=(1, 2))
    views = weights.any(axis=0)
    both = steadied(np.concatenate([query.music.frames[None, views], aligned[:, views]]))
    correlations = [_with_first(changes(both, seconds)) for seconds in _CONTEXT_SECONDS]
    return np.asarray(np.einsum("cmv,cv->m", correlations, weights[:, views]) / weights.sum())


def steadied(frames: Array) -> Array:
    """Blurred in time, since an alignment is good to a frame or two."""
    return running_mean(frames, reach=1)


def _with_first(music: Array) -> Array:
    """The cosine of the first music with each of the others, view by view."""
    flat = music.reshape(*music.shape[:2], -1)
    lengths = np.sqrt(np.einsum("mvi,mvi->mv", flat, flat)) + 1e-6
    return np.asarray(np.einsum("vi,mvi->mv", flat[0], flat[1:]) / (lengths[0] * lengths[1:]))
