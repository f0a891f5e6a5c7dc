"""Finding and scoring the places where given tracks, in given keys, resemble a query."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexer.features.series import Array
from indexer.themes import warping
from indexer.themes.frames import RATE, lowered, running_mean
from indexer.themes.likeness import likeness
from indexer.themes.query import Match, Query
from indexer.themes.views import Music

_FINEST_STEP = 2
_MOST_QUERY_FRAMES = 160
_STRIP_FRAMES = 30_000
_SCORED_FRAMES = 6_000
_STEADY_FRAMES = 3
# Places far below their track's best are not worth scoring, unless they are good in themselves.
_NEAR_BEST = 0.9
_PROMISING = 0.45


@dataclass(frozen=True, eq=False)
class Candidate:
    audio_id: int
    music: Music
    keys: Sequence[int]


@dataclass(frozen=True, eq=False)
class _Lane:
    """A candidate in one key. `frames` are those to align by, moved to the query's key."""

    candidate: Candidate
    key: int
    frames: Array


def locate(query: Query, candidates: Iterable[Candidate]) -> list[Match]:
    """Matches in no order. They may overlap."""
    step = max(_FINEST_STEP, -(-query.music.frames.shape[-1] // _MOST_QUERY_FRAMES))
    pattern = query.music.pattern(query.view, step)
    matches = []
    for lanes in _strips(query, candidates, step):
        placed = list(_aligned(pattern, lanes))
        batch = max(1, _SCORED_FRAMES // query.music.frames.shape[-1])
        for first in range(0, len(placed), batch):
            matches += _scored(query, placed[first : first + batch], step)
    return matches


def _strips(query: Query, candidates: Iterable[Candidate], step: int) -> Iterator[list[_Lane]]:
    """Lanes in groups that are long enough for each vector operation to pay for its call."""
    lanes: list[_Lane] = []
    for candidate in candidates:
        frames = candidate.music.pattern(query.view, step)
        for key in candidate.keys:
            lanes.append(_Lane(candidate, key, lowered(frames, key)))
            if sum(lane.frames.shape[1] for lane in lanes) > _STRIP_FRAMES:
                yield lanes
                lanes = []
    if lanes:
        yield lanes


def _aligned(pattern: Array, lanes: Sequence[_Lane]) -> Iterator[tuple[_Lane, Array]]:
    """Each promising place, as its lane and its warping path within that."""
    gap = np.zeros((12, warping.BARRIER), np.float32)
    strip = np.hstack([part for lane in lanes for part in (gap, lane.frames)])
    lengths = np.array([lane.frames.shape[1] + warping.BARRIER for lane in lanes])
    firsts = np.cumsum(lengths) - lengths
    owners = np.repeat(np.arange(len(lanes)), lengths)
    places = np.arange(len(owners)) - firsts[owners] - warping.BARRIER
    scores = warping.end_scores(pattern, strip, places < 0) / _sounding_share(pattern)
    ends = warping.best_ends(scores, spacing=max(1, pattern.shape[1] // 3))
    bars = np.minimum(_PROMISING, _NEAR_BEST * np.maximum.reduceat(scores, firsts))
    ends = ends[scores[ends] >= bars[owners[ends]]]
    if len(ends):
        paths = places[warping.trace(pattern, strip, places < 0, ends)]
        yield from zip((lanes[owner] for owner in owners[ends]), paths, strict=True)


def _sounding_share(pattern: Array) -> float:
    return max(1e-3, float(np.linalg.norm(pattern, axis=0).mean()))


def _scored(query: Query, placed: Sequence[tuple[_Lane, Array]], step: int) -> list[Match]:
    count = query.music.frames.shape[-1]
    routes = [_route(path, step, count, lane.candidate.music) for lane, path in placed]
    aligned = [
        lowered(lane.candidate.music.frames.take(route, axis=-1), lane.key)
        for (lane, _), route in zip(placed, routes, strict=True)
    ]
    scores = likeness(query, np.stack(aligned)).tolist()
    return [
        _match(query, lane, route, score)
        for (lane, _), route, score in zip(placed, routes, scores, strict=True)
    ]


def _route(path: Array, step: int, count: int, music: Music) -> Array:
    """The stored frame that each of the query's `count` stored frames meets.

    The path is smoothed: players bend time gently, while an accident needs every jerk to fit.
    """
    even = path[0] + np.arange(len(path)) * (path[-1] - path[0]) / max(1, len(path) - 1)
    steady = even + running_mean(path - even, _STEADY_FRAMES)
    frames, centres = np.arange(count), np.arange(len(path)) * step + (step - 1) / 2
    route = frames + np.interp(frames, centres, (steady - np.arange(len(path))) * step)
    return np.asarray(np.clip(np.rint(route), 0, music.frames.shape[-1] - 1), np.intp)


def _match(query: Query, lane: _Lane, route: Array, score: float) -> Match:
    origin = lane.candidate.music.start
    start, end = origin + int(route[0]) / RATE, origin + (int(route.max()) + 1) / RATE
    tempo = query.tempo * query.music.seconds / (end - start)
    return Match(start, end, lane.candidate.audio_id, lane.key, tempo, score)
