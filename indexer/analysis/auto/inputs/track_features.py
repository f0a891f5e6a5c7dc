"""The stored features as the model uses them: chroma, bass chroma and band levels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from indexer.analysis.auto.frames import FINE, centred, fine_frames, pooled, unit, window_mean
from indexer.analysis.auto.inputs.key_changes import lowered
from indexer.features.profile import BAND_STEPS_PER_DB
from indexer.features.series import Array, Features

_BAND_RANGE_DB = 25.0
_SILENT = 0.05  # of the track's mean chroma


@dataclass(frozen=True, eq=False)
class TrackFeatures:
    """The features as floats, ten frames a second. `bands` is in dB from each band's median."""

    chroma: Array
    bass: Array
    bands: Array | None

    @classmethod
    def of(cls, features: Features) -> "TrackFeatures":
        chroma = fine_frames(features["chroma"].values)
        bass, bands = features.series.get("bass"), features.series.get("bands")
        return cls(
            chroma,
            fine_frames(bass.values) if bass else np.zeros_like(chroma),
            _relative_levels(bands.values) if bands else None,
        )

    def __len__(self) -> int:
        return len(self.chroma) // FINE

    def excerpts(self, spans: Sequence[tuple[int, int]]) -> "TrackFeatures":
        """These spans of frames, one after another."""
        fine = np.concatenate([np.arange(first * FINE, last * FINE) for first, last in spans])
        bands = None if self.bands is None else self.bands[fine]
        return TrackFeatures(self.chroma[fine], self.bass[fine], bands)

    def lowered(self, semitones: Array) -> "TrackFeatures":
        """Each frame moved down by its own number of semitones."""
        fine = np.repeat(semitones, FINE)
        return replace(self, chroma=lowered(self.chroma, fine), bass=lowered(self.bass, fine))

    @cached_property
    def silent(self) -> Array:
        return np.asarray(pooled(self.chroma).mean(axis=1) < _SILENT)

    @cached_property
    def harmony(self) -> Array:
        return _distinctive(self.chroma)

    @cached_property
    def bass_line(self) -> Array:
        return _distinctive(self.bass)

    @cached_property
    def detrended(self) -> Array:
        """Chroma and bass less their local mean, which a change of key carries along.

        Shape (frames, 2, 12).
        """
        parts = []
        for fine, weight in ((self.chroma, 1.0), (self.bass, 0.5)):
            smooth = centred(pooled(window_mean(fine, -1, 2)))
            parts.append(weight * unit(smooth - 0.7 * window_mean(smooth, -12, 13), softness=0.3))
        return unit(np.hstack(parts)).reshape(-1, 2, 12)


def _distinctive(fine: Array) -> Array:
    """Unit frames less most of what the whole track has in common."""
    smooth = centred(pooled(window_mean(fine, -1, 2)))
    return unit(smooth - 0.7 * smooth.mean(axis=0), softness=0.2)


def _relative_levels(bands: Array) -> Array:
    levels = bands.T.astype(np.float32) / BAND_STEPS_PER_DB
    relative = np.maximum(levels - np.median(levels, axis=0), -_BAND_RANGE_DB)
    return np.pad(relative, ((0, -len(levels) % FINE), (0, 0)), mode="edge")
