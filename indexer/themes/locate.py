"""Finding and scoring the places where given tracks, in given keys, resemble a query."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexer.features.series import Array
from indexer.themes import warping
from indexer.themes.chromagrams import Chromagrams, Stream
from indexer.themes.frames import RATE, detrended, pooled, running_mean, transposed_down
from indexer.themes.query import Match, Query
from indexer.themes.similarity import similarity

_ROWS = 2 * 12
_MELODY_GAIN, _MELODY_CONTEXT_SECONDS = 1.4, 6.0
_FINEST_STEP = 2
_MOST_QUERY_FRAMES = 160
_BATCH_FRAMES = 30_000
_SCORED_FRAMES = 6_000
_SMOOTHING_FRAMES = 3
# Places far below their track's best are not worth scoring, unless they are good in themselves.
_NEAR_BEST = 0.9
_PROMISING = 0.4


@dataclass(frozen=True, eq=False)
class Candidate:
    audio_id: int
    chroma: Chromagrams
    keys: Sequence[int]


@dataclass(frozen=True, eq=False)
class _Target:
    """A candidate in one key. `frames` are those to align by, moved to the query's key."""

    candidate: Candidate
    key: int
    frames: Array


def locate(query: Query, candidates: Iterable[Candidate]) -> list[Match]:
    """Matches in no order. They may overlap."""
    step = max(_FINEST_STEP, -(-query.chroma.frames.shape[-1] // _MOST_QUERY_FRAMES))
    pattern = _to_align(query.chroma, step).reshape(_ROWS, -1)
    matches = []
    for targets in _batches(candidates, step):
        placed = list(_aligned(pattern, targets))
        batch = max(1, _SCORED_FRAMES // query.chroma.frames.shape[-1])
        for first in range(0, len(placed), batch):
            matches += _scored(query, placed[first : first + batch], step)
    return matches


def _to_align(chroma: Chromagrams, step: int) -> Array:
    """Shape (2, 12, n / step): the harmony, and the melody, which is faint where it is in doubt."""
    melody = detrended(
        pooled(chroma.frames[Stream.MELODY], step), _MELODY_CONTEXT_SECONDS, step=step
    )
    return np.stack([chroma.downsampled(Stream.HARMONY, step), _MELODY_GAIN * melody])


def _batches(candidates: Iterable[Candidate], step: int) -> Iterator[list[_Target]]:
    """Targets in groups that are long enough for each vector operation to pay for its call."""
    targets: list[_Target] = []
    for candidate in candidates:
        frames = _to_align(candidate.chroma, step)
        for key in candidate.keys if frames.size else ():
            targets.append(_Target(candidate, key, transposed_down(frames, key).reshape(_ROWS, -1)))
            if sum(target.frames.shape[1] for target in targets) > _BATCH_FRAMES:
                yield targets
                targets = []
    if targets:
        yield targets


def _aligned(pattern: Array, targets: Sequence[_Target]) -> Iterator[tuple[_Target, Array]]:
    """Each promising place, as its target and its warping path within that."""
    gap = np.zeros((_ROWS, warping.GAP_FRAMES), np.float32)
    joined = np.hstack([part for target in targets for part in (gap, target.frames)])
    lengths = np.array([target.frames.shape[1] + warping.GAP_FRAMES for target in targets])
    firsts = np.cumsum(lengths) - lengths
    owners = np.repeat(np.arange(len(targets)), lengths)
    places = np.arange(len(owners)) - firsts[owners] - warping.GAP_FRAMES
    scores = warping.matching_function(pattern, joined, places < 0) / _self_similarity(pattern)
    ends = warping.peaks(scores, spacing=max(1, pattern.shape[1] // 3))
    thresholds = np.minimum(_PROMISING, _NEAR_BEST * np.maximum.reduceat(scores, firsts))
    ends = ends[scores[ends] >= thresholds[owners[ends]]]
    if len(ends):
        paths = places[warping.backtrack(pattern, joined, places < 0, ends)]
        yield from zip((targets[owner] for owner in owners[ends]), paths, strict=True)


def _self_similarity(pattern: Array) -> float:
    return max(1e-3, float(np.sum(pattern**2)) / pattern.shape[1])


def _scored(query: Query, placed: Sequence[tuple[_Target, Array]], step: int) -> list[Match]:
    count = query.chroma.frames.shape[-1]
    paths = [_smoothed_path(coarse, step, count, t.candidate.chroma) for t, coarse in placed]
    aligned = [
        transposed_down(target.candidate.chroma.frames.take(path, axis=-1), target.key)
        for (target, _), path in zip(placed, paths, strict=True)
    ]
    scores = similarity(query, np.stack(aligned)).tolist()
    return [
        _match(query, target, path, score)
        for (target, _), path, score in zip(placed, paths, scores, strict=True)
    ]


def _smoothed_path(coarse: Array, step: int, count: int, chroma: Chromagrams) -> Array:
    """The stored frame that each of the query's `count` stored frames meets.

    The path is smoothed: players bend time gently, while a false match needs abrupt steps.
    """
    even = coarse[0] + np.arange(len(coarse)) * (coarse[-1] - coarse[0]) / max(1, len(coarse) - 1)
    smooth = even + running_mean(coarse - even, _SMOOTHING_FRAMES)
    frames, centres = np.arange(count), np.arange(len(coarse)) * step + (step - 1) / 2
    path = frames + np.interp(frames, centres, (smooth - np.arange(len(coarse))) * step)
    return np.asarray(np.clip(np.rint(path), 0, chroma.frames.shape[-1] - 1), np.intp)


def _match(query: Query, target: _Target, path: Array, score: float) -> Match:
    origin = target.candidate.chroma.start
    start, end = origin + int(path[0]) / RATE, origin + (int(path.max()) + 1) / RATE
    tempo = query.tempo * query.chroma.seconds / (end - start)
    return Match(start, end, target.candidate.audio_id, target.key, tempo, score)
