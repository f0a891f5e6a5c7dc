"""Sections from repeats, by the two rules for overlaps (sections 5 and 5.1). Times are frames."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from indexer.analysis.cqt.repeats import Line

CLOSEST_CUTS_IN_PHRASES = 1.0
SHARED_SHARE = 0.6


@dataclass(frozen=True)
class Segment:
    start: int
    end: int


def infer_groups(lines: Sequence[Line], frames: int, *, phrase: int) -> list[list[Segment]]:
    """Disjoint segments, grouped by material. `lines` come strongest first."""
    lines = [piece for line in lines for piece in split_overlapped_repetition(line)]
    cuts = _cuts(lines, frames, CLOSEST_CUTS_IN_PHRASES * phrase)
    segments = [Segment(start, end) for start, end in pairwise(cuts)]
    groups = DisjointSet(segments)
    for line in lines:
        for one, other in _repeated_segments(line, segments, cuts):
            groups.merge(one, other)
    repeated = (group for group in groups.subsets() if len(group) > 1)
    return [sorted(group, key=lambda segment: segment.start) for group in repeated]


def repetition_count(line: Line) -> int:
    """Equation 15, read as the length over the lag, rounded to the nearest whole number."""
    return int((line.end - line.start) / line.lag + 0.5)


def split_overlapped_repetition(line: Line) -> list[Line]:
    """Section 5.1.2: a passage that overlaps its repeat is a shorter one played several times."""
    if line.end - line.start <= line.lag:
        return [line]
    starts = (line.start + index * line.lag for index in range(repetition_count(line)))
    return [Line(t, min(t + line.lag, line.end), line.lag) for t in starts if t < line.end]


def _cuts(lines: Sequence[Line], frames: int, closest: float) -> list[int]:
    """Section 5.1.1: the end of any repeat splits every passage that it falls in, and its repeats.

    Ends nearer than `closest` are one boundary, placed by the strongest line.
    """
    starts, ends, lags = np.array([(x.start, x.end, x.lag) for x in lines]).reshape(-1, 3).T
    cuts = [0, frames]
    waiting = [t for x in reversed(lines) for t in (x.end + x.lag, x.end, x.start + x.lag, x.start)]
    while waiting:
        time = waiting.pop()
        at = bisect_left(cuts, time)
        if all(abs(time - cut) >= closest for cut in cuts[max(at - 1, 0) : at + 1]):
            insort(cuts, time)
            waiting += (time + lags[(starts < time) & (time < ends)]).tolist()
            waiting += (time - lags[(starts < time - lags) & (time - lags < ends)]).tolist()
    return cuts


def _repeated_segments(
    line: Line, segments: list[Segment], cuts: list[int]
) -> Iterator[tuple[Segment, Segment]]:
    for one in segments[max(bisect_left(cuts, line.start) - 1, 0) : bisect_left(cuts, line.end)]:
        start, end = max(one.start, line.start) + line.lag, min(one.end, line.end) + line.lag
        other = segments[min(bisect_left(cuts, (start + end) / 2), len(segments)) - 1]
        shared = min(end, other.end) - max(start, other.start)
        if shared >= SHARED_SHARE * max(one.end - one.start, other.end - other.start):
            yield one, other
