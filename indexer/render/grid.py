"""Finding one's way among the beats and bars of an analysis."""

from bisect import bisect_left
from collections.abc import Sequence

from indexer.structure import Analysis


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
