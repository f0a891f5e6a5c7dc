"""What the frame network reads: cues for each frame, and links to the frames that it repeats.

Nearly all are relative (how alike, how new), so they carry over from one front end to another.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from indexer.analysis.auto.frames import (
    FINE,
    RATE,
    ahead_and_behind,
    centred,
    length_of,
    peaks,
    pooled,
    rectified,
    unit,
    window_mean,
)
from indexer.analysis.auto.similarity import Similarity, Sound
from indexer.features.series import Array

TIMBRE_CUES = 10

_NEAR, _FAR = 8, 40  # frames from the main diagonal
_RUNS = (6, 12, 24, 48)
_NOVELTY_WIDTHS = (1, 2, 4, 8, 16, 32)
_PERIODS = 3
_PERIOD_FRAMES = (10, 110)
_EXCLUDED = np.float32(-2)


@dataclass(frozen=True, eq=False)
class Cues:
    """Shapes: `frames` (n, cues), `links` (n, k) frame numbers, `link_cues` (n, k, cues)."""

    frames: Array
    links: Array
    link_cues: Array


def take_cues(similarity: Similarity) -> Cues:
    sound = similarity.sound
    lag = np.arange(len(sound)) - np.arange(len(sound))[:, None]
    off_diagonal = np.where(np.abs(lag) < _NEAR, _EXCLUDED, np.float32(0))
    columns = [
        *_position(len(sound)),
        *_symmetry(similarity),
        *_key(similarity.key_offsets),
        *_texture(sound),
        *_novelty(sound),
        *_repetition(similarity),
        timbre_cues(sound),
    ]
    links = _links(similarity, off_diagonal)
    frames = np.column_stack(columns).astype(np.float32)
    return Cues(frames, links, _link_cues(similarity, links))


def timbre_cues(sound: Sound) -> Array:
    """Loudness, brightness and their changes, kept coarse. All 0 for chroma alone."""
    if sound.bands is None:
        return np.zeros((len(sound), TIMBRE_CUES), np.float32)
    bands = pooled(sound.bands)
    columns = [np.ones(len(bands))]
    for ahead, behind in ahead_and_behind(bands, (4, 8, 16)):
        change = length_of(ahead - behind)
        columns.append(np.log((change + 1) / (np.median(change) + 1)))
    for register in (bands, bands[:, :4], bands[:, 8:]):
        ((ahead, behind),) = ahead_and_behind(register.mean(axis=1, keepdims=True), [8])
        relative = ahead - np.median(ahead)
        spread = np.median(np.abs(relative)) + 0.7
        columns += [np.tanh(x / spread / 3) for x in (relative, ahead - behind)]
    return np.column_stack(columns)


def _position(size: int) -> Iterator[Array]:
    frames = np.arange(size)
    yield 2 * frames / size - 1
    yield np.full(size, np.log(size / RATE / 150))
    for distance in (frames, size - frames):
        yield np.exp(-distance / RATE / 3)
        yield np.exp(-distance / RATE / 20)


def _symmetry(similarity: Similarity) -> Iterator[Array]:
    """Nearness to equal divisions of the track, and of the time until its opening returns."""
    size = len(similarity.sound)
    frames, lags = np.arange(size), np.arange(_NEAR, max(size, _NEAR + 1))
    opening = sum(d.run(np.zeros_like(lags), lags, 16) for d in similarity.straight) / 3
    returns = np.flatnonzero(opening >= np.max(opening) - 0.1)
    first = returns[returns <= returns[0] + 2]
    cycle = lags[first[np.asarray(opening)[first].argmax()]]
    yield np.full(size, np.max(opening))
    yield from (np.cos(2 * np.pi * parts * frames / size) for parts in (3, 4))
    yield from (np.cos(2 * np.pi * parts * frames / cycle) for parts in (1, 2))


def _key(offsets: Array) -> Iterator[Array]:
    changes = (np.diff(offsets, prepend=0) != 0).astype(np.float32)[:, None]
    yield from (offsets != 0, window_mean(changes, -2, 3))


def _texture(sound: Sound) -> Iterator[Array]:
    for fine in (sound.chroma, sound.bass):
        strength = pooled(fine).mean(axis=1)
        yield np.clip(strength - 1, -1, 1)
        clarity = pooled(fine).std(axis=1) / (strength + 0.2)
        yield clarity - clarity.mean()
        ((ahead, behind),) = ahead_and_behind(unit(centred(fine), softness=0.3), [3])
        change = length_of(ahead - behind)
        yield pooled(change[:, None]) - change.mean()
        # From a quarter second before the frame to a quarter after, to place a boundary finely.
        yield np.roll(change - change.mean(), FINE // 2).reshape(-1, FINE)


def _novelty(sound: Sound) -> Iterator[Array]:
    for frames in (sound.harmony, sound.bass_line):
        for ahead, behind in ahead_and_behind(frames, _NOVELTY_WIDTHS):
            change = length_of(ahead - behind)
            yield change / (change.mean() + 0.05) - 1
        for width in (4, 12):
            yield length_of(window_mean(frames, -width // 2, width // 2))


def _repetition(similarity: Similarity) -> Iterator[Array]:
    zones = _Zones(len(similarity.sound))

    def both_ways(ahead: Array, behind: Array) -> Iterator[Array]:
        for matrix in (ahead, behind):
            yield from zones.best(matrix)
            strong = rectified(matrix - np.float32(0.45))
            yield np.log1p(np.einsum("ij,ij->i", strong, strong))
        starting, ending = ahead - rectified(behind), behind - rectified(ahead)
        yield from zones.best(starting)[:2]
        yield from zones.best(ending)[:2]

    for diagonals, runs in zip(similarity.straight, (_RUNS, _RUNS[1:2], _RUNS[:3]), strict=True):
        for run in runs:
            yield from both_ways(diagonals.means(0, run), diagonals.means(-run, 0))
    for warped in (similarity.same_key, similarity.other_key):
        yield from both_ways(warped.ahead, warped.behind)


class _Zones:
    """Each row of a square matrix in five parts, by how far before or after the row they lie."""

    def __init__(self, size: int) -> None:
        rows = np.arange(size)[:, None]
        lags = np.array([-size, 1 - _FAR, 1 - _NEAR, _NEAR, _FAR])
        columns = (rows + lags).clip(0, size)
        self._starts = np.minimum(rows * size + columns, size * size - 1).ravel()
        self._exists = np.diff(columns, append=size) > 0

    def best(self, matrix: Array) -> tuple[Array, Array, Array]:
        """For each row, the highest value above 0: earlier, later, and far off either way."""
        highest = np.maximum.reduceat(matrix.ravel(), self._starts).reshape(self._exists.shape)
        long_before, before, _, after, long_after = (rectified(highest) * self._exists).T
        return (
            np.maximum(long_before, before),
            np.maximum(after, long_after),
            np.maximum(long_before, long_after),
        )


def _links(similarity: Similarity, off_diagonal: Array) -> Array:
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
    )
    links = [x for matrix, count in searches for x in _best_columns(matrix + off_diagonal, count)]
    frames = np.arange(len(ahead))
    periods = _periods(similarity)
    links += [frames + sign * lag for lag in (*periods, periods[0] // 2) for sign in (-1, 1)]
    return np.asarray(np.clip(np.column_stack(links), 0, len(frames) - 1))


def _best_columns(matrix: Array, count: int) -> Iterator[Array]:
    rows = np.arange(len(matrix))[:, None]
    for _ in range(count):
        best = matrix.argmax(axis=1)
        yield best
        matrix[rows, np.clip(best[:, None] + np.arange(-5, 6), 0, len(matrix) - 1)] = _EXCLUDED


def _periods(similarity: Similarity) -> list[int]:
    """The lags at which the whole track best repeats itself: usually 4, 8 or 16 bars."""
    size = len(similarity.sound)
    lags = np.arange(_PERIOD_FRAMES[0], min(_PERIOD_FRAMES[1], size - 4))
    if not len(lags):
        return [size] * _PERIODS
    fit = sum(d.run(np.zeros_like(lags), lags, size - lags) for d in similarity.straight)
    candidates = peaks(np.asarray(fit), reach=2)
    ranked = lags[candidates[np.argsort(-np.asarray(fit)[candidates], kind="stable")]]
    return [int(lag) for lag in np.resize(ranked, _PERIODS)]


def _link_cues(similarity: Similarity, links: Array) -> Array:
    rows = np.arange(len(links))[:, None]
    lag = links - rows
    columns = [np.sign(lag), np.log((np.abs(lag) + 1) / 40)]
    for diagonals, runs in zip(similarity.straight, (_RUNS, (8, 24), _RUNS[:3]), strict=True):
        columns += [diagonals.run(rows, links, sign * run) for run in runs for sign in (1, -1)]
    for warped in (similarity.same_key, similarity.other_key):
        columns += [warped.ahead[rows, links], warped.behind[rows, links]]
    return np.stack(columns, axis=-1).astype(np.float32)
