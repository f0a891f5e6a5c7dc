"""The beats, bars, tempo and meter of a track, or none where it has no steady pulse."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.rhythm.beats import beat_salience, track_beats
from indexer.analysis.auto.decoding.rhythm.downbeats import (
    near_boundaries,
    shared_among_repeats,
    track_downbeats,
)
from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.activations import logits_of
from indexer.features.frames import moving_median
from indexer.features.mel import MEL_RATE
from indexer.features.networks.layers import sigmoid
from indexer.features.series import Array, Features
from indexer.features.spectrum import FRAME_RATE


@dataclass(frozen=True, eq=False)
class Grid:
    """Beats and downbeats in seconds. Boundaries may move to the downbeats if `is_sure`."""

    beats: Array = field(default_factory=lambda: np.empty(0))
    downbeats: Array = field(default_factory=lambda: np.empty(0))
    is_sure: bool = False

    def bpm(self, start: float = 0.0, end: float = np.inf) -> float | None:
        """The tempo from `start` to `end` seconds, or None if there are too few beats.

        It comes from the mean of the intervals near the median, which is finer than the median.
        """
        intervals = np.diff(self.beats[slice(*self.beats.searchsorted([start, end]))])
        if len(intervals) < CONFIG.beats.fewest_beats - 1:
            return None
        median = np.sort(intervals)[len(intervals) // 2]
        is_usual = np.abs(intervals / median - 1) < CONFIG.beats.interval_tolerance
        return float(60 / intervals[is_usual].mean())

    @cached_property
    def is_steady(self) -> bool:
        """Whether the beats keep one tempo, as in music that is played to a click."""
        if len(intervals := np.diff(self.beats)) < CONFIG.beats.fewest_beats:
            return False
        is_usual = np.abs(intervals / np.median(intervals) - 1) < CONFIG.beats.interval_tolerance
        return bool(is_usual.mean() > CONFIG.beats.least_steady_share)

    @cached_property
    def bar_seconds(self) -> float:
        return float(np.median(np.diff(self.downbeats))) if len(self.downbeats) > 1 else 0.0

    @property
    def meter(self) -> int | None:
        """The most common number of beats in a bar."""
        bars = np.diff(self.beats.searchsorted(self.downbeats)).tolist()
        return Counter(bars).most_common(1)[0][0] if bars else None


@dataclass(frozen=True, eq=False)
class Pulse:
    """Beats that are not yet grouped into bars.

    `times` are seconds from `origin`, and `log_odds` are each beat's log odds of being a downbeat.
    """

    origin: float
    times: Array
    log_odds: Array

    @classmethod
    def find(cls, features: Features, track: TrackFeatures) -> "Pulse | None":
        """The track's beats, or None if it has no steady pulse or was given as chroma alone."""
        if "beats" not in features.series:
            return None
        beat_logits, downbeat_logits = logits_of(features["beats"])
        frames = track_beats(beat_logits, features["tempo"].values.T / 255)
        if not len(frames := _with_a_pulse(beat_logits, frames, track)):
            return None
        times, chroma = frames / MEL_RATE, np.hstack([track.chroma, track.bass])
        log_odds = _downbeat_log_odds(beat_logits, downbeat_logits, frames)
        log_odds = shared_among_repeats(log_odds, chroma, (times * FRAME_RATE).round().astype(int))
        return cls(features["beats"].start, times, log_odds)

    def grid(self, boundaries: Sequence[float] = ()) -> Grid:
        """Group the beats into bars, helped by section `boundaries` in seconds from `origin`."""
        is_downbeat = track_downbeats(
            self.log_odds + near_boundaries(self.times, np.array(boundaries))
        )
        is_sure = sigmoid(self.log_odds[is_downbeat]).mean() > CONFIG.downbeats.sure_probability
        beats = (self.origin + self.times).round(3)
        return Grid(beats, beats[is_downbeat], bool(is_sure))

    def bar_rate(self, frames: int) -> Array:
        """Bars a second at each fine frame: shape (frames, 1)."""
        periods = moving_median(np.diff(self.times), 5) * (self.grid().meter or 4)
        rate = np.interp(np.arange(frames) / FRAME_RATE, self.times[1:], 1 / periods)
        return np.asarray(rate)[:, None]


def _with_a_pulse(logits: Array, beats: Array, track: TrackFeatures) -> Array:
    """The beats without those that the tracker placed in silence or in free time."""
    beats = beats[(beats > -0.5) & (beats < len(logits) - 1)].clip(0)
    # The edges of the silences alternate, so a beat in the music has an even number before it.
    edges_before = track.gaps().ravel().searchsorted(beats / MEL_RATE * RATE)
    beats = beats[edges_before % 2 == 0]
    if len(beats) < CONFIG.beats.fewest_beats:
        return np.empty(0)
    salience, config = beat_salience(logits, beats), CONFIG.beats
    is_kept = salience > config.least_local_salience
    has_pulse = is_kept.sum() >= config.fewest_beats and salience.mean() >= config.least_salience
    return np.asarray(beats[is_kept & has_pulse])


def _downbeat_log_odds(beat_logits: Array, downbeat_logits: Array, frames: Array) -> Array:
    """The log odds that each beat is a downbeat, from the activations around its frame."""
    near = frames.round().astype(int)[:, None] + np.arange(-1, 2)
    beat, downbeat = (
        sigmoid(x.take(near, mode="clip")).sum(axis=1) for x in (beat_logits, downbeat_logits)
    )
    other_beat = (beat - downbeat).clip(0) + CONFIG.downbeats.other_beat_floor
    return np.asarray(np.log((downbeat + CONFIG.downbeats.downbeat_floor) / other_beat))
