"""What is compared: chromagrams of the harmony, the melody and the bass, as three streams."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from indexer.features.series import Array, Features
from indexer.themes.frames import RATE, detrended, normalised, pooled

# On the stored scale, frames with less contrast than this are mostly noise, and count for less.
_FAINT_CHROMA = 20.0
_FAINT_MELODY = 14.0
_MONOPHONIC_PEAK = 0.86  # a frame of one pitch class peaks at 0.96, and one of two at 0.65


class Stream(IntEnum):
    HARMONY = 0
    MELODY = 1
    BASS = 2


_CONTEXT_SECONDS = {Stream.HARMONY: 12.0, Stream.MELODY: 4.0}


@dataclass(frozen=True, eq=False)
class Chromagrams:
    """`frames` has shape (streams, 12, n). The first frame is centred on `start` seconds."""

    frames: Array
    start: float = 0.0

    @property
    def seconds(self) -> float:
        return float(self.frames.shape[-1] / RATE)

    def downsampled(self, stream: Stream, step: int) -> Array:
        """Detrended frames to align by, each of `step` stored ones: shape (12, n / step)."""
        coarse = normalised(pooled(self.frames[stream], step), floor=0.1)
        varying = detrended(coarse, _CONTEXT_SECONDS[stream], step=step, share=0.8)
        return np.asarray(normalised(varying, floor=0.1) * coarse.any(axis=0))

    def between(self, start: float, end: float) -> "Chromagrams":
        first, last = (max(0, round((time - self.start) * RATE)) for time in (start, end))
        return Chromagrams(self.frames[..., first:last], self.start + first / RATE)

    def trimmed(self) -> "Chromagrams":
        """Without the silence at either end."""
        sounding = np.flatnonzero(self.frames.any(axis=(0, 1)))
        first, last = (int(sounding[0]), int(sounding[-1]) + 1) if len(sounding) else (0, 0)
        return Chromagrams(self.frames[..., first:last], self.start + first / RATE)


def chromagrams_of(features: Features) -> Chromagrams:
    """Features made from chroma alone have no melody; their strongest pitch classes stand in."""
    chroma = features["chroma"]
    harmony = normalised(chroma.values, _FAINT_CHROMA)
    bass = features.series.get("bass")
    melody = features.series.get("melody")
    streams = (
        harmony,
        normalised(melody.values, _FAINT_MELODY) if melody else _strongest(harmony),
        normalised(bass.values, _FAINT_CHROMA) if bass else np.zeros_like(harmony),
    )
    return Chromagrams(np.stack(streams), chroma.start)


def chromagrams_of_pitches(pitches: Array, *, reach: float) -> Chromagrams:
    """From MIDI pitches of shape (frames, readings in a frame), NaN where nothing is sung.

    A reading counts towards the pitch classes within `reach` semitones of it.
    """
    distance = np.abs((pitches - np.arange(12)[:, None, None] + 6) % 12 - 6)
    shares = np.nan_to_num(np.maximum(0, 1 - distance / reach)).mean(axis=-1)
    frames = np.zeros((len(Stream), *shares.shape), np.float32)
    frames[Stream.MELODY] = normalised(shares, floor=0.5)
    return Chromagrams(frames)


def is_monophonic(passage: Chromagrams) -> bool:
    """Whether its harmony is mostly one pitch class at a time."""
    harmony = passage.frames[Stream.HARMONY]
    peaks = harmony.max(axis=0)[harmony.any(axis=0)]
    return bool(len(peaks) and np.median(peaks) >= _MONOPHONIC_PEAK)


def _strongest(harmony: Array) -> Array:
    above = np.maximum(0, harmony)
    return normalised(above * above * above, floor=0.05)
