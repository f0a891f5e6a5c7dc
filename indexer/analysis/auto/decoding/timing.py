"""Converts frames to seconds, and moves boundaries to nearby downbeats or beats."""

from dataclasses import dataclass

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.hierarchy import Hierarchy
from indexer.analysis.auto.decoding.rhythm.meter import Grid
from indexer.analysis.auto.frames import RATE
from indexer.features.series import Array, Features


@dataclass(frozen=True, eq=False)
class Clock:
    """Gives the time in seconds of any frame. Frame 0 is at `origin` seconds.

    `boundaries` holds each boundary's time, so that sections, phrases and repeats agree on it.
    """

    origin: float
    grid: Grid
    boundaries: dict[int, float]

    @classmethod
    def of(cls, features: Features, hierarchy: Hierarchy, grid: Grid) -> "Clock":
        chroma, last = features["chroma"], hierarchy.phrases[-1].end
        clock = cls(chroma.start, grid, {})
        gaps = np.diff([*(phrase.onset for phrase in hierarchy.phrases), last]) / RATE
        for phrase, before, after in zip(hierarchy.phrases[1:], gaps, gaps[1:], strict=False):
            furthest = CONFIG.timing.furthest_downbeat_share * min(before, after)
            clock.boundaries[phrase.start] = clock._snapped(phrase.onset, furthest)
        clock.boundaries[0], clock.boundaries[last] = music_span(features)
        return clock

    def at(self, frame: int) -> float:
        if frame in self.boundaries:
            return self.boundaries[frame]
        return self._snapped(frame, CONFIG.timing.furthest_downbeat_seconds)

    def _snapped(self, frame: float, furthest: float) -> float:
        """The frame's time, moved to a sure downbeat within `furthest` seconds or to a beat."""
        config, time, grid = CONFIG.timing, self.origin + frame / RATE, self.grid
        bar = min(furthest, config.furthest_downbeat_bars * grid.bar_seconds)
        downbeat = _nearest(grid.downbeats, time, bar) if grid.is_sure else None
        return (
            downbeat or _nearest(grid.beats, time, config.furthest_beat_seconds) or round(time, 3)
        )


def music_span(features: Features) -> tuple[float, float]:
    """The start and end of the music in seconds, including a brief silence at either end."""
    chroma = features["chroma"]
    start, end = chroma.start, chroma.start + chroma.values.shape[1] / chroma.rate
    shortest = CONFIG.silence.shortest_edge_seconds
    return (
        start if start >= shortest else 0.0,
        end if features.duration - end >= shortest else features.duration,
    )


def _nearest(times: Array, time: float, reach: float) -> float | None:
    near = times[times.searchsorted(time - reach) : times.searchsorted(time + reach)]
    return float(near[np.abs(near - time).argmin()]) if len(near) else None
