"""Fitting a few segments of constant tempo to the tracked beats, as DJ programs store a grid."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import linear_regression, median
from typing import NamedTuple

from indexer.render.grid import BarLines, nearest_index
from indexer.structure import Analysis

_TOLERANCE_SECONDS = 0.02
# Timing errors are smoothed over this many beats on each side, since one or two misplaced beats
# are the beat tracker's mistake and not a change of tempo.
_MEDIAN_RADIUS = 4
_ROUND_TEMPO_DRIFT_SECONDS = 0.01


class Marker(NamedTuple):
    """A downbeat, from which `bpm` holds until the next marker."""

    time: float
    bpm: float


class _TempoSegment(NamedTuple):
    first: int  # the index of its first beat
    length: int  # in beats
    start: float
    period: float


def tempo_map(analysis: Analysis) -> list[Marker]:
    """The grid's markers: one at the start, and one after each change of tempo or irregular bar."""
    beats, meter = analysis.beats, analysis.meter or 4
    segments = [
        each for bars in _regular_runs(analysis, meter) for each in _fit_segments(beats, bars)
    ]
    markers = []
    for segment, following in zip(segments, [*segments[1:], None], strict=False):
        if following and following.first == segment.first + segment.length:
            # Round down, or the grid would have an extra beat just before the next marker.
            bpm = 60 * segment.length / (following.start - segment.start)
            markers.append(Marker(segment.start, math.floor(100 * bpm + 1e-6) / 100))
        else:
            markers.append(_rounded_marker(segment, is_only=len(segments) == 1))
    return markers


def on_grid(markers: Sequence[Marker], time: float) -> float:
    """The time of the grid's beat that is nearest to `time`."""
    earlier = [marker for marker in markers if marker.time <= time + 2 * _TOLERANCE_SECONDS]
    start, bpm = (earlier or markers[:1])[-1]
    return start + round((time - start) * bpm / 60) * 60 / bpm


def _regular_runs(analysis: Analysis, meter: int) -> Iterator[list[int]]:
    """The downbeats' indices among the beats, in runs that an irregular bar or a break ends."""
    if not (analysis.beats and (lines := BarLines(analysis))):
        return
    downbeats = sorted({nearest_index(analysis.beats, time) for time in analysis.downbeats})
    run = downbeats[:1]
    for first, following in pairwise(downbeats):
        is_unbroken = len(lines.within(analysis.beats[first], analysis.beats[following])) > 1
        if is_unbroken:
            run.append(following)
        if following - first != meter or not is_unbroken:
            if len(run) > 1:
                yield run
            run = [following]
    if len(run) > 1:
        yield run


def _fit_segments(beats: Sequence[float], bars: Sequence[int]) -> list[_TempoSegment]:
    """Split the run at the bar line that deviates most, until one tempo fits each part."""
    times = beats[bars[0] : bars[-1] + 1]
    period, start = linear_regression(range(len(times)), times)
    errors = [time - start - n * period for n, time in enumerate(times)]
    deviations = [
        median(errors[max(0, n - _MEDIAN_RADIUS) : n + _MEDIAN_RADIUS + 1])
        for n in range(len(times))
    ]
    if len(bars) < 3 or max(map(abs, deviations)) <= _TOLERANCE_SECONDS:
        return [_TempoSegment(bars[0], len(times) - 1, start, period)]
    slope = (deviations[-1] - deviations[0]) / (len(times) - 1)
    offsets = [bar - bars[0] for bar in bars]
    worst = max(
        range(1, len(bars) - 1),
        key=lambda n: abs(deviations[offsets[n]] - deviations[0] - slope * offsets[n]),
    )
    return _fit_segments(beats, bars[: worst + 1]) + _fit_segments(beats, bars[worst:])


def _rounded_marker(segment: _TempoSegment, *, is_only: bool) -> Marker:
    """The segment's marker, with its tempo rounded to a whole number if that fits, or to 0.01.

    If it is the only marker, it moves so that the rounding error is shared between both ends.
    """
    exact = 60 / segment.period

    def drift(bpm: float) -> float:
        return segment.length * (segment.period - 60 / bpm)

    is_whole = abs(drift(round(exact))) < _ROUND_TEMPO_DRIFT_SECONDS
    bpm = round(exact, 0 if is_whole else 2)
    return Marker(segment.start + drift(bpm) / 2 if is_only else segment.start, bpm)
