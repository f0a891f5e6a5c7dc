"""How alike a query and the music aligned with it are."""

import numpy as np

from indexer.features.series import Array
from indexer.themes.frames import RATE, running_mean

_VIEW_WEIGHTS = np.array([1.0, 0.5, 0.3], np.float32)
# Taking off the mean of the whole compares the progression; that of 2 s, the notes within it.
_CONTEXT_SECONDS = (120.0, 2.0)
_CONTEXT_SHARE = 0.9


def likeness(query: Array, aligned: Array) -> Array:
    """Up to 1, for a query of shape (views, 12, n) and matches of shape (matches, views, 12, n)."""
    weights = _VIEW_WEIGHTS * query.any(axis=(1, 2))
    return np.asarray(correlations(query, aligned).mean(axis=0) @ (weights / weights.sum()))


def correlations(query: Array, aligned: Array) -> Array:
    """Shape (contexts, matches, views)."""
    both = running_mean(np.concatenate([query[None], aligned]), reach=1)
    found = []
    for seconds in _CONTEXT_SECONDS:
        changes = both - _CONTEXT_SHARE * running_mean(both, round(seconds / 2 * RATE))
        flat = changes.reshape(*both.shape[:2], -1)
        lengths = np.sqrt(np.einsum("mvi,mvi->mv", flat, flat)) + 1e-6
        found.append(np.einsum("vi,mvi->mv", flat[0], flat[1:]) / (lengths[0] * lengths[1:]))
    return np.stack(found)
