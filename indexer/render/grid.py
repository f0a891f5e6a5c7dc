"""Looking up the beats and bar lines of an analysis."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise, takewhile
from statistics import median

from indexer.structure import Analysis

_ROUNDING_SECONDS = 0.05
_MAX_BAR_RATIO = 1.8  # a bar that is longer than this many usual bars is a break in the beat


def nearest_index(times: Sequence[float], time: float) -> int:
    """The index of the time nearest to `time`. `times` must be sorted and not empty."""
    after = min(bisect_left(times, time), len(times) - 1)
    return min((max(after - 1, 0), after), key=lambda index: abs(times[index] - time))


def beat_numbers(analysis: Analysis) -> list[int | None]:
    """Each beat's number in its bar, from 1, or None if the track has no downbeats.

    Beats before the first downbeat are counted as a pickup.
    """
    if not (analysis.beats and analysis.downbeats):
        return [None] * len(analysis.beats)
    downbeat_indices = {nearest_index(analysis.beats, time) for time in analysis.downbeats}
    bar_start, meter = min(downbeat_indices), analysis.meter or 4
    numbers: list[int | None] = []
    for index in range(len(analysis.beats)):
        bar_start = index if index in downbeat_indices else bar_start
        place = index - bar_start
        numbers.append(1 + (place if place >= 0 else place % meter))
    return numbers


class BarLines:
    """A track's downbeats and the end of its last bar. It is false if the track has no bars."""

    def __init__(self, analysis: Analysis) -> None:
        downbeats = analysis.downbeats if len(analysis.downbeats) > 1 else ()
        self.usual_length = median([b - a for a, b in pairwise(downbeats)] or [0.0])
        self.times = list(downbeats)
        if (
            downbeats
            and (end := 2 * downbeats[-1] - downbeats[-2]) < analysis.duration + _ROUNDING_SECONDS
        ):
            self.times.append(min(end, analysis.duration))

    def __bool__(self) -> bool:
        return bool(self.times)

    def snapped(self, time: float) -> float:
        """The nearest bar line, or `time` itself if no bar line is near."""
        line = self.times[nearest_index(self.times, time)] if self.times else time
        return line if abs(line - time) <= _MAX_BAR_RATIO * self.usual_length / 2 else time

    def within(self, start: float, end: float) -> list[float]:
        """The bar lines from `start` to `end`, stopping at the first break in the beat."""
        lines = [
            line
            for line in self.times
            if start - _ROUNDING_SECONDS <= line <= end + _ROUNDING_SECONDS
        ]
        bars = takewhile(
            lambda b: b[1] - b[0] <= _MAX_BAR_RATIO * self.usual_length, pairwise(lines)
        )
        return lines[:1] + [line for _, line in bars]
