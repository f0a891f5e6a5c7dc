"""Each frame's nearest neighbours: the other frames of the track that are most like it."""

from collections.abc import Iterator

import numpy as np

from indexer.analysis.auto.frames import ahead_and_behind, length_of, peaks, pooled, rectified
from indexer.analysis.auto.inputs.columns import NEIGHBOUR_RUNS, Column
from indexer.analysis.auto.inputs.self_similarity import SelfSimilarity
from indexer.features.series import Array

SHORTEST_LAG = 8  # frames

_PERIODS = 3
_PERIOD_FRAMES = (10, 110)
_EXCLUDED = np.float32(-2)


def nearest_neighbours(similarity: SelfSimilarity) -> Array:
    """The frame numbers of each frame's neighbours, of shape (frames, neighbours).

    They are the best matches by several measures of similarity, followed by the frames that lie one
    of the track's main periods before and after.
    """

    def blend(first: int, last: int) -> Array:
        harmony, detail = similarity.harmony, similarity.detail
        return np.asarray((harmony.means(first, last) + detail.means(first, last)) / 2)

    ahead, behind = blend(0, 16), blend(-16, 0)
    searches = (
        (blend(-20, 20), 4),
        (ahead, 3),
        (behind, 3),
        (ahead - rectified(behind), 1),
        (behind - rectified(ahead), 1),
        (similarity.same_key.around, 2),
        (similarity.other_key.around, 2),
        (similarity.words.diagonals.means(-8, 8) if similarity.words else blend(-6, 6), 2),
    )
    frames = np.arange(len(ahead))
    off_diagonal = np.where(
        np.abs(frames - frames[:, None]) < SHORTEST_LAG, _EXCLUDED, np.float32(0)
    )
    neighbours = [
        x for matrix, count in searches for x in _best_columns(matrix + off_diagonal, count)
    ]
    periods = _periods(similarity)
    neighbours += [frames + sign * lag for lag in (*periods, periods[0] // 2) for sign in (-1, 1)]
    return np.asarray(np.clip(np.column_stack(neighbours), 0, len(frames) - 1))


def _best_columns(matrix: Array, count: int) -> Iterator[Array]:
    """Each row's `count` best columns, at least 6 apart. This overwrites `matrix`."""
    rows = np.arange(len(matrix))[:, None]
    for _ in range(count):
        best = matrix.argmax(axis=1)
        yield best
        matrix[rows, np.clip(best[:, None] + np.arange(-5, 6), 0, len(matrix) - 1)] = _EXCLUDED


def _periods(similarity: SelfSimilarity) -> list[int]:
    """The lags at which the whole track best repeats itself: usually 4, 8 or 16 bars."""
    size = len(similarity.track)
    lags = np.arange(_PERIOD_FRAMES[0], min(_PERIOD_FRAMES[1], size - 4))
    if not len(lags):
        return [size] * _PERIODS
    fit = sum(
        d.run(np.zeros_like(lags), lags, size - lags) for d in similarity.fixed_tempo.values()
    )
    candidates = peaks(np.asarray(fit), reach=2)
    ranked = lags[candidates[np.argsort(-np.asarray(fit)[candidates], kind="stable")]]
    return [int(lag) for lag in np.resize(ranked, _PERIODS)]


def neighbour_columns(similarity: SelfSimilarity, neighbours: Array) -> Iterator[Column]:
    """The columns that compare each frame with its neighbours, each shaped as `neighbours` is."""
    rows = np.arange(len(neighbours))[:, None]
    yield "direction", np.sign(neighbours - rows)
    yield "log_lag", np.log((np.abs(neighbours - rows) + 1) / 40)
    for name, diagonals in similarity.fixed_tempo.items():
        for run in NEIGHBOUR_RUNS[name]:
            yield f"{name}_{run}_ahead", diagonals.run(rows, neighbours, run)
            yield f"{name}_{run}_behind", diagonals.run(rows, neighbours, -run)
    for name, warped in similarity.any_tempo.items():
        yield f"{name}_ahead", warped.ahead[rows, neighbours]
        yield f"{name}_behind", warped.behind[rows, neighbours]
    words, bands, nothing = similarity.words, similarity.track.bands, np.zeros(neighbours.shape)
    for side, run in (("ahead", 12), ("behind", -12)):
        yield f"words_{side}", words.diagonals.run(rows, neighbours, run) if words else nothing
    timbres = (None, None) if bands is None else next(ahead_and_behind(pooled(bands), [8]))
    for side, timbre in zip(("ahead", "behind"), timbres, strict=True):
        distance = nothing if timbre is None else length_of(timbre[neighbours] - timbre[:, None])
        yield f"timbre_distance_{side}", np.log((distance + 1) / (distance.mean() + 1))
