"""Tracked beats as a few stretches of constant tempo, which is how DJ programs keep a grid."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import linear_regression, median
from typing import NamedTuple

from indexer.render.grid import BarLines, nearest_index
from indexer.structure import Analysis

_TOLERANCE_SECONDS = 0.02
_NEIGHBOURS = 4  # on either side: a beat or two astray is the tracker's error, and no new tempo
_ROUND_TEMPO_DRIFT_SECONDS = 0.01


class Marker(NamedTuple):
    """A downbeat, from which `bpm` holds until the next marker."""

    time: float
    bpm: float


class _Stretch(NamedTuple):
    first: int  # the index of its first beat
    length: int  # in beats
    start: float
    period: float


def tempo_map(analysis: Analysis) -> list[Marker]:
    """Music played to a click gets one marker. A bar of odd length starts another."""
    beats, meter = analysis.beats, analysis.meter or 4
    stretches = [each for bars in _runs(analysis, meter) for each in _stretches(beats, bars)]
    markers = []
    for stretch, following in zip(stretches, [*stretches[1:], None], strict=False):
        if following and following.first == stretch.first + stretch.length:
            # Rounded down, or its last beat would come just before the next marker's first.
            bpm = 60 * stretch.length / (following.start - stretch.start)
            markers.append(Marker(stretch.start, math.floor(100 * bpm + 1e-6) / 100))
        else:
            markers.append(_rounded(stretch, is_only=len(stretches) == 1))
    return markers


def on_grid(markers: Sequence[Marker], time: float) -> float:
    """The nearest beat of the map."""
    earlier = [marker for marker in markers if marker.time <= time + 2 * _TOLERANCE_SECONDS]
    start, bpm = (earlier or markers[:1])[-1]
    return start + round((time - start) * bpm / 60) * 60 / bpm


def _runs(analysis: Analysis, meter: int) -> Iterator[list[int]]:
    """The indices of the downbeats, in runs that end with an odd bar or a break in the beat."""
    if not (analysis.beats and (lines := BarLines(analysis))):
        return
    firsts = sorted({nearest_index(analysis.beats, time) for time in analysis.downbeats})
    run = firsts[:1]
    for first, following in pairwise(firsts):
        is_unbroken = len(lines.within(analysis.beats[first], analysis.beats[following])) > 1
        run += [following] if is_unbroken else []
        if following - first != meter or not is_unbroken:
            yield from [run] if len(run) > 1 else []
            run = [following]
    yield from [run] if len(run) > 1 else []


def _stretches(beats: Sequence[float], bars: Sequence[int]) -> list[_Stretch]:
    """Split at the bar line that is furthest astray, until each part keeps one tempo."""
    times = beats[bars[0] : bars[-1] + 1]
    period, start = linear_regression(range(len(times)), times)
    errors = [time - start - n * period for n, time in enumerate(times)]
    astray = [
        median(errors[max(0, n - _NEIGHBOURS) : n + _NEIGHBOURS + 1]) for n in range(len(times))
    ]
    if len(bars) < 3 or max(map(abs, astray)) <= _TOLERANCE_SECONDS:
        return [_Stretch(bars[0], len(times) - 1, start, period)]
    slope = (astray[-1] - astray[0]) / (len(times) - 1)
    offsets = [bar - bars[0] for bar in bars]
    worst = max(
        range(1, len(bars) - 1),
        key=lambda n: abs(astray[offsets[n]] - astray[0] - slope * offsets[n]),
    )
    return _stretches(beats, bars[: worst + 1]) + _stretches(beats, bars[worst:])


def _rounded(stretch: _Stretch, *, is_only: bool) -> Marker:
    """To two decimals, or to a whole number if that fits as well, with the drift shared out."""
    exact = 60 / stretch.period

    def drift(bpm: float) -> float:
        return stretch.length * (stretch.period - 60 / bpm)

    bpm = round(exact, 0 if abs(drift(round(exact))) < _ROUND_TEMPO_DRIFT_SECONDS else 2)
    return Marker(stretch.start + drift(bpm) / 2 * is_only, bpm)
