"""The stored features as the model uses them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.frames import (
    FINE,
    centred,
    fine_frames,
    pooled,
    unit,
    whole_frames,
    window_mean,
)
from indexer.analysis.auto.inputs.key_changes import transposed_down
from indexer.features.activations import logits_of
from indexer.features.networks.layers import sigmoid
from indexer.features.profile import BAND_STEPS_PER_DB
from indexer.features.series import Array, Features

_BAND_RANGE_DB = 25.0


@dataclass(frozen=True, eq=False)
class TrackFeatures:
    """A track's features as floats of shape (fine frames, values), ten fine frames a second.

    `bands` is in dB from each band's median, `level` in dB from the track's loud passages, and
    `bar_rate` in bars a second. `voice` is a probability. A feature that is not available is None,
    as `voice` also is where nobody sings. `len()` counts frames of half a second.
    """

    chroma: Array
    bass: Array
    bands: Array | None = None
    level: Array | None = None
    voice: Array | None = None
    mfcc: Array | None = None
    bar_rate: Array | None = None

    @classmethod
    def of(cls, features: Features) -> "TrackFeatures":
        chroma = fine_frames(features["chroma"].values)
        bass, bands = features.series.get("bass"), features.series.get("bands")
        track = cls(
            chroma,
            fine_frames(bass.values) if bass else np.zeros_like(chroma),
            _relative_levels(bands.values) if bands else None,
            _overall_level(bands.values) if bands else None,
        )
        if mfcc := features.series.get("mfcc"):
            values = whole_frames(mfcc.values.T.astype(np.float32))
            track = replace(track, mfcc=values - values.mean(axis=0))
        if "voice" not in features.series:
            return track
        voice = whole_frames(sigmoid(logits_of(features["voice"])).T)
        is_sung = (voice > CONFIG.voice.sure_probability).mean() >= CONFIG.voice.least_share_of_song
        return replace(track, voice=voice) if is_sung else track

    def __len__(self) -> int:
        return len(self.chroma) // FINE

    def excerpts(self, spans: Sequence[tuple[int, int]]) -> "TrackFeatures":
        """A track made of these spans of frames, one after another."""
        fine = np.concatenate([np.arange(first * FINE, last * FINE) for first, last in spans])
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: x[fine] for name, x in arrays.items() if x is not None})

    def transposed_down(self, semitones: Array) -> "TrackFeatures":
        """The track with each frame transposed down by its own number of semitones."""
        fine = np.repeat(semitones, FINE)
        return replace(
            self, chroma=transposed_down(self.chroma, fine), bass=transposed_down(self.bass, fine)
        )

    @cached_property
    def silent(self) -> Array:
        """Whether each frame is silent.

        The level decides if there is one, because quiet music has weak chroma but is not silence.
        """
        if self.level is None:
            return np.asarray(pooled(self.chroma).mean(axis=1) < CONFIG.silence.chroma_share)
        return np.asarray(self.level.reshape(-1, FINE).max(axis=1) < -CONFIG.silence.below_loud_db)

    def gaps(self, shortest: int = CONFIG.silence.shortest_gap) -> Array:
        """The start and end of each silence of `shortest` frames or more, of shape (n, 2)."""
        edges = np.flatnonzero(np.diff(self.silent, prepend=False, append=False)).reshape(-1, 2)
        return edges[edges[:, 1] - edges[:, 0] >= shortest]

    @cached_property
    def harmony(self) -> Array:
        return _distinctive(self.chroma)

    @cached_property
    def bass_line(self) -> Array:
        return _distinctive(self.bass)

    @cached_property
    def detrended(self) -> Array:
        """Chroma and bass with most of their local mean subtracted, of shape (frames, 2, 12).

        Unlike the whole track's mean, a local mean follows a change of key.
        """
        parts = []
        for fine, weight in ((self.chroma, 1.0), (self.bass, 0.5)):
            smooth = centred(pooled(window_mean(fine, -1, 2)))
            parts.append(weight * unit(smooth - 0.7 * window_mean(smooth, -12, 13), softness=0.3))
        return unit(np.hstack(parts)).reshape(-1, 2, 12)


def _distinctive(fine: Array) -> Array:
    """Unit vectors (frames, 12), with most of the track's mean subtracted first."""
    smooth = centred(pooled(window_mean(fine, -1, 2)))
    return unit(smooth - 0.7 * smooth.mean(axis=0), softness=0.2)


def _overall_level(bands: Array) -> Array:
    """The strongest band's level in dB from the loud passages, or -100 at the stored floor."""
    level = bands.max(axis=0).astype(np.float32) / BAND_STEPS_PER_DB
    return whole_frames(np.where(level > 0, level - np.percentile(level, 95), -100)[:, None])


def _relative_levels(bands: Array) -> Array:
    levels = bands.T.astype(np.float32) / BAND_STEPS_PER_DB
    return whole_frames(np.maximum(levels - np.median(levels, axis=0), -_BAND_RANGE_DB))
