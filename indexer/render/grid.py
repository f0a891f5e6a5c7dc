"""Finding one's way among the beats and bars of an analysis."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise, takewhile
from statistics import median

from indexer.structure import Analysis

_ROUNDING = 0.05
_LONGEST_BAR = 1.8  # times the usual one; any longer, and the beat has stopped


def nearest_index(times: Sequence[float], time: float) -> int:
    """`times` ascend, and there is at least one."""
    after = min(bisect_left(times, time), len(times) - 1)
    return min((max(after - 1, 0), after), key=lambda index: abs(times[index] - time))


def beat_numbers(analysis: Analysis) -> list[int | None]:
    """Each beat's place in its bar, from 1. Those before the first downbeat lead up to it."""
    if not (analysis.beats and analysis.downbeats):
        return [None] * len(analysis.beats)
    firsts = {nearest_index(analysis.beats, time) for time in analysis.downbeats}
    bar_start, meter = min(firsts), analysis.meter or 4
    numbers: list[int | None] = []
    for index in range(len(analysis.beats)):
        bar_start = index if index in firsts else bar_start
        place = index - bar_start
        numbers.append(1 + (place if place >= 0 else place % meter))
    return numbers


class BarLines:
    """The downbeats, and the end of the last bar. With no steady beat there are none."""

    def __init__(self, analysis: Analysis) -> None:
        downbeats = analysis.downbeats if len(analysis.downbeats) > 1 else ()
        self.usual_length = median([b - a for a, b in pairwise(downbeats)] or [0.0])
        self.times = list(downbeats)
        if downbeats and (end := 2 * downbeats[-1] - downbeats[-2]) < analysis.duration + _ROUNDING:
            self.times.append(min(end, analysis.duration))

    def __bool__(self) -> bool:
        return bool(self.times)

    def snapped(self, time: float) -> float:
        """The nearest bar line, or the same time where the music has no bars."""
        line = self.times[nearest_index(self.times, time)] if self.times else time
        return line if abs(line - time) <= _LONGEST_BAR * self.usual_length / 2 else time

    def within(self, start: float, end: float) -> list[float]:
        """The lines between two times, as far as their bars follow one another with no break."""
        lines = [line for line in self.times if start - _ROUNDING <= line <= end + _ROUNDING]
        bars = takewhile(lambda b: b[1] - b[0] <= _LONGEST_BAR * self.usual_length, pairwise(lines))
        return lines[:1] + [line for _, line in bars]
