"""From frames to seconds, with boundaries on the beat where there is one."""

from dataclasses import dataclass

import numpy as np

from indexer.analysis.auto.decoding.hierarchy import Hierarchy
from indexer.analysis.auto.frames import RATE
from indexer.features.rhythm import track_beats
from indexer.features.series import Array, Features

_FURTHEST_BEAT = 0.35  # seconds
_SHORTEST_SILENCE = 1.0  # at either end; a shorter one belongs to the section beside it


@dataclass(frozen=True, eq=False)
class Clock:
    """`boundaries` holds the time of each boundary, so that every level agrees on it."""

    origin: float
    beats: Array
    boundaries: dict[int, float]

    @classmethod
    def of(cls, features: Features, hierarchy: Hierarchy) -> "Clock":
        chroma, onsets = features["chroma"], features.series.get("onsets")
        beats = onsets.start + track_beats(onsets.values[0], onsets.rate) if onsets else np.empty(0)
        clock = cls(chroma.start, beats, {})
        clock.boundaries.update({p.start: clock.seconds(p.onset) for p in hierarchy.phrases})
        end = chroma.start + chroma.values.shape[1] / chroma.rate
        last = hierarchy.phrases[-1].end
        clock.boundaries[0] = chroma.start if chroma.start >= _SHORTEST_SILENCE else 0.0
        clock.boundaries[last] = (
            end if features.duration - end >= _SHORTEST_SILENCE else features.duration
        )
        return clock

    def at(self, frame: int) -> float:
        return self.boundaries[frame] if frame in self.boundaries else self.seconds(frame)

    def seconds(self, frame: float) -> float:
        time = self.origin + frame / RATE
        if len(self.beats):
            nearest = float(self.beats[np.abs(self.beats - time).argmin()])
            time = nearest if abs(nearest - time) <= _FURTHEST_BEAT else time
        return round(time, 3)
