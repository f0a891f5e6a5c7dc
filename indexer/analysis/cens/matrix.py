"""The contextual cost matrix over 8 tempi and 12 keys (sections 3 and 6.3)."""

from dataclasses import dataclass

import numpy as np

from indexer.features.published.cens import statistics
from indexer.features.series import Array

CONTEXT = 16
# Table 1: the later passage's downsampling factor over the earlier one's. Unchanged comes first
# so that it wins ties.
STRETCHES = (1.0, 0.9, 1.1, 0.8, 1.2, 0.7, 1.3, 1.4)
ROWS_PER_BLOCK = 256


@dataclass(frozen=True, eq=False)
class ContextualMatrix:
    """`cost[n, m]` compares the CONTEXT frames from n with those from a later frame m.

    `shift` (semitones up) and `stretch` (an index into STRETCHES) are the choices that gave it.
    `vectors` are the CENS features, shape (frames, 12).
    """

    cost: Array
    shift: Array
    stretch: Array
    vectors: Array


def contextual_matrix(chroma: Array, *, step: int) -> ContextualMatrix:
    """Equations 5, 14 and 15 on quantised 10 Hz chroma, with one frame per `step` of it."""
    earlier = _contexts(chroma, step, 1.0)
    size = len(earlier)
    similarity = np.zeros((size, size), np.float32)
    choice = np.zeros((size, size), np.uint8)
    for index, stretch in enumerate(STRETCHES):
        later = _contexts(chroma, step, stretch)
        for shift in range(12):
            shifted = np.roll(later, -shift, axis=2)
            _keep_best(similarity, choice, earlier, shifted, index * 12 + shift)
    return ContextualMatrix(1 - similarity / CONTEXT, choice % 12, choice // 12, earlier[:, 0])


def _contexts(chroma: Array, step: int, stretch: float) -> Array:
    """The CONTEXT vectors from each frame on at one tempo, shape (frames, CONTEXT, 12)."""
    length = chroma.shape[1]
    window = 4 * round(step * stretch) + 1
    vectors = statistics(chroma, window=window, centres=np.arange(length))
    offsets = np.round(np.arange(CONTEXT) * step * stretch).astype(int)
    at = np.arange(step // 2, length, step)[:, None] + offsets
    padded: Array = np.pad(vectors, ((0, 1), (0, 0)))[np.minimum(at, length)]
    return padded


def _keep_best(best: Array, choice: Array, earlier: Array, later: Array, code: int) -> None:
    """Where `later` matches better, raise `best` and set `choice` to `code`, in place."""
    earlier, later = earlier.reshape(len(best), -1), later.reshape(len(best), -1)
    for first in range(0, len(best), ROWS_PER_BLOCK):
        block = np.s_[first : first + ROWS_PER_BLOCK, first:]
        similarity = earlier[block[0]] @ later[first:].T
        np.putmask(choice[block], similarity > best[block] + 1e-4, code)
        np.maximum(best[block], similarity, out=best[block])
