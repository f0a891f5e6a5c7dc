"""The beats and bars that follow from a corrected tempo, meter or downbeat.

The tracked beats are kept wherever they can be, because they follow a performer's drift. Positions
here are counted in tracked beats, so that 2.5 is halfway between the third beat and the fourth.
"""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from indexer.features.series import Array
from indexer.store.corrections import Correction
from indexer.structure import Analysis

# The ways in which a beat tracker mistakes the tempo, as the right tempo over the heard one.
_RATIOS = [
    Fraction(r) for r in ("1", "2", "1/2", "3/2", "2/3", "3", "1/3", "4/3", "3/4", "4", "1/4")
]
_ROUNDING_BPM = 0.6  # a tempo typed as a whole number is this near to that of a click track
_DRIFTING_TOLERANCE = 0.03  # a performance that drifts has no tempo more exact than this share
_CLICK_TRACK_SECONDS = 0.03  # nine in ten beats of a click track are this near to a constant grid
_LONGEST_BEAT = 1.8  # an interval of more usual beats than this is a break in the beat
_ON_THE_BEAT = 0.25  # a downbeat within this share of a corrected beat is moved to that beat
_USUAL_METER = 4


def with_corrected_grid(heard: Analysis, correction: Correction) -> Analysis:
    """The analysis with the `bpm`, `meter`, `beats` and `downbeats` that the correction gives."""
    bpm, meter = correction.bpm or heard.bpm, correction.meter or heard.meter
    is_untouched = (correction.bpm, correction.meter, correction.downbeat) == (None, None, None)
    if is_untouched or not bpm:
        return replace(heard, meter=meter)
    meter = meter or _USUAL_METER
    if ratio := _ratio_to_heard(heard, bpm):
        beats, downbeats = _from_tracked_beats(heard, correction, ratio, meter)
    else:
        beats, downbeats = _constant_grid(heard, bpm, meter, correction.downbeat)
    return replace(
        heard,
        bpm=bpm,
        meter=meter,
        beats=tuple(beats.round(3).tolist()),
        downbeats=tuple(downbeats.round(3).tolist()),
    )


def _ratio_to_heard(heard: Analysis, bpm: float) -> Fraction | None:
    """The simple ratio of `bpm` to the tempo of the tracked beats, if there is one."""
    if not heard.bpm or len(heard.beats) < 2:
        return None
    is_exact = _keeps_to_a_click(np.array(heard.beats))
    tolerance = _ROUNDING_BPM if is_exact else _DRIFTING_TOLERANCE * bpm
    return next((ratio for ratio in _RATIOS if abs(ratio * heard.bpm - bpm) <= tolerance), None)


def _keeps_to_a_click(beats: Array) -> bool:
    times, _ = _without_breaks(beats)
    positions = np.arange(len(times))
    line = np.polyval(np.polyfit(positions, times, 1), positions)
    return bool(np.quantile(np.abs(times - line), 0.9) < _CLICK_TRACK_SECONDS)


def _without_breaks(beats: Array) -> tuple[Array, Array]:
    """The beats with each break filled by evenly spaced ones, and whether each was tracked."""
    usual = np.median(np.diff(beats))
    times, is_tracked = [beats[0]], [True]
    for start, end in pairwise(beats):
        count = round((end - start) / usual) if end - start > _LONGEST_BEAT * usual else 1
        times += np.linspace(start, end, count + 1)[1:].tolist()
        is_tracked += [False] * (count - 1) + [True]
    return np.array(times), np.array(is_tracked)


def _from_tracked_beats(
    heard: Analysis, correction: Correction, ratio: Fraction, meter: int
) -> tuple[Array, Array]:
    """Beats and downbeats in seconds, with `ratio` beats for each tracked beat."""
    times, is_tracked = _without_breaks(np.array(heard.beats))
    tracked = np.arange(len(times))
    heard_bars = np.interp(heard.downbeats, times, tracked).round()
    if correction.downbeat is None:
        anchor = _likeliest_bar_start(heard, times, heard_bars, float(meter / ratio))
    else:
        anchor = _position_of(correction.downbeat, times, ratio)
    # The new beats are numbered from the anchor, which is beat 0.
    first, last = np.ceil(-anchor * float(ratio) - 1e-6), (tracked[-1] - anchor) * float(ratio)
    numbers = np.arange(first, last + 1e-6)
    positions = anchor + numbers / float(ratio)
    if ratio.denominator == 1 and correction.meter is None and len(heard_bars):
        bars = np.floor((heard_bars - anchor) * ratio.numerator + 0.5)
        is_downbeat = np.isin(numbers, _moved_bars(bars, meter, ratio.numerator))
    else:
        is_downbeat = numbers % meter == 0
    is_kept = np.interp(positions, tracked, is_tracked) > 1 - 1e-6  # not inside a break
    beats = np.interp(positions, tracked, times)
    return beats[is_kept], beats[is_kept & is_downbeat]


def _likeliest_bar_start(heard: Analysis, times: Array, heard_bars: Array, bar: float) -> float:
    """The position from which bars of `bar` tracked beats fit most downbeats and section starts."""
    starts = np.interp([s.start for s in heard.sections[1:]], times, np.arange(len(times))).round()
    evidence = np.concatenate([heard_bars, starts])
    candidates = heard_bars if len(heard_bars) else evidence

    def fitting(anchor: float) -> int:
        bars = (evidence - anchor) / bar
        return int(np.isclose(bars, bars.round()).sum())

    return float(max(candidates, key=fitting, default=0.0))


def _position_of(downbeat: float, times: Array, ratio: Fraction) -> float:
    """The position of a time. It is moved to a beat or a subdivision of one, if that is near."""
    within = float(np.clip(downbeat, times[0], times[-1]))
    beyond = (downbeat - within) / float(np.median(np.diff(times)))
    position = float(np.interp(within, times, np.arange(len(times)))) + beyond
    nearest = round(position * ratio.numerator) / ratio.numerator
    return nearest if abs(position - nearest) * float(ratio) <= _ON_THE_BEAT else position


def _moved_bars(heard_bars: Array, meter: int, division: int) -> Array:
    """The numbers of the downbeats: the heard ones, moved together so that beat 0 is one of them.

    Unlike counting from beat 0, this keeps the song's irregular bars. Each heard bar becomes
    `division` bars.
    """
    length = meter * division
    before = heard_bars[0] - length * np.arange(1, abs(heard_bars[0]) // length + 3)
    after = heard_bars[-1] + length * np.arange(1, abs(heard_bars[-1]) // length + 3)
    edges = np.concatenate([before[::-1], heard_bars, after])
    bars = np.concatenate([np.arange(a, b, meter)[:division] for a, b in pairwise(edges)])
    return np.asarray(bars - bars[np.abs(bars).argmin()])


def _constant_grid(
    heard: Analysis, bpm: float, meter: int, downbeat: float | None
) -> tuple[Array, Array]:
    """Beats and downbeats in seconds, at exactly `bpm`, from the music's start to its end."""
    music = [section for section in heard.sections if section.role != "silence"] or heard.sections
    if downbeat is None:
        downbeat = heard.downbeats[0] if heard.downbeats else music[0].start
    start, period = min(music[0].start, downbeat), 60 / bpm
    first = np.ceil((start - downbeat) / period - 1e-6)
    numbers = np.arange(first, (music[-1].end - downbeat) / period)
    beats = np.maximum(downbeat + numbers * period, 0)
    return beats, beats[numbers % meter == 0]
